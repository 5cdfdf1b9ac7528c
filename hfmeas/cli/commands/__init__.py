"""The commands. Each parses its options, calls one job, and shows the result."""
