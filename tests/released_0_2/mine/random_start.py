import numpy as np

import hckm


def cluster(problem, seed, time_limit, steps=10):
    """Start from k random points, then assign and move the centres in turn."""
    points, k = problem.points, problem.k
    centers = points[np.random.default_rng(seed).choice(len(points), k, replace=False)]
    size_min = np.maximum(problem.size_min, 1)
    for _ in range(steps):
        labels = hckm.assign(points, centers, problem.size_max, size_min=size_min).labels
        centers = np.array([points[labels == j].mean(axis=0) for j in range(k)])
    return labels
