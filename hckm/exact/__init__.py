"""Exhaustive methods, which the searches and the bounds share."""
