"""Tells data like embeddings from other data."""

import numpy as np

from ..typing import Vectors
from .distances import nearest

_PROBES, _NEIGHBOURS_PER_CLUSTER, _MOST_NEIGHBOURS = 128, 4, 1024


def blur_of(points: Vectors, k: int) -> float:
    """The mean squared distance to the nearest of a few points for each cluster, over the variance."""
    n = len(points)
    count = min(_PROBES + min(_NEIGHBOURS_PER_CLUSTER * k, _MOST_NEIGHBOURS), n)
    sample = points[np.random.default_rng(0).choice(n, count, replace=False)].astype(np.float64)
    probes, neighbours = np.split(sample, [min(_PROBES, count // 2)])
    return float(nearest(probes, neighbours)[1].mean() / (sample.var(axis=0).sum() or np.inf))
