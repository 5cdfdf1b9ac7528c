"""How much to cut."""
