"""Which tuner suits a feed, and which feeder would lose less."""
