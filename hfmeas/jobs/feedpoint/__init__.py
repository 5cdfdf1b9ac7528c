"""The main job: from one end of a feed to the other."""
