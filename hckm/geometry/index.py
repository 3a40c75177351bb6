"""Finds the cheapest centres of points without measuring every pair."""

import numpy as np

from ..clock import Clock
from ..typing import FloatArray, IntArray
from .distances import as_stored, frozen, in_pieces, nearest
from .metric.metric import SQUARED, Metric
from .metric.scan import Scan
from .screen import Screen
from .shortlists import Shortlists
from .tree import Tree

MOST_FOR_A_TREE = 8
"""Dimensions. In more, a tree rules out too little."""

MOST_WITHOUT_AN_INDEX = 1024
"""Centres. Up to so many, measuring them all is about as quick."""


class CenterIndex:
    """Answers exactly, by a tree in few dimensions, and in many by a screen for squares or else a scan.

    A point's costs count times its entry in ``rates``. A long query heeds the ``clock``, and
    raises ``OutOfTime``.

    Attributes:
        order: The centres, with neighbours close together where the index knows them.
    """

    def __init__(
        self,
        centers: FloatArray,
        rates: FloatArray | None = None,
        clock: Clock | None = None,
        metric: Metric = SQUARED,
    ) -> None:
        self._rates, self._clock = rates, clock
        self._finder: Tree | Screen | Scan
        if centers.shape[1] <= MOST_FOR_A_TREE and metric.table is None:
            self._finder = Tree(centers, metric)
        else:
            self._finder = Scan(centers, metric) if metric.general else Screen(centers)
        self.order = self._finder.order

    def cheapest(
        self,
        points: FloatArray,
        length: int,
        prices: FloatArray | None = None,
        rows: IntArray | None = None,
        ceilings: FloatArray | None = None,
    ) -> Shortlists:
        """The ``length`` cheapest centres below its ceiling, for each point or each in ``rows``."""
        finder = self._finder
        points = as_stored(points) if isinstance(finder, Screen) else frozen(points)
        which = np.arange(len(points)) if rows is None else rows
        finder.set_prices(np.zeros(len(self.order)) if prices is None else prices)
        lists = Shortlists.empty(len(which), length, ceilings)

        def fill(start: int, stop: int) -> None:
            if self._clock is not None:
                self._clock.check()
            finder.fill(points, lists.piece(which, start, stop, self._rates))

        if self._clock is not None:
            self._clock.check(len(which) * finder.work_per_row / 8)
        in_pieces(fill, len(which), finder.work_per_row)
        return lists


def nearest_of_many(points: FloatArray, centers: FloatArray) -> tuple[IntArray, FloatArray]:
    """Each point's nearest centre and the squared distance to it, by an index where that is quicker."""
    if len(centers) <= MOST_WITHOUT_AN_INDEX:
        return nearest(points, centers)
    lists = CenterIndex(centers).cheapest(points, 1)
    return lists.centers[:, 0], lists.distances[:, 0]
