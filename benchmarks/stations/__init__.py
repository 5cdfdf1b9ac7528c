"""Random stations for real_stations.py. Nothing in this folder imports hfmeas."""
