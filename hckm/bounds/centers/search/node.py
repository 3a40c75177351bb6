"""What the search knows of one case of the proof."""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from ....typing import FloatArray, IntArray
from ..proof.cases import Case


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
    """A case, with the rewards and trial centres that have been found for it.

    Attributes:
        estimate: What ``rewards`` should prove, judged by the trial centres alone.
        minima: The least reduced cost of each group's trial centres.
        boldness: How far a climb may move the rewards, in their units times the temperature's root.
    """

    case: Case
    population: Population
    rewards: FloatArray
    fees: FloatArray  # of the cuts
    estimate: float = -inf
    minima: FloatArray = field(default_factory=lambda: np.empty(0))
    takers: FloatArray = field(default_factory=lambda: np.empty(0))
    level: int = 0
    boldness: float = 10.0
    searched_to: float = inf  # the tolerance to which the rewards have been searched for

    @property
    def proved(self) -> float:
        return self.case.proved
