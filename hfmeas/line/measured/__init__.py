"""Lines that are known from their own sweeps."""
