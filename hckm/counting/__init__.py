"""Finds the number of clusters: the fewest that fit the limits, or the cheapest."""
