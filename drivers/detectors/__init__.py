"""Bridges and power meters."""
