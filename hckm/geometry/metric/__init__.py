"""Costs other than the squared distance to a free centre: other powers, given places, and tables."""
