"""Π(C): the cheapest assignment of points to given centres within the size limits."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from ..budget import MOMENT, Ration
from ..clock import Clock, OutOfTime
from ..geometry.distances import frozen
from ..geometry.duplicates import distinct
from ..model.instance import Instance
from ..model.limits import Limits
from ..plan import Plan, flow_for
from ..typing import FloatArray
from .dense.solver import solve_dense
from .halving import rough_flow, share_out
from .protocol import Assigner, Assignment
from .sparse.solver import solve_sparse
from .wide import solve_wide

FLOWS = {"dense": solve_dense, "sparse": solve_sparse, "wide": solve_wide}
_ASSURED_WORK = 1000  # for each point, however short the time


def flow_of(instance: Instance, clock: Clock) -> Assigner:
    """The plan's flow. It raises ``OutOfTime`` if the clock runs out."""
    return partial(_by_nodes, instance, partial(_exact_flow, instance, clock))


def partition(
    instance: Instance, centers: FloatArray, prices: FloatArray | None = None, work: float = inf
) -> Assignment:
    """The optimal flow. If the time or the ``work`` runs out first, a rough one with an ``excess``."""
    clock = Ration(instance.clock, 2 * MOMENT + _ASSURED_WORK * instance.n_points, 2 * MOMENT + work)

    def flow(limits: Limits, centers: FloatArray, prices: FloatArray | None) -> Assignment:
        try:
            return _exact_flow(instance, clock, limits, centers, prices)
        except OutOfTime:
            instance.clock.note("cut short, and finished in parts")
            return rough_flow(instance.rows, limits, centers)

    return _by_nodes(instance, flow, centers, prices)


def _exact_flow(
    instance: Instance, clock: Clock, limits: Limits, centers: FloatArray, prices: FloatArray | None
) -> Assignment:
    wide = Plan.of(instance).assignment == "wide"
    name = "wide" if wide else flow_for(len(limits), instance.n_points)
    instance.clock.note(f"{name} flow")
    # The wide flow merges only the few points that it leaves to shortest paths.
    return FLOWS[name](instance.rows if wide else instance.merged, limits, centers, prices, clock)


def _by_nodes(
    instance: Instance,
    flow: Callable[[Limits, FloatArray, FloatArray | None], Assignment],
    centers: FloatArray,
    prices: FloatArray | None,
) -> Assignment:
    """Equal centres are one node of the flow, with the sum of their limits."""
    (firsts, node_of), own, data = distinct(frozen(centers + 0.0)), instance.limits, instance.rows
    limits = Limits(*(np.bincount(node_of, side).astype(np.int64) for side in (own.lower, own.upper)))
    found = flow(limits, centers[firsts], None if prices is None else prices[firsts])
    shared = len(firsts) < len(centers)
    labels = share_out(data, found.labels, node_of, own) if shared else firsts[found.labels]
    prices = own.signed(found.prices[node_of], data.total_load)
    return replace(found, labels=instance.filled(labels, centers), prices=prices)
