"""The exact assignment in many dimensions: only the points near a boundary are left to shortest paths.

Prices that nearly meet the limits settle most points. The others are assigned exactly, to the room that
remains. The result is optimal if every settled point still has a cheapest centre at the prices that this
gives. Those that do not are unsettled for good, so the rounds end. It knows only squared distances.
"""

import numpy as np

from ..clock import Clock
from ..geometry.duplicates import Merged, merge_duplicates
from ..geometry.index import CenterIndex
from ..model.limits import Limits
from ..typing import FloatArray, IntArray, Vectors
from .protocol import Assignment
from .samples import sample_limits, sampled_prices
from .sparse.prices import balanced_prices, misfit
from .sparse.solver import solve_sparse

_LISTED = 6  # centres for each point
_MOST_BALANCINGS = 12
_UNSETTLED = 8  # points of each cluster in the first round, and twice as many in each further one
_FEWEST_PER_CLUSTER = 3  # points in a sample that gives prices


def solve_wide(
    data: Merged, limits: Limits, centers: FloatArray, prices: FloatArray | None, clock: Clock
) -> Assignment:
    """The optimal assignment of rows that are not merged, like :func:`solve_sparse`."""
    loads, n, k, total = data.units, data.n_rows, len(limits), data.total_load

    def solved(part: Merged, limits: Limits, prices: FloatArray | None) -> Assignment:
        part = merge_duplicates(part.points) if part.masses is None else part
        return solve_sparse(part, limits, centers, prices, clock)

    if k == 1 or n < 2 * _UNSETTLED * k:
        return solved(data, limits, prices)
    index = CenterIndex(centers, data.rates, clock)

    def price(rows: IntArray, prices: FloatArray) -> FloatArray:
        load = int(loads[rows].sum())
        scaled = sample_limits(limits, load, total, allow_empty=True).fixed_if_tight(load)
        return _Choices(index, data.points, np.sort(rows), prices).balance(loads, scaled, clock)

    if prices is None:
        prices = sampled_prices(n, k, _FEWEST_PER_CLUSTER, price)
    limits = limits.fixed_if_tight(total)
    choices = _Choices(index, data.points, np.arange(n), prices)
    prices = choices.balance(loads, limits, clock)
    labels, costs, leads = choices.best(prices)
    unsettled, count = np.zeros(n, bool), _UNSETTLED * total // n
    while True:
        clock.check()
        unsettled |= _near_boundary(labels, loads, np.where(unsettled, -1.0, leads), limits, count)
        held = np.bincount(labels[~unsettled], loads[~unsettled], k).astype(np.int64)
        room = Limits(np.maximum(limits.lower - held, 0), limits.upper - held)
        flow = solved(data.select(np.flatnonzero(unsettled)), room, prices)
        prices = flow.prices
        if room.lower.sum() == total - held.sum() < room.upper.sum():  # The solver took the sizes as fixed.
            prices = prices - prices.max()
        prices = np.where(held > limits.lower, np.maximum(prices, 0), prices)
        best, least, leads = choices.best(prices)
        wrong = ~unsettled & (best != labels) & (least + prices[best] < costs + prices[labels])
        if not wrong.any():
            labels[unsettled] = flow.labels
            return Assignment(labels, flow.cost + float((loads * costs)[~unsettled].sum()), prices)
        labels, costs, unsettled, count = best, least, unsettled | wrong, 2 * count


class _Choices:
    """The shortlists of some rows, which are renewed as the prices move away from those they were made at."""

    def __init__(self, index: CenterIndex, points: Vectors, rows: IntArray, prices: FloatArray) -> None:
        self._index, self._points, self._rows = index, points, rows
        self._lists = index.cheapest(points, min(_LISTED, len(prices)), prices, rows)
        # What a point would pay at least, at ``_prices``, for a centre that is not on its list.
        self._prices, self._floors = prices, self._lists.priced[:, -1].copy()

    def balance(self, loads: IntArray, limits: Limits, clock: Clock) -> FloatArray:
        """Prices that nearly meet the limits.

        The lists do not show who would come to a centre that gets much cheaper. So prices move only within
        a reach, and a move is kept only if it is better for all the centres.
        """
        lists, prices, loads = self._lists, self._prices, loads[self._rows]
        reach = np.median(lists.priced[:, -1] - lists.priced[:, 0])
        least = _missed(lists.centers[:, 0], loads, limits, prices)
        for _ in range(_MOST_BALANCINGS):
            if least <= 0.002 * len(loads) + 2 * len(limits):
                break
            clock.check(60 * lists.centers.size)
            wanted = balanced_prices(lists, loads, limits, prices, reach)[0]
            if wanted is prices:
                break
            missed = _missed(self.best(wanted)[0], loads, limits, wanted)
            if missed < least:
                prices, least, reach = wanted, missed, 1.5 * reach
            else:
                reach /= 4
        return prices

    def best(self, prices: FloatArray) -> tuple[IntArray, FloatArray, FloatArray]:
        """Each point's cheapest centre of all, the distance to it, and its lead over the next on the list."""
        lists = self._lists
        self._floors += (prices - self._prices).min()
        self._prices, priced = prices, lists.distances + prices[lists.centers]
        stale = np.flatnonzero(priced.min(axis=1) > self._floors)
        if len(stale):
            new = self._index.cheapest(self._points, priced.shape[1], prices, self._rows[stale])
            lists.centers[stale], lists.distances[stale] = new.centers, new.distances
            priced[stale], self._floors[stale] = new.priced, new.priced[:, -1]
        first = np.arange(len(priced)), priced.argmin(axis=1)
        least, priced[first] = priced[first], np.inf
        return lists.centers[first], lists.distances[first], priced.min(axis=1) - least


def _missed(labels: IntArray, loads: IntArray, limits: Limits, prices: FloatArray) -> float:
    sizes = np.bincount(labels, loads, len(limits)).astype(np.int64)
    return float(np.abs(misfit(sizes, limits, prices)).sum() / loads.mean())


def _near_boundary(
    labels: IntArray, loads: IntArray, leads: FloatArray, limits: Limits, count: int
) -> np.ndarray:
    """The points of least lead: each cluster's load beyond a feasible one, and ``count`` more."""
    sizes = np.bincount(labels, loads, len(limits)).astype(np.int64)
    wanted = np.maximum(sizes - limits.nearest_sizes(sizes, int(sizes.sum())), 0) + count
    order = np.lexsort((leads, labels))
    before = np.empty(len(labels), np.int64)
    before[order] = loads[order].cumsum() - loads[order]
    return before < (sizes.cumsum() - sizes + wanted)[labels]
