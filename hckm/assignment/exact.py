"""Π(C): the cheapest assignment of points to given centres within the size limits."""

from dataclasses import replace
from math import inf

import numpy as np

from ..budget import MOMENT, Ration
from ..clock import Clock, OutOfTime
from ..geometry.distances import frozen
from ..geometry.duplicates import distinct
from ..geometry.groups import members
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


def flow_of(instance: Instance, clock: Clock) -> Assigner:
    """The plan's flow. Equal centres are one node, with the sum of their limits."""
    wide, total = Plan.of(instance).assignment == "wide", instance.rows.total_load

    def assign(centers: FloatArray, prices: FloatArray | None) -> Assignment:
        firsts, node_of = distinct(frozen(centers + 0.0))
        own = instance.limits
        limits = Limits(*(np.bincount(node_of, side).astype(np.int64) for side in (own.lower, own.upper)))
        name = "wide" if wide else flow_for(len(limits), instance.n_points)
        instance.clock.note(f"{name} flow")
        # The wide flow merges only the few points that it leaves to shortest paths.
        data, start = instance.rows if wide else instance.merged, None if prices is None else prices[firsts]
        flow = FLOWS[name](data, limits, centers[firsts], start, clock)
        labels = firsts[flow.labels]
        if len(firsts) < len(centers):
            rows_of, clusters_of = members(flow.labels, len(firsts)), members(node_of, len(firsts))
            for node in np.flatnonzero(np.bincount(node_of) > 1):
                rows, clusters = rows_of[node], clusters_of[node]
                load = len(rows) if instance.rows.loads is None else instance.rows.loads[rows].sum()
                share_out(instance.rows, rows, clusters, own.take(clusters).even_sizes(load), labels)
        return Assignment(
            instance.filled(labels, centers), flow.cost, own.signed(flow.prices[node_of], total)
        )

    return assign


def partition(
    instance: Instance, centers: FloatArray, prices: FloatArray | None = None, work: float = inf
) -> Assignment:
    """The optimal flow. If the time or the ``work`` runs out first, a rough one with an ``excess``."""
    try:
        found = flow_of(
            instance, Ration(instance.clock, 2 * MOMENT + 1500 * instance.n_points, 2 * MOMENT + work)
        )(centers, prices)
        assert found is not None
        return found
    except OutOfTime:
        instance.clock.note("cut short, and finished in parts")
        found = rough_flow(instance.rows, instance.limits, centers)
        return replace(found, labels=instance.filled(found.labels, centers))
