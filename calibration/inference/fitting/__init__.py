"""The model of a line before an unknown antenna, and the search for its likeliest values."""
