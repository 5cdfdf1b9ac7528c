"""From one end of a line to the other, with intervals."""
