"""Weighted points, and groups of clusters that look alike to the bound."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ....typing import FloatArray, IntArray
from .cuts import NO_CUTS, Cuts

_MOST_KINDS = 12


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points with one row for each coordinate, shape (d, n), and the mass and load of each.

    Where there are cuts, ``sets`` has each point's least set, and the points are sorted by it.
    ``taken`` has the place that each point first had, if that has changed.
    """

    columns: FloatArray
    masses: FloatArray
    loads: FloatArray
    cuts: Cuts = NO_CUTS
    sets: IntArray | None = None
    taken: IntArray | None = None

    def __len__(self) -> int:
        return len(self.masses)

    @property
    def rows(self) -> IntArray:
        return np.arange(len(self)) if self.taken is None else self.taken

    @property
    def edges(self) -> IntArray:
        """The first point of each set, and the number of points."""
        if self.sets is None:
            return np.array([0, len(self)])
        return np.searchsorted(self.sets, np.arange(len(self.cuts) + 1))

    @property
    def has_exact_loads(self) -> bool:
        """Whether every sum of loads is exact, as cuts need."""
        steps = self.loads * 2.0 ** (52 - math.frexp(2 * self.loads.sum())[1])
        return bool((steps == np.round(steps)).all())

    def take(self, rows: IntArray) -> "Cloud":
        sets = None if self.sets is None else self.sets[rows]
        columns = self.columns.take(rows, axis=1)
        return Cloud(columns, self.masses[rows], self.loads[rows], self.cuts, sets, self.rows[rows])

    def with_cuts(self, parents: IntArray, sets: IntArray, capacity: float) -> tuple["Cloud", IntArray]:
        """The points with a cut on each set, and the order that they are then in."""
        cuts, order = Cuts.of(parents, sets, self.loads, capacity), np.argsort(sets, kind="stable")
        return replace(self, cuts=cuts, sets=sets).take(order), order


@dataclass(frozen=True, eq=False)
class Groups:
    """Group g is ``counts[g]`` clusters whose centroids lie in one cell, and whose loads share their limits.

    Attributes:
        cells: The least and then the greatest value of each coordinate, shape (groups, 2·d).
    """

    cells: FloatArray
    least: FloatArray
    most: FloatArray
    counts: FloatArray

    def __len__(self) -> int:
        return len(self.counts)

    def take(self, rows: list[int]) -> "Groups":
        return Groups(self.cells[rows], self.least[rows], self.most[rows], self.counts[rows])


def power_of_two(value: float) -> float:
    return 2.0 ** round(math.log2(value)) if value > 0 else 1.0


def kinds_of(lower: IntArray, upper: IntArray, total: float) -> FloatArray:
    """The least load, greatest load and count of each kind of cluster. Many kinds are relaxed to a few."""
    least, most = lower.astype(float), np.minimum(upper, total)
    if total < 2**52 / len(most):  # The sums are then exact.
        needed, left = total - most.sum() + most, total - least.sum() + least  # given the other clusters
        least, most = np.maximum(least, needed), np.minimum(most, left)
    pairs, counts = np.unique(np.column_stack([most, least]), axis=0, return_counts=True)
    bands = np.array_split(np.arange(len(pairs)), min(len(pairs), _MOST_KINDS))
    return np.array([[pairs[band, 1].min(), pairs[band, 0].max(), counts[band].sum()] for band in bands])
