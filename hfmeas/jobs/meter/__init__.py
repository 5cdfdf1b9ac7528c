"""The antenna from an SWR meter or an ammeter."""
