"""The annealing's moves of centres that are no centroids. They come between its sweeps."""
