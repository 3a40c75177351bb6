"""The search for small clusters. Its kernels use the algebra of centroids inline."""
