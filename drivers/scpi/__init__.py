"""Analyzers that speak SCPI."""
