"""Assignments that halve the clusters again and again. They take O(n·d·log k) time on any data."""

from collections.abc import Iterator

import numpy as np

from ..clock import Clock
from ..geometry.distances import frozen
from ..geometry.duplicates import Merged
from ..geometry.principal_axis import group_positions, positions, principal_axis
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
        masses = None if data.rates is None else data.rates[rows] * loads
        part = Merged(frozen(data.points[rows]), loads, masses, metric=data.metric.take(rows))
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


def share_out(data: Merged, nodes: IntArray, node_of: IntArray, limits: Limits) -> IntArray:
    """Labels for points that have the given ``nodes``, where the clusters of one node have equal centres.

    These tie for every point. So a node's points are halved along the direction of their greatest spread,
    again and again, and each cluster gets the same share of the way between its limits.
    """
    clusters, counts, loads = node_of.argsort(kind="stable"), np.bincount(node_of), data.units
    # A point may go to the clusters from its first up to its stop, in that order.
    stops = counts.cumsum()[nodes]
    firsts = stops - counts[nodes]
    lower, room = (
        np.append(0, side[clusters].cumsum()) for side in (limits.lower, limits.upper - limits.lower)
    )
    while len(rows := np.flatnonzero(stops - firsts > 1)):
        rows = rows[firsts[rows].argsort(kind="stable")]
        ends = np.flatnonzero(np.diff(firsts[rows], append=-1)) + 1
        rows = rows[np.lexsort((group_positions(data.points, rows, ends), firsts[rows]))]
        held, sizes = loads[rows].cumsum(), np.diff(ends, prepend=0)
        totals = np.diff(held[ends - 1], prepend=0)
        first, stop = firsts[rows[ends - 1]], stops[rows[ends - 1]]
        middle, needed = (first + stop) // 2, lower[stop] - lower[first]
        share = (room[middle] - room[first]) / np.maximum(room[stop] - room[first], 1)
        cuts = held[ends - 1] - totals + lower[middle] - lower[first] + np.rint(share * (totals - needed))
        later, middle = held - loads[rows] / 2 > cuts.repeat(sizes), middle.repeat(sizes)
        firsts[rows[later]], stops[rows[~later]] = middle[later], middle[~later]
    labels: IntArray = clusters[firsts]
    return labels
