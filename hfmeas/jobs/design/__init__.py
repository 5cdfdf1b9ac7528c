"""Lines on paper: from their cross-section, from the catalogue, and under a step."""
