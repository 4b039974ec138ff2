"""Distances, the map projection and the offline gazetteer."""
