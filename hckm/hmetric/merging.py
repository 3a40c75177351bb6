"""A placement of many centres without limits, by Ward's merging of the sites."""

import numpy as np

from ..clock import Clock
from ..geometry.centroids import centroids
from ..geometry.index import CenterIndex, nearest_of_many
from ..typing import FloatArray, IntArray

_NEIGHBOURS = 4


def merged_placement(sites: FloatArray, masses: IntArray, count: int, clock: Clock) -> IntArray:
    """Merge the sites into ``count`` groups, and return the site nearest to the centroid of each.

    Each round goes through the cheapest mergers, as many as are still needed, and makes the disjoint ones.
    It raises ``OutOfTime`` if the clock runs out.
    """
    means, weights = sites, masses.astype(np.float64)
    while (surplus := len(means) - count) > 0:
        own = np.arange(len(means))
        lists = CenterIndex(means, None, clock).cheapest(means, min(_NEIGHBOURS + 1, len(means)))
        costs = lists.distances / (1 / weights[:, None] + 1 / weights[lists.centers])
        costs[lists.centers == own[:, None]] = np.inf
        partners, costs = lists.centers[own, costs.argmin(axis=1)], costs.min(axis=1)
        groups, busy = own.copy(), set[int]()
        for a in costs.argsort(kind="stable")[:surplus].tolist():
            if busy.isdisjoint(pair := (a, int(partners[a]))):
                groups[a] = pair[1]
                busy.update(pair)
        groups = np.unique(groups, return_inverse=True)[1]
        means = centroids(means, groups, groups.max() + 1, weights)
        weights = np.bincount(groups, weights).astype(np.float64)
    return np.resize(nearest_of_many(means, sites)[0], count)
