"""The line bound: the exact optima on single principal axes, and the spectral bound of the others."""

import math

import numpy as np

from ..budget import Effort, Steps
from ..model.limits import Limits
from . import intervals
from .axes import EPSILON, Axes
from .exact import partition_cost

_MOST_POINTS, _MOST_WORK = 100_000, 1e9
_WORTHWHILE = 1e-3  # an axis's share of the bound


def line_bound(axes: Axes, limits: Limits, effort: Effort) -> Steps:
    n, k = len(axes.head), len(limits)
    if n > _MOST_POINTS:
        return
    if not intervals.in_reach(n, limits):  # Wider limits that are all equal are easier.
        limits = Limits(np.full(k, limits.lower.min()), np.full(k, limits.upper.max()))
    work = intervals.work(n, limits)
    total = value = 0.0
    for axis in range(min(axes.count, int(_MOST_WORK / work))):
        effort.before(work)
        values = axes.head[:, axis]
        cost = partition_cost(values[:, None], intervals.best_labels(values, limits))
        # Rounding can mislead each halving of each step of the dynamic program by no more than this.
        cost -= 16 * EPSILON * k * (math.log2(n) + 2) * (n * float(np.ptp(values))) ** 2
        total += max(cost, 0.0)
        value = max(value, axes.discounted(total) + axes.rest(axis + 1))
        yield value
        if cost < _WORTHWHILE * value:
            return
