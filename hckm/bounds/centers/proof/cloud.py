"""Weighted points, and groups of clusters that look alike to the bound."""

from dataclasses import dataclass

import numpy as np

from ....typing import FloatArray, IntArray
from .cuts import NO_CUTS, Cuts


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points with one row for each coordinate, shape (d, n), and the mass and load of each.

    Where there are cuts, ``sets`` has each point's least set, and the points are sorted by it.
    """

    columns: FloatArray
    masses: FloatArray
    loads: FloatArray
    cuts: Cuts = NO_CUTS
    sets: IntArray | None = None

    def __len__(self) -> int:
        return len(self.masses)

    @property
    def edges(self) -> IntArray:
        """The first point of each set, and the number of points."""
        if self.sets is None:
            return np.array([0, len(self)])
        return np.searchsorted(self.sets, np.arange(len(self.cuts) + 1))

    def take(self, rows: IntArray) -> "Cloud":
        sets = None if self.sets is None else self.sets[rows]
        return Cloud(self.columns.take(rows, axis=1), self.masses[rows], self.loads[rows], self.cuts, sets)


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
