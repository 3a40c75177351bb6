"""Nested random samples with scaled limits. What is found on each is a warm start for the next."""

from collections.abc import Callable

import numpy as np

from ..geometry.distances import paired
from ..geometry.duplicates import Merged
from ..model.clustering import Clustering
from ..model.limits import Limits
from ..typing import FloatArray, IntArray

_GROWTH, _FEWEST_POINTS = 6, 400


def nested_samples(n: int, smallest: int, rng: np.random.Generator | int) -> list[IntArray]:
    """The rows of ever larger samples, each within the next. Each has ``smallest`` to n / 6."""
    sizes, size = [], n
    while (size := size // _GROWTH) >= smallest:
        sizes.append(size)
    if not sizes:
        return []
    rows = np.random.default_rng(rng).choice(n, sizes[0], replace=False)
    return [rows[:size] for size in reversed(sizes)]


def stratified(points: FloatArray, loads: IntArray | None, pool: IntArray, start: Clustering) -> IntArray:
    """A sixth of the pool, which has its share of the load in each cluster and at each distance.

    In a random sample a group of points may fit its clusters, although all its points do not.
    """
    labels = start.labels[pool]
    pool = pool[np.lexsort((paired(points, pool, start.centers, labels), labels))]
    if loads is not None:
        pool = pool[np.lexsort((loads[pool], np.arange(len(pool)) // _GROWTH**2))]
    return pool[_GROWTH // 2 :: _GROWTH]


def sampled_prices(
    n: int, k: int, per_cluster: int, price: Callable[[IntArray, FloatArray], FloatArray]
) -> FloatArray:
    """Prices that leave few paths for the whole: ``price`` improves them on ever larger samples of rows."""
    prices = np.zeros(k)
    for rows in nested_samples(n, max(_FEWEST_POINTS, per_cluster * k), 0):
        prices = price(rows, prices)
    return prices


def sample(
    data: Merged, limits: Limits, rows: IntArray, *, allow_empty: bool = True
) -> tuple[Merged, Limits]:
    """Some of the rows, and limits in proportion to their load."""
    part = data.take(np.sort(rows))
    return part, sample_limits(limits, part.total_load, data.total_load, allow_empty=allow_empty)


def sample_limits(limits: Limits, count: int, n: int, *, allow_empty: bool) -> Limits:
    """Limits for a load of ``count`` out of n, as nearly in proportion as whole numbers can be."""
    share, floor = count / n, 0 if allow_empty else 1
    lower = np.maximum(_scaled(limits.lower, share), floor)
    upper = np.maximum(_scaled(limits.upper, share), lower)
    # Rounding may leave the limits a few points short of feasible.
    for _ in range(lower.sum() - count):
        lower[lower.argmax()] -= 1
    if (shortfall := count - upper.sum()) > 0:
        upper[upper.argmax()] += shortfall
    return Limits(lower, upper)


def _scaled(limits: IntArray, share: float) -> IntArray:
    """Round the running total, so that errors do not add up."""
    totals = np.rint(limits.cumsum() * share).astype(np.int64)
    totals[1:] -= totals[:-1].copy()
    return totals
