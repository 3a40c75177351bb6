"""Refinement in many dimensions, where distances take nearly all the time."""
