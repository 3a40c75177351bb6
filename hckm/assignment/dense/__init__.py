"""The flow over all pairs of clusters. Its kernels compute squared distances inline."""
