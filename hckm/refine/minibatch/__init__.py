"""The search for many dimensions. Its kernels use the algebra of centroids inline."""
