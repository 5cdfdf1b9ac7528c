"""What a sweep's own data and provenance say against it."""
