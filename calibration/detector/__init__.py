"""A detector's channels, turned into watts."""
