"""The search that moves centres. It runs on the compiled descent, and so on the algebra of centroids."""
