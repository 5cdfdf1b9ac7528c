"""What a task is declared with. Every front end is derived from these declarations."""
