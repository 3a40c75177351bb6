"""Π(C): the cheapest assignment of points to given centres within the size limits."""

from functools import partial

import numpy as np

from ..clock import Clock
from ..geometry.distances import frozen
from ..geometry.duplicates import Merged, distinct
from ..geometry.principal_axis import positions
from ..model.instance import Instance
from ..model.limits import Limits
from ..plan import Plan, flow_for
from ..typing import FloatArray, IntArray
from .dense.solver import solve_dense
from .protocol import Assigner, Assignment
from .sparse.solver import solve_sparse
from .wide import solve_wide

FLOWS = {"dense": solve_dense, "sparse": solve_sparse, "wide": solve_wide}


def flow_of(instance: Instance, name: str, limits: Limits, clock: Clock) -> Assigner:
    instance.clock.note(f"{name} flow")
    # The wide flow merges only the few points that it leaves to shortest paths.
    data = Merged(instance.points) if name == "wide" else instance.merged
    return partial(FLOWS[name], data, limits, clock=clock)


def partition(instance: Instance, centers: FloatArray, prices: FloatArray | None = None) -> Assignment:
    """:func:`hckm.assign` for a plain instance."""
    points, lower, upper = instance.points, instance.size_min, instance.size_max
    # Equal centres are one node, with the sum of their limits.
    firsts, node_of = distinct(frozen(centers + 0.0))
    limits = Limits(*(np.bincount(node_of, side).astype(np.int64) for side in (lower, upper)))
    name = "wide" if Plan.of(instance).assignment == "wide" else flow_for(limits, len(points))
    assign = flow_of(instance, name, limits, Clock())
    flow = assign(centers[firsts], None if prices is None else prices[firsts])
    assert flow is not None

    labels = firsts[flow.labels]
    for node in np.flatnonzero(np.bincount(node_of) > 1):
        rows, clusters = np.flatnonzero(flow.labels == node), np.flatnonzero(node_of == node)
        _share_out(points, rows, clusters, instance.limits.take(clusters).even_sizes(len(rows)), labels)
    return Assignment(labels, flow.cost, instance.limits.signed(flow.prices[node_of], len(points)))


def _share_out(
    points: FloatArray, rows: IntArray, clusters: IntArray, sizes: IntArray, labels: IntArray
) -> None:
    """Equal centres tie for every point. Their points are split along the direction of greatest spread."""
    if len(clusters) == 1:
        labels[rows] = clusters[0]
        return
    half = len(clusters) // 2
    cut = sizes[:half].sum()
    if 0 < cut < len(rows):
        rows = rows[np.argpartition(positions(points, rows), cut)]
    _share_out(points, rows[:cut], clusters[:half], sizes[:half], labels)
    _share_out(points, rows[cut:], clusters[half:], sizes[half:], labels)
