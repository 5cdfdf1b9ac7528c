"""What is known of each kind of antenna."""
