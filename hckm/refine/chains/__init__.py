"""The search for many or small clusters. Its kernels use the algebra of centroids inline."""
