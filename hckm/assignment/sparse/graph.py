"""The arcs from points to clusters that are in play, and the load on each.

**Invariant.** Load lies only on those of a point's arcs that have the least distance plus price. A cluster's
price is positive only if its quota is at the upper limit, and negative only if it is at the lower limit.
"""

from math import inf

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import Floats, Ints, ShortInts, State, zeroed
from ...geometry.shortlists import NO_CENTER
from ...model.limits import Limits
from ...typing import FloatArray

NONE = -1

_ROUNDING = 1e-14  # of a distance and a price: a smaller gain moves no load


class Arcs(State):
    """Those of point i run from ``first[i]`` to ``first[i + 1]``. From ``stop[i]`` on they are waiting."""

    first: Ints
    stop: Ints
    point: ShortInts
    cluster: ShortInts
    distance: Floats
    load: ShortInts
    # The arcs that carry load to one cluster form a doubly linked list.
    after: ShortInts
    before: ShortInts
    # All arcs, grouped by cluster.
    incoming: ShortInts


class Nodes(State):
    lower: Ints
    upper: Ints
    prices: Floats
    quota: Ints
    excess: Ints
    head: Ints  # of the cluster's list of arcs with load
    first_incoming: Ints

    # Dijkstra's search. Marks hold the number of the search that set them, so nothing is cleared.
    search: int
    point_mark: Ints
    mark: Ints
    length: Floats
    place: Ints  # in the heap, or NONE once settled
    heap: Ints
    heap_size: int
    settled: Ints
    # The path to a cluster ends with load that moves from one arc of a point to another.
    emptied: Ints
    filled: Ints

    done: int  # of the clusters or points that are being worked through
    moved: int  # points that have taken a new arc
    work: int  # in about nanoseconds


def new_arcs(n_points: int, room: int) -> Arcs:
    names = ("point", "cluster", "load", "after", "before", "incoming")
    columns = {name: np.empty(room, np.int32) for name in names}
    first, stop = np.zeros((2, n_points + 1), np.int64)
    return Arcs(first=first, stop=stop, distance=np.empty(room), **columns)


def new_nodes(n_points: int, limits: Limits, prices: FloatArray) -> Nodes:
    return Nodes(
        lower=np.array(limits.lower, np.int64),
        upper=np.array(limits.upper, np.int64),
        prices=np.array(prices, np.float64),
        point_mark=np.zeros(n_points, np.int64),
        length=np.empty(len(limits)),
        **zeroed("quota excess head first_incoming mark place heap settled emptied filled", len(limits) + 1),
    )


@kernel
def extend(old: Arcs, new: Arcs, points: Ints, clusters: Ints, distances: Floats) -> None:
    """Copy ``old`` to ``new``, and add the given arcs that it lacks, which are sorted by point."""
    count = at = 0
    for i in range(len(old.first) - 1):
        for arc in range(old.first[i], old.first[i + 1]):
            new.point[count], new.cluster[count] = i, old.cluster[arc]
            new.distance[count], new.load[count] = old.distance[arc], old.load[arc]
            count += 1
        known = new.stop[i] = count
        while at < len(points) and points[at] == i:
            lacking = clusters[at] != NO_CENTER
            for arc in range(new.first[i], known):
                lacking &= new.cluster[arc] != clusters[at]
            if lacking:
                new.point[count], new.cluster[count] = i, clusters[at]
                new.distance[count], new.load[count] = distances[at], 0
                count += 1
            at += 1
        new.first[i + 1] = count


@inner
def add_load(arcs: Arcs, nodes: Nodes, arc: int, amount: int) -> None:
    j = arcs.cluster[arc]
    if arcs.load[arc] == 0:
        arcs.before[arc], arcs.after[arc] = NONE, nodes.head[j]
        if nodes.head[j] != NONE:
            arcs.before[nodes.head[j]] = arc
        nodes.head[j] = arc
    arcs.load[arc] += amount
    if arcs.load[arc] == 0:
        before, after = arcs.before[arc], arcs.after[arc]
        if before == NONE:
            nodes.head[j] = after
        else:
            arcs.after[before] = after
        if after != NONE:
            arcs.before[after] = before


@inner
def bring_into_play(arcs: Arcs, nodes: Nodes, i: int) -> int:
    """Return the cheapest of a point's waiting arcs if it beats those in play, and otherwise NONE."""
    best, least = NONE, inf
    for arc in range(arcs.first[i], arcs.first[i + 1]):
        price = nodes.prices[arcs.cluster[arc]]
        priced = arcs.distance[arc] + price
        if arc < arcs.stop[i]:
            least = min(least, priced - _ROUNDING * (arcs.distance[arc] + abs(price)))
        elif priced < least:
            best, least = arc, priced
    arcs.stop[i] = arcs.first[i + 1]
    return best


@kernel
def link(arcs: Arcs, nodes: Nodes) -> None:
    """Group the arcs by cluster."""
    k, count = len(nodes.upper), arcs.first[len(arcs.first) - 1]
    for j in range(k + 1):
        nodes.head[j], nodes.first_incoming[j] = NONE, 0
    for arc in range(count):
        nodes.first_incoming[arcs.cluster[arc]] += 1
        if arcs.load[arc] > 0:
            amount, arcs.load[arc] = arcs.load[arc], 0
            add_load(arcs, nodes, arc, amount)
    for j in range(k):
        nodes.first_incoming[j + 1] += nodes.first_incoming[j]
    for arc in range(count - 1, -1, -1):
        nodes.first_incoming[arcs.cluster[arc]] -= 1
        arcs.incoming[nodes.first_incoming[arcs.cluster[arc]]] = arc
    nodes.done = 0


@kernel
def begin(arcs: Arcs, nodes: Nodes, loads: Ints) -> None:
    """Establish the invariant: each point takes its cheapest arc, and each cluster the quota of its price."""
    for i in range(len(loads)):
        best = bring_into_play(arcs, nodes, i)
        arcs.load[best] = loads[i]
        nodes.excess[arcs.cluster[best]] += loads[i]
    for j in range(len(nodes.upper)):
        size, price = nodes.excess[j], nodes.prices[j]
        wanted = nodes.upper[j] if price > 0 else nodes.lower[j] if price < 0 else size
        nodes.quota[j] = max(nodes.lower[j], min(nodes.upper[j], wanted))
        nodes.excess[j] -= nodes.quota[j]


@kernel
def levels(arcs: Arcs, nodes: Nodes, out: Floats) -> None:
    """Each point's least distance plus price over its arcs."""
    for i in range(len(out)):
        out[i] = inf
        for arc in range(arcs.first[i], arcs.first[i + 1]):
            out[i] = min(out[i], arcs.distance[arc] + nodes.prices[arcs.cluster[arc]])
