"""A line, from its sweeps with known ends."""
