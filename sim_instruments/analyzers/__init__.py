"""Simulated analyzers with a protocol of their own."""
