"""One instance of the bound over centres, and what can be done to a node of it."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...budget import Effort
from ...geometry.distances import nearest
from ...typing import FloatArray, IntArray
from .proof.cases import Case
from .proof.cloud import Cloud
from .search.leaves import Levels, extend
from .search.node import Node, Population
from .search.rewards import RenewingSearch
from .search.separation import violated_sets

_LEAVES = 32  # for each cluster and each dimension after the first, on the first level
_MANY_AXES, _LEAVES_ON_MANY_AXES = 6, 8_000
_MOST_LEAVES_FOR_CUTS = 4_000
_COOLING, _COVERED, _LEAST_BOLDNESS = 0.6, 0.1, 5.0
# A cold search cannot move the rewards far. So one that has fallen behind warms to this share of the loss.
_WARMING, _WARMEST, _MOST_WARMINGS = 0.15, 0.01, 2


class Relaxation:
    """Points that are scaled so that a unit of mass costs about 1, with a solution's labels to start from."""

    def __init__(self, points: Cloud, kinds: FloatArray, labels: IntArray, effort: Effort) -> None:
        """``kinds`` has the least load, the greatest load and the count of each kind of cluster."""
        self.points, self._kinds, self._labels, self.effort = points, kinds, labels, effort
        self.k, d = int(kinds[:, 2].sum()), len(points.columns)
        weights = points.masses + 1e-9 * points.masses.mean()
        labels = np.unique(labels, return_inverse=True)[1]
        masses = np.bincount(labels, weights)
        self._centers = np.array([np.bincount(labels, weights * row) for row in points.columns]) / masses
        own = np.square(points.columns - self._centers.take(labels, axis=1)).sum(axis=0)
        local = (np.bincount(labels, weights * own) / masses)[labels]
        self._cluster_cost = float(points.masses.sum()) / self.k
        # A centre is worth about as much as a cluster costs, and its points share that, however few they are.
        self._shares = self._cluster_cost / masses
        sizes = (own + local + 0.2) ** 0.7
        self._units = (0.8 * points.masses + 0.2 * points.loads + 1e-6) * sizes
        self._units += 0.5 * points.masses * (self._shares[labels] - 1).clip(0)
        count = _LEAVES * self.k * max(1, d - 1)
        self.levels = Levels(points, count if d < _MANY_AXES else max(count, _LEAVES_ON_MANY_AXES), effort)

    def root(self) -> Node:
        population = Population.in_each_group(self._centers.T, len(self._kinds))
        leaves = self.levels[0].cloud
        # Rewards that are too low cost the bound little, while any that are too high cost it k times over.
        near, distances = nearest(*(np.ascontiguousarray(rows.T) for rows in (leaves.columns, self._centers)))
        rewards = leaves.masses * (distances + min(1, 2 / len(leaves.columns)) * self._shares[near])
        return Node(Case.root(self.points, self._kinds), population, rewards, np.zeros(len(self.points.cuts)))

    def search(
        self,
        node: Node,
        hot: float,
        cold: float,
        tolerance: float,
        rounds: int,
        window: int,
        enough: float = math.inf,
    ) -> Iterator[None]:
        """Improve a node's rewards, until they are ``enough`` or stall for ``window`` rounds at ``cold``."""
        scatter, search, temperature = self.levels[node.level].scatter, self._search_of(node, hot), hot
        promised, node.estimate, history, warmings = math.inf, -math.inf, list[float](), 0
        while True:
            estimate = node.case.value(search.total + scatter, minima := search.minima)
            if estimate > node.estimate or len(history) == 1:  # Warmer rewards may be worse, but lead on.
                node.rewards, node.fees, node.takers = search.rewards, search.fees, search.takers()
                node.minima, node.estimate = minima, estimate
            node.population = search.population
            yield None
            history.append(best := node.estimate)
            stalled = len(history) > max(window, 2) and best - history[-1 - window] < 0.2 * tolerance
            if (
                (temperature <= cold and stalled and promised < best + tolerance)
                or len(history) > rounds
                or best > enough
            ):
                node.searched_to = math.inf if best > enough else tolerance
                return
            loss = (max(best, node.proved) - estimate) / (self.k * self._cluster_cost)
            if (warm := min(_WARMING * loss, _WARMEST)) > 2 * temperature and warmings < _MOST_WARMINGS:
                temperature, warmings = warm, warmings + 1
                rounds = max(rounds, len(history) + 2 + int(math.log(cold / warm, _COOLING)))
                search.relist(temperature)
            search.climb()
            promised = node.case.value(search.total + scatter, search.minima)  # before the centres change
            temperature = max(cold, temperature * (_COOLING if search.miss < _COVERED else 1.0))
            search.relist(temperature)
            # If new centres lie far below the old, the rewards went where too few centres hold them.
            surprise = promised - node.case.value(search.total + scatter, search.minima)
            surprise /= temperature * self.k * self._cluster_cost
            bolder = search.boldness * (2 if surprise < 1 else 1 if surprise < 3 else 0.4)
            node.boldness = search.boldness = min(max(bolder, _LEAST_BOLDNESS), 3 / temperature**0.5)

    def with_cuts(self, node: Node, gap: float) -> "tuple[Relaxation, Node] | None":
        """If a node violates cuts: the same points with those and the ones it pays for, and it there."""
        level, capacity = self.levels[node.level], float(self._kinds[:, 1].max())
        if not 2 < len(level.cloud) <= _MOST_LEAVES_FOR_CUTS or not self.points.has_exact_loads:
            return None
        search = self._search_of(node, min(0.02, 0.2 * gap))
        search.climb()
        self.effort.before(2e6 + len(level.cloud) * (3e4 + 30 * len(level.cloud)))
        if (found := violated_sets(level.cloud, *search.shares(), capacity, node.fees, gap)) is None:
            return None
        parents, fees, sets = found
        points, order = self.points.with_cuts(parents, sets[level.leaf_of], capacity)
        cut = Relaxation(points, self._kinds, self._labels[order], self.effort)
        rewards = extend(level.cloud, node.rewards, node.takers, self.points, level.leaf_of)[order]
        leaves = cut.levels[number := min(node.level, cut.levels.top)]
        rewards -= points.masses * np.square(points.columns - leaves.cloud.columns[:, leaves.leaf_of]).sum(
            axis=0
        )
        case, rewards = Case.root(points, self._kinds), np.bincount(leaves.leaf_of, rewards).astype(float)
        return cut, Node(case, node.population, rewards, fees, level=number)

    def rounded(self, node: Node, temperature: float, rng: np.random.Generator) -> FloatArray:
        """k centres that come near to a node's fractions of centres."""
        search = self._search_of(node, temperature)
        search.climb()
        return search.rounded(rng)

    def _search_of(self, node: Node, temperature: float) -> RenewingSearch:
        level = self.levels[node.level]
        units = np.bincount(level.leaf_of, self._units).astype(float)
        return RenewingSearch(node, level.cloud, units, self._cluster_cost, temperature, self.effort)

    def refine(self, node: Node) -> None:
        """Move a node to the next level."""
        coarse, fine = self.levels[node.level], self.levels[node.level + 1]
        parent = np.empty(len(fine.cloud), np.int64)
        parent[fine.leaf_of] = coarse.leaf_of
        node.rewards = extend(coarse.cloud, node.rewards, node.takers, fine.cloud, parent)
        node.level, node.estimate = node.level + 1, -math.inf

    def prove(self, node: Node, tolerance: float) -> Iterator[None]:
        """Prove a node's estimate on all the points, less about ``tolerance``."""
        self.effort.after(1e5 + len(self.points) * 5 * (3 + len(self.points.columns)))
        rewards, each = (
            partial(self._on_all_points, node.level, node.rewards, node.takers),
            tolerance / self.k,
        )
        node.case, floors = yield from node.case.prove(
            rewards, node.fees, node.minima - each, each, self.effort
        )
        prices = np.zeros(len(floors.low_groups))
        node.population = node.population.joined(floors.low_centers, floors.low_groups, prices)

    def _on_all_points(self, level: int, rewards: FloatArray, takers: FloatArray) -> tuple[Cloud, FloatArray]:
        leaves = self.levels[level]
        if leaves.scatter or len(leaves.cloud) < len(self.points):
            return self.points, extend(leaves.cloud, rewards, takers, self.points, leaves.leaf_of)
        return leaves.cloud, rewards  # The finest leaves are the points, in another order.
