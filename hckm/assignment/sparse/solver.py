"""Solves on a few arcs for each point, then adds the arcs that a check of the prices finds violated.

Arcs are only ever added, so this ends, and the last check proves the result optimal among all n·k arcs.
"""

from dataclasses import replace
from math import inf

import numpy as np

from ...budget import PAUSE
from ...clock import Clock
from ...geometry.duplicates import Merged
from ...geometry.index import MOST_FOR_A_TREE, CenterIndex
from ...geometry.shortlists import Shortlists
from ...geometry.tree import Tree
from ...model.limits import Limits
from ...model.objective import Objective
from ...typing import FloatArray, IntArray
from ..protocol import Assignment
from ..samples import sample_limits
from .auction import auction_prices
from .graph import Arcs, begin, extend, levels, link, new_arcs, new_nodes
from .paths import admit, repair
from .prices import balanced_prices

_PATIENCE = (
    25_000  # work on paths for each point, after which an auction is likely to be quicker in few dimensions
)
# In few and in many dimensions: the arcs that a point is offered at a time, and the points of a cluster from
# which prices are balanced first. In many, a few centres would otherwise be the nearest to most points.
_IN_FEW, _IN_MANY = (6, 32), (10, 2)
_MOST_BALANCINGS, _THINNED = 8, 10
_SETUP = 2000  # work for each point


def solve_sparse(
    data: Merged, limits: Limits, centers: FloatArray, prices: FloatArray | None, clock: Clock
) -> Assignment:
    """The optimal assignment from any prices or none. Raises ``OutOfTime`` if the clock runs out first."""
    clock.check(_SETUP * len(data.points))
    prices = np.zeros(len(centers)) if prices is None else prices
    limits = limits.fixed_if_tight(data.total_load)
    rows, order = np.arange(len(data.points)), np.arange(len(centers))
    if centers.shape[1] <= MOST_FOR_A_TREE:
        # A path runs between neighbours, so it is much quicker if they are neighbours in memory too.
        rows, order = Tree(data.points).order, Tree(centers).order
        inverse = None if data.inverse is None else rows.argsort()[data.inverse]
        data = replace(data.select(rows), inverse=inverse)
    problem, prices = (data, limits.take(order), centers[order]), prices[order]
    if prices.any():
        prices = _better_start(*problem, prices, clock)
    elif centers.shape[1] <= MOST_FOR_A_TREE and len(rows) >= _IN_FEW[1] * len(centers):
        prices = _thinned_prices(*problem, clock)
    patience = _PATIENCE * len(rows) * max(1, centers.shape[1] / 24)
    flow = _by_paths(*problem, prices, clock, patience if data.metric.table is None else inf)
    flow = flow or _by_paths(*problem, auction_prices(*problem, prices, clock), clock, inf)
    assert flow is not None
    labels = flow.labels[rows.argsort()] if data.inverse is None else flow.labels
    return Assignment(order[labels], flow.cost, flow.prices[order.argsort()])


def _better_start(
    data: Merged, limits: Limits, centers: FloatArray, prices: FloatArray, clock: Clock
) -> FloatArray:
    """Once the centres have moved far, their old prices are worse than none. The dual value tells."""
    index, rows = CenterIndex(centers, data.rates, clock, data.metric), np.arange(len(data.points))

    def dual_value(prices: FloatArray) -> float:
        paid = index.cheapest(data.points, 1, prices, rows).priced[:, 0] * data.units
        return float(paid.sum() - (prices * np.where(prices > 0, limits.upper, limits.lower)).sum())

    return max(prices, np.zeros(len(prices)), key=dual_value)


def _thinned_prices(data: Merged, limits: Limits, centers: FloatArray, clock: Clock) -> FloatArray:
    """Those of a few points for each cluster, taken at even steps of the load along the order of a tree."""
    count, total = _THINNED * len(centers), data.total_load
    rows = data.units.cumsum().searchsorted((np.arange(count) + 0.5) * total / count)
    few = Merged(
        data.points[rows],
        None,
        None if data.rates is None else data.rates[rows],
        None,
        data.metric.take(rows),
    )
    return solve_sparse(
        few, sample_limits(limits, count, total, allow_empty=True), centers, None, clock
    ).prices


def _by_paths(
    data: Merged, limits: Limits, centers: FloatArray, prices: FloatArray, clock: Clock, most_work: float
) -> Assignment | None:
    points, loads, n, k = data.points, data.units, len(data.points), len(limits)
    arcs_at_a_time, large = _IN_FEW if points.shape[1] <= MOST_FOR_A_TREE else _IN_MANY
    index, length = CenterIndex(centers, data.rates, clock, data.metric), min(arcs_at_a_time, k)
    lists, listed_at = index.cheapest(points, length, prices), prices
    for _ in range(_MOST_BALANCINGS if n >= large * k > large else 0):
        clock.check(60 * lists.centers.size)
        prices, missed = balanced_prices(lists, loads, limits, listed_at)
        # A list is stale once it has become dearer than the centres outside it are likely to be.
        outside = lists.priced[:, -1] + np.quantile(prices - listed_at, 0.1)
        stale = (lists.distances + prices[lists.centers]).min(axis=1) > outside
        if prices is listed_at or (stale.mean() < 0.01 and missed < 0.01 * n + 2 * k):
            break
        lists, listed_at = index.cheapest(points, length, prices), prices
    # What a point would pay at least for a centre to which it has no arc.
    floors = lists.priced[:, -1] + (prices - listed_at).min()
    nodes, order = new_nodes(n, limits, prices), np.random.default_rng(0).permutation(k)
    arcs = _extended(new_arcs(n, 0), np.arange(n), lists)
    rows, clusters = _feasible_arcs(lists.centers[:, 0], loads, limits, index.order)
    costs = Objective(points, data.rates, data.metric).pair_costs(rows, centers, clusters)
    arcs = _with(arcs, rows, clusters, costs)
    arcs.stop[:] = arcs.first
    begin(arcs, nodes, loads)
    work, turns, paying = repair, order, np.empty(n)
    while True:
        link(arcs, nodes)
        before, nodes.moved = nodes.prices.copy(), 0
        while not work(arcs, nodes, turns, nodes.work + PAUSE):
            clock.check(PAUSE)
            if nodes.work > most_work:
                return None
        floors += (nodes.prices - before).min()
        levels(arcs, nodes, paying)
        rows = np.flatnonzero(paying > floors)
        if not len(rows) or (work is admit and not nodes.moved):
            return _flow(data, arcs, nodes.prices)
        clock.check(20 * len(arcs.load))
        nodes.work += 1000 * len(rows) + 20 * len(arcs.load)
        lists = index.cheapest(points, length, nodes.prices, rows)
        arcs, floors[rows] = _extended(arcs, rows, lists), lists.priced[:, -1]
        work, turns = admit, rows[(lists.priced[:, 0] - paying[rows]).argsort(kind="stable")]


def _with(old: Arcs, rows: IntArray, clusters: IntArray, distances: FloatArray) -> Arcs:
    new = new_arcs(len(old.first) - 1, old.first[-1] + len(rows))
    extend(old, new, rows, clusters, distances)
    return new


def _extended(old: Arcs, rows: IntArray, lists: Shortlists) -> Arcs:
    return _with(old, rows.repeat(lists.centers.shape[1]), lists.centers.ravel(), lists.distances.ravel())


def _feasible_arcs(
    wanted: IntArray, loads: IntArray, limits: Limits, order: IntArray
) -> tuple[IntArray, IntArray]:
    """The arcs of one assignment within the limits, so that every search finds an end.

    The points line up by the place of their ``wanted`` cluster in ``order``, and fill the clusters in turn.
    """
    total, limits = int(loads.sum()), limits.take(order)
    places = order.argsort()[wanted]
    sizes = limits.nearest_sizes(np.bincount(places, loads, len(order)).astype(np.int64), total)
    line = places.argsort(kind="stable")
    point_ends, cluster_ends = loads[line].cumsum(), sizes.cumsum()
    ends = np.union1d(point_ends, cluster_ends[cluster_ends > 0])
    rows, clusters = line[point_ends.searchsorted(ends)], order[cluster_ends.searchsorted(ends)]
    by_point = rows.argsort(kind="stable")
    return rows[by_point], clusters[by_point]


def _flow(data: Merged, arcs: Arcs, prices: FloatArray) -> Assignment:
    used = np.flatnonzero(arcs.load[: arcs.first[-1]])
    labels = arcs.cluster[used].astype(np.int64)
    if (
        data.inverse is None and len(used) > data.n_rows
    ):  # A row whose load is split goes where most of it is.
        order = np.lexsort((-arcs.load[used], arcs.point[used]))
        labels = labels[order[arcs.point[used].searchsorted(np.arange(data.n_rows))]]
    elif data.inverse is not None:
        by_point, labels = labels.repeat(arcs.load[used]), np.empty(data.n_rows, np.int64)
        labels[data.inverse.argsort(kind="stable")] = by_point
    return Assignment(labels, float((arcs.load[used] * arcs.distance[used]).sum()), prices)
