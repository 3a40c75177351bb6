"""Brings the prices of large clusters close to the optimal ones, which leaves few paths to find.

Any prices are a valid start, so this affects only the time.
"""

from math import inf

import numpy as np

from ..._compiled.jit import kernel
from ..._compiled.state import Floats, FloatTable, Ints, IntTable
from ...geometry.shortlists import Shortlists
from ...model.limits import Limits
from ...typing import FloatArray, IntArray

_MOST_STEPS, _PATIENCE = 60, 10
_FASTER, _SLOWER = 1.3, 0.5


def balanced_prices(
    lists: Shortlists, loads: IntArray, limits: Limits, prices: FloatArray, reach: float = inf
) -> tuple[FloatArray, int]:
    """Better prices for these shortlists, and by how many points of mean load they still miss the limits.

    Each price has its own step, which grows while its cluster is off the same way and shrinks when that
    flips. No price moves by more than ``reach``.
    """
    k, lowest, highest = len(prices), prices - reach, prices + reach
    steps = np.full(k, np.median(lists.priced[:, 1] - lists.priced[:, 0]) / 16)
    best, least, failures, last, sizes = prices, inf, 0, np.zeros(k), np.empty(k, np.int64)
    grain = loads.mean()
    for _ in range(_MOST_STEPS):
        _count(lists.centers, lists.distances, loads, prices, sizes)
        off = misfit(sizes, limits, prices)
        missed, failures = np.abs(off).sum() / grain, failures + 1
        if missed < least:
            best, least, failures = prices, missed, 0
        if missed <= k or failures == _PATIENCE:
            break
        turn = np.sign(off) * last
        steps *= np.where(turn > 0, _FASTER, np.where(turn < 0, _SLOWER, 1.0))
        last = np.where(turn < 0, 0.0, np.sign(off))
        moved = (prices + steps * np.sign(off)).clip(lowest, highest)
        prices = np.where((moved * prices < 0) & (limits.lower < limits.upper), 0.0, moved)
    return best, int(least)


def misfit(sizes: IntArray, limits: Limits, prices: FloatArray) -> IntArray:
    """How far each size is from one that its limits and the sign of its price allow."""
    free = sizes.clip(limits.lower, limits.upper)
    return sizes - np.where(prices > 0, limits.upper, np.where(prices < 0, limits.lower, free))


@kernel
def _count(clusters: IntTable, distances: FloatTable, loads: Ints, prices: Floats, sizes: Ints) -> None:
    sizes[:] = 0
    for i in range(len(loads)):
        best, least = 0, inf
        for at in range(clusters.shape[1]):
            priced = distances[i, at] + prices[clusters[i, at]]
            best, least = clusters[i, at] if priced < least else best, min(priced, least)
        sizes[best] += loads[i]
