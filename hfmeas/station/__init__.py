"""A station's folder, what its sweeps show, and the guided steps that fill it."""
