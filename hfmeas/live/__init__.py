"""The live page: one instrument, shared by every browser tab."""
