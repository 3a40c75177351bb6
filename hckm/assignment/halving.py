"""Assignments that halve the clusters again and again. They take O(n·d·log k) time on any data."""

from collections.abc import Iterator

import numpy as np

from ..clock import Clock
from ..geometry.distances import frozen
from ..geometry.duplicates import Merged
from ..geometry.principal_axis import positions, principal_axis
from ..model.limits import Limits
from ..typing import FloatArray, IntArray, Vectors
from .dense.solver import solve_dense
from .protocol import Assignment

_MOST_PAIRS, _MOST_CLUSTERS = 2**14, 64  # of a part that gets the exact flow


def rough_flow(data: Merged, limits: Limits, centers: FloatArray) -> Assignment:
    """A flow within the limits, for when no time is left for the optimal one. The rows are not merged."""
    labels, prices, cost, whole = np.empty(data.n_rows, np.int64), np.zeros(len(limits)), 0.0, data.units
    largest = np.zeros(data.n_rows, np.int64)
    for rows, loads, clusters in _parts(
        data.points, limits, centers, np.arange(data.n_rows), whole, np.arange(len(limits))
    ):
        part = Merged(
            frozen(data.points[rows]), loads, None if data.rates is None else data.rates[rows] * loads
        )
        flow = solve_dense(part, limits.take(clusters), centers[clusters], prices[clusters], Clock())
        most = loads > largest[rows]
        labels[rows[most]], largest[rows[most]] = clusters[flow.labels[most]], loads[most]
        prices[clusters], cost = flow.prices, cost + flow.cost
    return Assignment(labels, cost, prices, excess=cost)


def _parts(
    points: Vectors, limits: Limits, centers: FloatArray, rows: IntArray, loads: IntArray, clusters: IntArray
) -> Iterator[tuple[IntArray, IntArray, IntArray]]:
    """Cut between the two halves of the centres, or as near there as their limits allow."""
    k, total = len(clusters), int(loads.sum())
    if k == 1 or (k <= _MOST_CLUSTERS and k * len(rows) <= _MOST_PAIRS) or not total:
        yield from [(rows, loads, clusters)] if total else []
        return
    axis = principal_axis(centers, clusters)
    marks, along = positions(centers, clusters, axis), positions(points, rows, axis)
    halves, order = np.split(clusters[marks.argsort(kind="stable")], [k // 2]), along.argsort(kind="stable")
    wanted = loads[along < np.median(marks)].sum()
    taken = limits.first_share(halves, loads[order], wanted)
    for side, half in zip((taken, loads[order] - taken), halves, strict=True):
        yield from _parts(points, limits, centers, rows[order[side > 0]], side[side > 0], half)


def share_out(data: Merged, rows: IntArray, clusters: IntArray, sizes: IntArray, labels: IntArray) -> None:
    """Equal centres tie for every point. Their points are split along the direction of greatest spread."""
    if len(clusters) == 1 or not len(rows):
        labels[rows] = clusters[0]
        return
    half = len(clusters) // 2
    rows = rows[positions(data.points, rows).argsort(kind="stable")]
    cut = sizes[:half].sum()
    if data.loads is not None:
        held = data.loads[rows].cumsum()
        cut = (held - data.loads[rows] / 2).searchsorted(cut / max(sizes.sum(), 1) * held[-1])
    share_out(data, rows[:cut], clusters[:half], sizes[:half], labels)
    share_out(data, rows[cut:], clusters[half:], sizes[half:], labels)
