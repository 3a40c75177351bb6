"""Labels for another number of clusters, as warm starts. They may break the limits, which a flow mends.

The estimates use squared distances whatever the metric, since they only rank the clusters.
"""

from functools import cached_property

import numpy as np

from ..geometry.distances import paired
from ..geometry.index import CenterIndex
from ..model.instance import Instance
from ..model.objective import Objective
from ..typing import FloatArray, IntArray


class Moves:
    """From one clustering of an instance."""

    def __init__(self, instance: Instance, labels: IntArray) -> None:
        self._instance, self._labels, self._k = instance.in_float64(), labels, instance.n_clusters
        self._squares = Objective(self._instance.points, instance.masses)
        self._centers = self._squares.best_centers(labels, self._k)
        self._costs = self._squares.own_costs(labels, self._centers)

    def to(self, k: int) -> IntArray:
        """Near k clusters. There are fewer steps if too few clusters can be dissolved or split at once."""
        return self._dissolved(self._k - k) if k < self._k else self._split(k - self._k)

    @property
    def needless(self) -> int:
        """How many clusters seem to cost more than their points would at other centres."""
        return int((self._leaving[2] < 0).sum()) if self._k > 1 else 0

    @property
    def divisible(self) -> int:
        """How many clusters have the load for two."""
        return int((self._spare >= 1).sum())

    @cached_property
    def _spare(self) -> FloatArray:
        loads = self._instance.loads
        return loads.sums(self._labels) / loads.limits.lower.clip(1) - 1

    def _sums(self, values: FloatArray) -> FloatArray:
        return np.asarray(np.bincount(self._labels, values, self._k), float)

    @cached_property
    def _leaving(self) -> tuple[IntArray, IntArray, FloatArray]:
        """Each point's next centre, and clusters that can go together, with what each would lose by it."""
        labels, rows = self._labels, np.arange(len(self._labels))
        nearest = CenterIndex(self._centers).cheapest(self._instance.points, 2).centers
        others = nearest[rows, (nearest[:, 0] == labels).astype(int)]
        losses = self._sums(self._squares.own_costs(others, self._centers) - self._costs)
        # A cluster's loss counts on its heirs, so those must stay.
        pairs = np.unique(labels * self._k + others)
        heirs = np.split(pairs % self._k, np.searchsorted(pairs, self._k * np.arange(1, self._k)))
        stays, goes = np.zeros((2, self._k), bool)
        for j in losses.argsort(kind="stable").tolist():
            if not stays[j] and not goes[heirs[j]].any():
                goes[j] = stays[heirs[j]] = True
        going = np.flatnonzero(goes)[losses[goes].argsort(kind="stable")]
        return others, going, losses[going]

    def _dissolved(self, count: int) -> IntArray:
        others, going, _ = self._leaving
        return _numbered(np.where(np.isin(self._labels, going[:count]), others, self._labels))

    def _split(self, count: int) -> IntArray:
        """A cluster's costliest point takes along those that are nearer to it than to the centre."""
        points, labels = self._instance.points, self._labels
        order = np.lexsort((self._costs, labels))
        farthest = order[np.bincount(labels).cumsum() - 1]
        there = paired(points, np.arange(len(labels)), points[farthest], labels)
        gains = self._costs - there * (1 if self._squares.weights is None else self._squares.weights)
        worth = self._sums(gains.clip(0)) * (self._spare + 0.01)
        splitting = np.lexsort((-worth, self._spare < 1))[:count]
        return _numbered(np.where(np.isin(labels, splitting) & (gains > 0), labels + self._k, labels))


def _numbered(labels: IntArray) -> IntArray:
    return np.unique(labels, return_inverse=True)[1].astype(np.int64)


def crossed(first: IntArray, second: IntArray, gains: FloatArray) -> IntArray | None:
    """The better of two clusterings on each least set of points that both split into whole clusters.

    It is None if one of them is nowhere worse.

    Args:
        gains: What each point costs less in the second.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    second = second + first.max() + 1
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(second.max() + 1,) * 2)
    parts = connected_components(links, directed=False)[1][first]
    sums = np.bincount(parts, gains)
    return _numbered(np.where(sums[parts] > 0, second, first)) if sums.min() < 0 < sums.max() else None
