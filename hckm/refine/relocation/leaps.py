"""A move that no neighbourhood of clusters can make alone.

Where the clusters are full, a far-off group of points may have one centre too many and another one too few.
Points then travel between them, and the prices show it.
"""

from dataclasses import replace
from math import inf

import numpy as np

from ...model.clustering import Clustering
from ...model.instance import Instance
from ..lloyd import Lloyd, descend

_LEAST_PROMISE = 0.05  # of the cost
_CHOOSINESS = 4  # how strongly the draw favours the extreme prices
_MOST_STEPS, _ROUGHNESS, _WORK_PER_POINT, _MOST_WORK = 6, 5e-3, 1e4, 3e8  # of the descent


def leap(instance: Instance, present: Clustering, rng: np.random.Generator, max_steps: int) -> Clustering:
    """``present``, or the better result of taking a centre from where room is cheap to where it is dear."""
    if present.prices is None:
        return present
    labels, k = present.labels, instance.n_clusters
    worth = present.prices * np.bincount(labels, instance.rows.loads, k).mean()
    order = worth.argsort(kind="stable")
    ranks = (k * rng.random(2) ** _CHOOSINESS / 2).astype(np.int64)
    cheap, dear = order[ranks[0]], order[-1 - ranks[1]]
    if worth[dear] - worth[cheap] <= _LEAST_PROMISE * present.cost:
        return present
    centers = present.centers.copy()
    centers[cheap] = instance.points[rng.choice(np.flatnonzero(labels == dear))]
    start = replace(present, centers=centers, prices=np.zeros(k), cost=inf)
    work = min(_WORK_PER_POINT, _MOST_WORK / instance.n_points)
    found = descend(Lloyd(min(max_steps, _MOST_STEPS), _ROUGHNESS), instance, start, None, work)
    return found if found.cost < present.cost else present
