"""The neighbour bound: no cluster lies closer around a point than the point's nearest neighbours do.

A cluster of s points costs the sum, over its points, of their squared distances to its other points over 2s.
So a point's part is at least g(s), the same sum over its s nearest points. The clusters' 1/s add up to k over
all the points. For any price μ ≥ 0, a partition therefore costs at least Σ min over s of (g(s) + μ/s) − μ·k.

That is about half of the optimum on evenly spread points, at any k and in any dimension.
"""

import math
from collections.abc import Iterator
from itertools import accumulate

import numpy as np
from scipy.spatial.distance import cdist

from ..budget import Effort, Steps
from ..model.instance import Instance
from ..typing import FloatArray, IntArray
from .axes import EPSILON, Axes, centered

_POINTS_PER_CLUSTER, _LEAST_GROUP = 12, 200
_SIZE_RANGES = 96
_BLOCK = 2**20  # distances held at once
_PRICED_GROUPS, _HALVINGS = 9, 16
_QUICK = 2e8  # work


def neighbor_bound(points: FloatArray, k: int) -> float:
    """A lower bound on the k-means optimum, whatever the size limits, in O(n·k·(d + log k)) time.

    The points are dealt into groups of about 12·k, whose bounds add up. The groups are alike, so the first
    few find the price for the others.
    """
    return max(neighbor_steps(points, k, Effort(math.inf, by_clock=False)), default=0.0)


def neighbor_steps(points: FloatArray, k: int, effort: Effort) -> Steps:
    """:func:`neighbor_bound`, one group at a time."""
    return accumulate(value for _, _, value in _priced_groups(points, k, effort))


def outside_axes(
    instance: Instance, axes: Axes, count: int, effort: Effort
) -> tuple[float, dict[str, np.ndarray]]:
    """The better of the spectral and, if that is quick, the neighbour bound, outside the first axes.

    The arrays are those of a certificate.
    """
    (n, d), k = instance.points.shape, instance.n_clusters
    groups, prices, total = np.full(n, -1), list[float](), 0.0
    if instance.sample_weight is None and count < d and n * _group_size(k) * (15 + d / 2) < _QUICK:
        others = centered(instance.points) - axes.coordinates(count) @ axes.directions[:count]
        for rows, price, value in _priced_groups(others, k, effort):
            groups[rows], total = len(prices), total + value
            prices.append(price)
    # These points are off by the error of the coordinates, and by that of the way back.
    return max(axes.rest(count), axes.discounted(total, 8)), {"groups": groups, "prices": np.array(prices)}


def _group_size(k: int) -> int:
    return max(_POINTS_PER_CLUSTER * k, _LEAST_GROUP)


def _priced_groups(points: FloatArray, k: int, effort: Effort) -> Iterator[tuple[IntArray, float, float]]:
    """The rows, the price and the bound of each group."""
    n, d = points.shape
    if n <= k:
        return
    prices = list[float]()
    for rows in np.array_split(np.random.default_rng(0).permutation(n), max(1, n // _group_size(k))):
        parts, shares = _parts(points[rows], effort)
        if len(prices) < _PRICED_GROUPS:
            prices.append(price := _best_price(parts, shares, k))
        else:
            price = sorted(prices)[_PRICED_GROUPS // 2]
        priced = float((parts + price * shares).min(axis=1).sum())
        yield rows, price, max(0.0, priced * (1 - 8 * EPSILON * (n + d)) - price * k)


def _parts(points: FloatArray, effort: Effort) -> tuple[FloatArray, FloatArray]:
    """Each point's g(s), and 1/s. A range of sizes takes the least: g at its start, and 1/s at its end."""
    n = len(points)
    starts = np.unique(np.geomspace(1, n, _SIZE_RANGES).round().astype(np.int64))
    blocks = np.array_split(points, 1 + n * n // _BLOCK)
    sums = np.concatenate([_nearest_sums(block, points, starts, effort) for block in blocks])
    return sums / (2 * starts), 1 / np.append(starts[1:] - 1, n)


def _nearest_sums(rows: FloatArray, points: FloatArray, sizes: IntArray, effort: Effort) -> FloatArray:
    effort.before(len(rows) * (3e3 + len(points) * (15 + points.shape[1] / 2)))
    distances = cdist(rows, points, "sqeuclidean")
    distances.sort(axis=1)
    return distances.cumsum(axis=1)[:, sizes - 1]


def _best_price(parts: FloatArray, shares: FloatArray, k: int) -> float:
    """The highest price at which the chosen sizes still make more than k clusters."""
    most, low, high = 2 * len(parts) * float(parts[:, -1].max()), -100.0, 0.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        clusters = shares[(parts + most * 2**middle * shares).argmin(axis=1)].sum()
        low, high = (middle, high) if clusters > k else (low, middle)
    return most * 2**low
