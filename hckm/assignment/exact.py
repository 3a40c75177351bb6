"""Π(C): the cheapest assignment of points to given centres within the size limits."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..checks import point_array
from ..clock import Clock
from ..geometry.distances import frozen
from ..geometry.duplicates import Merged, distinct
from ..geometry.principal_axis import split
from ..model.instance import Instance, require_room
from ..model.limits import Limits
from ..typing import FloatArray, IntArray, SizeLimit
from .dense.solver import Solver
from .samples import nested_samples, sample_solver
from .sparse.solver import Flow, solve_sparse
from .wide import solve_wide

_FEWEST_PER_CLUSTER, _FEWEST_POINTS = 8, 400


@dataclass(frozen=True, eq=False)
class Assignment:
    """An assignment, and the prices that prove it optimal or, with demands, nearly so.

    Attributes:
        labels: The centre of each point, shape (n,).
        cost: The sum of squared distances from the points to their centres.
        prices: One per centre. Each point has a centre of least squared distance plus price. A price is
            positive only where a cluster is full, and negative only where it is at its minimum. With
            demands they are those of the fractional problem, for a unit of demand.
        excess: The most by which ``cost`` can be above the optimum.
    """

    labels: IntArray = field(repr=False)
    cost: float
    prices: FloatArray = field(repr=False)
    excess: float = field(default=0.0, repr=False)

    @property
    def lower_bound(self) -> float:
        """The least cost if points could be split between centres, which no assignment goes below."""
        return self.cost - self.excess

    @property
    def gap(self) -> float:
        """How far ``cost`` can be above the optimum: 0.02 is 2%."""
        if self.excess == 0:
            return 0.0
        return self.excess / self.lower_bound if self.lower_bound > 0 else math.inf


def assign_rows(
    X: ArrayLike,
    centers: ArrayLike,
    size_max: SizeLimit | None,
    size_min: SizeLimit | None,
    prices: ArrayLike | None,
) -> Assignment:
    """:func:`hckm.assign` without demands or weights."""
    points, centers = point_array(X, "X", keep_float32=True), point_array(centers, "centers")
    (n, d), k = points.shape, len(centers)
    if centers.shape[1] != d:
        raise ValueError(f"centers must have {d} columns like X, got shape {centers.shape}.")
    limits = Limits.create(n, k, size_max, size_min, allow_empty=True)
    require_room(n, d, k)
    start = None if prices is None else _starting_prices(prices, points, centers)
    return partition(Instance(points, limits.lower, limits.upper), centers, start)


def price_vector(prices: ArrayLike, k: int) -> FloatArray:
    values = point_array(prices, "prices")
    if values.shape != (k, 1):
        raise ValueError(f"prices must have one entry per centre ({k}), got shape {np.shape(prices)}.")
    return values[:, 0]


def _starting_prices(prices: ArrayLike, points: FloatArray, centers: FloatArray) -> FloatArray:
    # Prices far above every distance would round the distances away.
    probe = np.vstack([points[:: 1 + len(points) // 256], centers])
    ceiling = 4 * np.square(np.ptp(probe, axis=0)).sum()
    return price_vector(prices, len(centers)).clip(-ceiling, ceiling)


def partition(instance: Instance, centers: FloatArray, prices: FloatArray | None = None) -> Assignment:
    """:func:`assign` for valid input."""
    points, lower, upper = instance.vectors, instance.size_min, instance.size_max
    # Equal centres are one node, with the sum of their limits.
    firsts, node_of = distinct(frozen(centers + 0.0))
    limits = Limits(*(np.bincount(node_of, side).astype(np.int64) for side in (lower, upper)))
    start = None if prices is None else prices[firsts]
    if instance.wide:
        flow = solve_wide(points, limits, centers[firsts], start)
    else:
        flow = optimal_flow(instance.merged, limits, centers[firsts], start)
    assert flow is not None

    nodes = flow.labels
    labels = firsts[nodes]
    for node in np.flatnonzero(np.bincount(node_of) > 1):
        split(points, np.flatnonzero(nodes == node), np.flatnonzero(node_of == node), instance.limits, labels)
    # Without slack the solver's prices are free to shift together, and one shift gives them their signs.
    found = flow.prices[node_of]
    if upper.sum() == len(points):
        found -= found.min()
    elif lower.sum() == len(points):
        found -= found.max()
    return Assignment(labels, flow.cost, found)


def optimal_flow(
    data: Merged, limits: Limits, centers: FloatArray, prices: FloatArray | None, clock: Clock | None = None
) -> Flow | None:
    """By the solver that suits the number of centres. None if the clock runs out first."""
    if limits.many(data.n_rows):
        return solve_sparse(
            data, limits, centers, np.zeros(len(centers)) if prices is None else prices, clock
        )
    solver = Solver(data, limits)
    solver.centers[:] = centers
    solver.prices[:] = _sampled_prices(data, solver.centers, limits) if prices is None else prices
    return Flow(solver.labels(), solver.cost(), solver.prices) if solver.solve(clock) else None


def _sampled_prices(data: Merged, centers: FloatArray, limits: Limits) -> FloatArray:
    """The optimal prices of ever larger samples, which leave few paths for the whole."""
    prices = np.zeros(len(centers))
    smallest = max(_FEWEST_POINTS, _FEWEST_PER_CLUSTER * len(centers))
    for rows in nested_samples(data.n_rows, smallest, 0):
        solver = sample_solver(data, limits, rows, allow_empty=True)
        solver.centers[:], solver.prices[:] = centers, prices
        solver.solve()
        prices = solver.prices
    return prices
