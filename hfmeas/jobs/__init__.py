"""One function for each thing that a user asks, from plain inputs to a result with its view."""
