"""Simulated SCPI analyzers."""
