"""Finding a line's end and its faults."""
