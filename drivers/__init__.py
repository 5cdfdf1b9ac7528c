"""Instrument drivers: bytes in, readings out."""
