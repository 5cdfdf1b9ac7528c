"""The antenna from readings that have no phase."""
