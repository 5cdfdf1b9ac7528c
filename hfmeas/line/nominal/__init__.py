"""Lines that are known from figures or from their cross-section."""
