"""Signs that a line was not measured as the user believes."""
