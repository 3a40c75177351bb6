"""Π(C): the cheapest assignment of points to given centres within the size limits."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from ..budget import MOMENT, Ration
from ..clock import Clock, OutOfTime
from ..geometry.distances import frozen
from ..geometry.duplicates import Merged, distinct
from ..model.instance import Instance
from ..model.limits import Limits
from ..model.objective import Objective
from ..plan import Plan, flow_for
from ..typing import FloatArray
from .dense.solver import solve_dense
from .halving import rough_flow, share_out
from .protocol import Assigner, Assignment
from .sparse.solver import solve_sparse
from .wide import solve_wide

FLOWS = {"dense": solve_dense, "sparse": solve_sparse, "wide": solve_wide}
_Flow = Callable[[Merged, Limits, FloatArray, FloatArray | None], Assignment]
_ASSURED_WORK = 1000  # for each point, however short the time


def flow_of(instance: Instance, clock: Clock) -> Assigner:
    """The plan's flow. It raises ``OutOfTime`` if the clock runs out."""
    return partial(_by_nodes, instance, partial(_exact_flow, instance, clock))


def partition(
    instance: Instance, centers: FloatArray, prices: FloatArray | None = None, work: float = inf
) -> Assignment:
    """The optimal flow. If the time or the ``work`` runs out first, a rough one with an ``excess``."""
    clock = Ration(instance.clock, 2 * MOMENT + _ASSURED_WORK * instance.n_points, 2 * MOMENT + work)

    def flow(data: Merged, limits: Limits, centers: FloatArray, prices: FloatArray | None) -> Assignment:
        try:
            return _exact_flow(instance, clock, data, limits, centers, prices)
        except OutOfTime:
            instance.clock.note("cut short, and finished in parts")
            return rough_flow(data, limits, centers)

    return _by_nodes(instance, flow, centers, prices)


def _exact_flow(
    instance: Instance,
    clock: Clock,
    data: Merged,
    limits: Limits,
    centers: FloatArray,
    prices: FloatArray | None,
) -> Assignment:
    wide = Plan.of(instance).assignment == "wide"
    name = "wide" if wide else flow_for(len(limits), instance.n_points)
    instance.clock.note(f"{name} flow")
    # The wide flow merges only the few points that it leaves to shortest paths.
    data = instance.merged if data is instance.rows and not wide else data
    return FLOWS[name](data, limits, centers, prices, clock)


def _by_nodes(instance: Instance, flow: _Flow, centers: FloatArray, prices: FloatArray | None) -> Assignment:
    """Equal centres are one node of the flow, with the sum of their limits. With places, none are equal."""
    centers = instance.metric.settled(centers)
    if instance.metric.own:
        return _around_centers(instance, flow, centers, prices)
    (firsts, node_of), own, data = distinct(frozen(centers + 0.0)), instance.limits, instance.rows
    limits = Limits(*(np.bincount(node_of, side).astype(np.int64) for side in (own.lower, own.upper)))
    found = flow(data, limits, centers[firsts], None if prices is None else prices[firsts])
    shared = len(firsts) < len(centers)
    labels = share_out(data, found.labels, node_of, own) if shared else firsts[found.labels]
    prices = own.signed(found.prices[node_of], data.total_load)
    return replace(found, labels=instance.filled(labels, centers), prices=prices)


def _around_centers(
    instance: Instance, flow: _Flow, centers: FloatArray, prices: FloatArray | None
) -> Assignment:
    """Each centre is a point and stays in its cluster. The others get the room that is left."""
    data, own, labels = instance.rows, instance.limits, instance.metric.homes(centers)
    pinned, others = np.flatnonzero(labels >= 0), np.flatnonzero(labels < 0)
    cost = float(
        Objective(data.points, data.masses, data.metric).pair_costs(pinned, centers, labels[pinned]).sum()
    )
    if not len(others):
        return Assignment(labels, cost, np.zeros(len(centers)))
    held, rest = data.units[pinned[labels[pinned].argsort()]], data.select(others)
    limits = Limits((own.lower - held).clip(0), (own.upper - held).clip(0)).admitting(rest.total_load)
    found = flow(rest, limits, centers, prices)
    labels[others] = found.labels
    return replace(
        found, labels=labels, cost=found.cost + cost, prices=limits.signed(found.prices, rest.total_load)
    )
