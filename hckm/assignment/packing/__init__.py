"""Whole points with demands, whose assignment is no flow. Its kernels use the centroid's algebra inline."""
