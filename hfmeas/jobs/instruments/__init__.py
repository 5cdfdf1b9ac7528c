"""Listing, checking and simulating instruments."""
