"""Finding and measuring a line, and its loss."""
