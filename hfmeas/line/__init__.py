"""The physics of a feedline."""
