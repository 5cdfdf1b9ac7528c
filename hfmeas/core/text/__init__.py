"""How numbers, lengths, objects and references to fields are put into words."""
