"""The live bench page: one instrument, shared by every browser tab."""
