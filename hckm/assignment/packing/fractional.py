"""The assignment to given centres if a point may be split, which the dense flow finds, and its rounding."""

import math

import numpy as np

from ..._compiled.threads import spans
from ...geometry.distances import frozen, nearest
from ...geometry.duplicates import Merged
from ...model.clustering import Clustering
from ...model.loads import Loads
from ...model.objective import Objective
from ...typing import FloatArray, IntArray
from ..dense.solver import solve_dense
from ..protocol import Assignment
from .scaled import Scaled

_MOST_UNITS = 2**30  # The flow counts in 32 bits.
_BLOCK = 2**20  # costs at a time


def relax(problem: Scaled, centers: FloatArray, prices: FloatArray | None = None) -> Assignment:
    """The fractional optimum's cost and prices, and the cluster that has most of each point.

    So the labels nearly meet the limits. Where every load is 1 no point is split, and they are optimal.
    """
    loads, idle = Loads(problem.loads, problem.limits), problem.loads == 0
    if not loads.units.all() or loads.units.sum() > _MOST_UNITS:
        loads = loads.coarse(_MOST_UNITS)
    data = Merged(frozen(problem.points), loads.units, problem.masses)
    flow = solve_dense(data, loads.limits, centers, None if prices is None else prices / loads.scale)
    assert flow is not None
    if idle.any():
        flow.labels[idle] = nearest(problem.points[idle], centers)[0]
    if not problem.allow_empty:
        _fill_empty(problem, flow.labels, centers)
    return Assignment(flow.labels, flow.cost, loads.limits.signed(flow.prices, data.total_load) * loads.scale)


def rounded(problem: Scaled, centers: FloatArray, prices: FloatArray | None = None) -> Clustering:
    found = relax(problem, centers, prices)
    return problem.clustering(found.labels, found.prices)


def dual_bound(problem: Scaled, centers: FloatArray, prices: FloatArray) -> float:
    """What the points pay at any prices, less the most that the clusters collect: nothing costs less."""
    (n, d), paid = problem.points.shape, np.empty(len(problem.points))
    for rows in (slice(*span) for span in spans(n, 1 + n * len(centers) // _BLOCK)):
        costs = Objective(problem.points[rows], problem.masses[rows]).costs(centers)
        paid[rows] = (costs + problem.loads[rows, None] * prices).min(axis=1)
    collected = prices * np.where(prices > 0, problem.limits.upper, problem.limits.lower)
    rounding = 1e-15 * (d + 4) * (np.abs(paid).sum() + 2 * np.abs(collected).sum())
    return max(math.fsum(paid) - math.fsum(collected) - rounding, 0.0)


def _fill_empty(problem: Scaled, labels: IntArray, centers: FloatArray) -> None:
    counts = np.bincount(labels, minlength=len(centers))
    for empty in np.flatnonzero(counts == 0):
        gaps = np.square(problem.points - centers[empty]).sum(axis=1)
        row = np.where(counts[labels] > 1, gaps, np.inf).argmin()
        counts[labels[row]] -= 1
        labels[row], counts[empty] = empty, 1
