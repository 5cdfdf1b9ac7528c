"""The tasks on whole stations: to measure one, to report on it, and to compare two."""
