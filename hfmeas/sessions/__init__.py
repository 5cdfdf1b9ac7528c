"""A station's folder, and the guided steps that fill it."""
