"""Nested random samples with scaled limits. What is found on each is a warm start for the next."""

import numpy as np

from ..geometry.duplicates import Merged
from ..model.limits import Limits
from ..typing import IntArray
from .dense.solver import Solver

_GROWTH = 6


def nested_samples(n: int, smallest: int, rng: np.random.Generator | int) -> list[IntArray]:
    """The rows of ever larger samples, each within the next. Each has ``smallest`` to n / 6."""
    sizes, size = [], n
    while (size := size // _GROWTH) >= smallest:
        sizes.append(size)
    if not sizes:
        return []
    rows = np.random.default_rng(rng).choice(n, sizes[0], replace=False)
    return [rows[:size] for size in reversed(sizes)]


def sample_solver(data: Merged, limits: Limits, rows: IntArray, *, allow_empty: bool) -> Solver:
    """A solver for some of the rows."""
    scaled = sample_limits(limits, len(rows), data.n_rows, allow_empty=allow_empty)
    return Solver(data.take(np.sort(rows)), scaled)


def sample_limits(limits: Limits, count: int, n: int, *, allow_empty: bool) -> Limits:
    """Limits for ``count`` of n rows, which keep their proportions as nearly as whole numbers can."""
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
