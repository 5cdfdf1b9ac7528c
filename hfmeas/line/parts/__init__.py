"""What can stand in a feed besides a line."""
