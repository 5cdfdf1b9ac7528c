"""Procedures at the bench: opening instruments, guided steps, the demo."""
