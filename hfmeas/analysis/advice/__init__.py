"""What to build or change: stress, tuners, and the best feeder."""
