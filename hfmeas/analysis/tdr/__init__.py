"""Echoes along a line."""
