"""Reading, watching, calibrating and designing a bridge or power meter."""
