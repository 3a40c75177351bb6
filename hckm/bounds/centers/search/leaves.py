"""Ever finer summaries of the points, on which rewards are found before they are proved on all of them."""

from dataclasses import dataclass, replace
from threading import Lock

import numpy as np

from ....budget import Effort
from ....typing import FloatArray, IntArray
from ..proof.cloud import Cloud

_GROWTH = 3
_MOST_LEAVES = 2**17
_EVENNESS = 0.1  # how much a leaf's mass counts beside its scatter, when leaves are chosen to be split


@dataclass(frozen=True, eq=False)
class Level:
    """Leaves as points, the leaf of each point, and the scatter of the points within their leaves."""

    cloud: Cloud
    leaf_of: IntArray
    scatter: float


class Levels:
    """Each level splits leaves of the one before. They are built when they are first asked for."""

    def __init__(self, points: Cloud, first_count: int, effort: Effort) -> None:
        self.points, self._effort = points, effort
        self._first_count, most = first_count, min(len(points), _MOST_LEAVES)
        self.top = next(level for level in range(20) if 2 * first_count * _GROWTH**level > most)
        self._levels: list[Level] = []
        self._lock = Lock()

    def __getitem__(self, level: int) -> Level:
        with self._lock:
            while len(self._levels) <= level:
                self._levels.append(self._next())
        return self._levels[level]

    def _next(self) -> Level:
        points, count = self.points, self._first_count * _GROWTH ** len(self._levels)
        if self._levels:
            leaf_of = self._levels[-1].leaf_of
        else:  # No leaf lies in two sets, and splitting keeps their order.
            sizes = np.diff(points.edges)
            leaf_of = np.repeat(np.cumsum(sizes > 0) - 1, sizes)
        if 2 * count > len(points):
            order = np.argsort(leaf_of, kind="stable")  # Neighbours then lie together in memory.
            return Level(points.take(order), np.argsort(order), 0.0)
        weights = points.masses + 1e-9 * points.masses.mean()  # Every leaf has a mean.
        while True:
            self._effort.before(5e4 + len(points) * (25 + 12 * len(points.columns)))
            masses = np.bincount(leaf_of, weights)
            means = np.array([np.bincount(leaf_of, weights * row) for row in points.columns]) / masses
            offsets = points.columns - means.take(leaf_of, axis=1)
            spreads = np.array([np.bincount(leaf_of, weights * row * row) for row in offsets])
            scatter = spreads.sum(axis=0)
            urgency = scatter + _EVENNESS * np.sqrt(scatter * masses)
            wanted = max(1, count - len(masses))
            chosen = urgency >= max(urgency.max() / 4, np.sort(urgency)[-wanted:][0])
            side = offsets[spreads.argmax(axis=0)[leaf_of], np.arange(len(points))] > 0
            halves = 2 * leaf_of + (side & chosen[leaf_of])
            used = np.bincount(halves) > 0
            if len(masses) >= 0.9 * count or used.sum() == len(masses):
                loads, member = np.bincount(leaf_of, points.loads), np.empty(len(masses), np.int64)
                member[leaf_of] = np.arange(len(points))
                cloud = replace(
                    points.take(member), columns=means, masses=masses.astype(float), loads=loads.astype(float)
                )
                return Level(cloud, leaf_of, float(scatter.sum()))
            leaf_of = (used.cumsum() - 1)[halves]


def extend(
    coarse: Cloud, rewards: FloatArray, takers: FloatArray, fine: Cloud, parent: IntArray
) -> FloatArray:
    """Rewards for finer points: the centre in ``takers`` gains the same from each point of a leaf."""
    surplus = rewards - coarse.masses * np.square(coarse.columns - takers).sum(axis=0)
    weights = fine.loads + 1e-9 * fine.loads.mean() + 1e-300
    shares = weights / np.bincount(parent, weights)[parent]
    distances = np.square(fine.columns - takers.take(parent, axis=1)).sum(axis=0)
    return shares * surplus[parent] + fine.masses * distances
