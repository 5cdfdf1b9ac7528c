"""Simulated bridges and power meters."""
