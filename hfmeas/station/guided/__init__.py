"""Guided steps: one wizard, which the terminal, plans and the page all drive."""
