"""Taking and showing a sweep, and making a calibration."""
