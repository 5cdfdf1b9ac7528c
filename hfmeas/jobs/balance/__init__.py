"""Symmetry, common-mode current, chokes and couplers."""
