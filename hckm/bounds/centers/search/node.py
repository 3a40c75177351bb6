"""A case of the proof: how many centroids lie in each cell. Its children cover it."""

from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from ....typing import FloatArray, IntArray
from ..proof.cloud import Groups


@dataclass(frozen=True, eq=False)
class Population:
    """Trial centres, shape (count, d), with the group, price and weight of each.

    A group's weights add up to its count. A centre that has not been weighed yet has a weight of −1.
    """

    centers: FloatArray
    group: IntArray
    prices: FloatArray
    weights: FloatArray

    @classmethod
    def in_each_group(cls, centers: FloatArray, n_groups: int) -> "Population":
        group = np.repeat(np.arange(n_groups), len(centers))
        return cls(np.tile(centers, (n_groups, 1)), group, np.zeros(len(group)), np.ones(len(group)))

    def __len__(self) -> int:
        return len(self.group)

    def take(self, rows: np.ndarray) -> "Population":
        return Population(self.centers[rows], self.group[rows], self.prices[rows], self.weights[rows])

    def joined(self, centers: FloatArray, group: IntArray, prices: FloatArray) -> "Population":
        return Population(
            np.vstack([self.centers, centers]),
            np.concatenate([self.group, group]),
            np.concatenate([self.prices, prices]),
            np.concatenate([self.weights, np.full(len(group), -1.0)]),
        )


@dataclass(eq=False)
class Node:
    """The partitions whose centroids fill ``groups``, or do so after up to ``spill`` of them have moved from
    the last group but one to the last.

    Attributes:
        proved: No partition of the node costs less.
        estimate: What ``rewards`` should prove, judged by the trial centres alone.
        minima: The least reduced cost of each group's trial centres.
    """

    groups: Groups
    population: Population
    rewards: FloatArray
    fees: FloatArray = field(default_factory=lambda: np.zeros(1))  # of the cuts
    spill: int = 0
    proved: float = 0.0
    estimate: float = -inf
    minima: FloatArray = field(default_factory=lambda: np.empty(0))
    takers: FloatArray = field(default_factory=lambda: np.empty(0))
    level: int = 0
    searched_to: float = inf  # the tolerance to which the rewards have been searched for

    def value(self, total_reward: float, floors: FloatArray) -> float:
        """The bound that follows from a floor under each group's reduced costs."""
        spilled = self.spill * min(0.0, floors[-1] - floors[-2]) if self.spill else 0.0
        return total_reward + float(self.groups.counts @ floors) + spilled

    def peeled(self) -> list["Node"]:
        """Either no centroid spills, or at least one does."""
        counts = self.groups.counts.copy()
        counts[-2:] += [-1, 1]
        rest = self._child(replace(self.groups, counts=counts), self.population, self.spill - 1)
        return [replace(self, spill=0), rest]

    def cut(self, group: int, axis: int, position: float, below: int) -> list["Node"]:
        """Of a group's centroids, at most ``below`` are below a plane, or more are. There is no spill."""
        count, d = int(self.groups.counts[group]), self.population.centers.shape[1]
        weighed = self.population.take(self.population.weights >= 0)
        others = [g for g in range(len(self.groups)) if g != group]
        children = []
        # One side has at least so many centroids, and any of the others may spill to it.
        for side, least in ((0, below + 1), (1, count - below)):
            groups = self.groups.take([*others, group, group])
            lower, upper = (-1, -2) if side == 0 else (-2, -1)
            groups.cells[lower, d + axis] = groups.cells[upper, axis] = position
            groups.counts[-2:] = count - least, least
            inside = weighed.group == group
            copies = weighed.take(np.concatenate([np.arange(len(inside)), np.flatnonzero(inside)]))
            names = np.where(inside, len(others), weighed.group - (weighed.group > group))
            names = np.concatenate([names, np.full(inside.sum(), len(others) + 1)])
            centers = copies.centers.clip(groups.cells[names, :d], groups.cells[names, d:])
            weights = copies.weights / (1 + 100 * np.square(centers - copies.centers).sum(axis=1)) ** 2
            children.append(
                self._child(groups, Population(centers, names, copies.prices, weights), count - least)
            )
        return children

    def _child(self, groups: Groups, population: Population, spill: int) -> "Node":
        kept = groups.counts > 0  # An empty group has nothing left to spill.
        population = population.take(kept[population.group])
        population = replace(population, group=(kept.cumsum() - 1)[population.group])
        groups = groups.take(np.flatnonzero(kept).tolist())
        return Node(groups, population, self.rewards, self.fees, spill, self.proved, level=self.level)
