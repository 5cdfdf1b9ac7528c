"""Finding, opening and watching instruments."""
