"""What follows from a sweep and a line. No I/O."""
