"""What all analyzers share, and those with a protocol of their own."""
