"""Results for people: terminal tables and offline pages."""
