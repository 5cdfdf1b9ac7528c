"""Unattended runs, judged by limits."""
