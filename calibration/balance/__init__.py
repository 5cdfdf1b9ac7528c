"""Symmetry, chokes and couplers."""
