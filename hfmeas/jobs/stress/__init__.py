"""What a feed must stand."""
