"""Jobs on a whole station: its session, and what the live page measures with."""
