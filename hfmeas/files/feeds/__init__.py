"""A feed as people write it."""
