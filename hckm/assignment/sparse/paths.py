"""Repairs the sizes by shortest paths, each of which looks only as far as it must.

A search from a cluster above its quota runs forwards (direction +1) and raises prices. One from a cluster
below it runs backwards (−1) and lowers them. It ends at a cluster that is off the other way, or at one whose
quota may give way once its price has reached zero.
"""

from math import inf

from ..._compiled.jit import inner, kernel
from ..._compiled.state import Ints
from .graph import NONE, Arcs, Nodes, add_load, bring_into_play


@inner
def _lift(nodes: Nodes, j: int, at: int) -> None:
    heap, length = nodes.heap, nodes.length
    while at > 0 and length[heap[(at - 1) >> 1]] > length[j]:
        heap[at] = heap[(at - 1) >> 1]
        nodes.place[heap[at]], at = at, (at - 1) >> 1
    heap[at], nodes.place[j] = j, at


@inner
def _pop(nodes: Nodes) -> int:
    heap, top, at = nodes.heap, nodes.heap[0], 0
    size = nodes.heap_size = nodes.heap_size - 1
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += nodes.length[heap[child + 1]] < nodes.length[heap[child]]
        if child == size:
            break
        heap[at] = heap[child]
        nodes.place[heap[at]], at = at, child
    _lift(nodes, heap[size], at)
    nodes.place[top] = NONE
    return top


@inner
def _reach(nodes: Nodes, j: int, length: float, emptied: int, filled: int) -> None:
    if nodes.mark[j] != nodes.search:
        nodes.mark[j], nodes.place[j] = nodes.search, nodes.heap_size
        nodes.heap_size += 1
    nodes.length[j], nodes.emptied[j], nodes.filled[j] = length, emptied, filled
    _lift(nodes, j, nodes.place[j])


@inner
def _forwards(arcs: Arcs, nodes: Nodes, a: int, bound: float) -> float:
    """Follow the load that could leave ``a``. ``bound`` is the shortest way to an end that is known."""
    held, start, search = nodes.head[a], nodes.length[a], nodes.search
    while held != NONE:
        i = arcs.point[held]
        if nodes.point_mark[i] != search:
            nodes.point_mark[i] = search
            offset = start - (arcs.distance[held] + nodes.prices[a])
            for arc in range(arcs.first[i], arcs.stop[i]):
                b = arcs.cluster[arc]
                length = max(start, arcs.distance[arc] + nodes.prices[b] + offset)
                if length < bound and (nodes.mark[b] != search or length < nodes.length[b]):
                    _reach(nodes, b, length, held, arc)
                    bound = length if nodes.excess[b] < 0 else bound
            nodes.work += 20 + 3 * (arcs.stop[i] - arcs.first[i])
        held = arcs.after[held]
    return bound


@inner
def _backwards(arcs: Arcs, nodes: Nodes, b: int, bound: float) -> None:
    """Follow the load that could come to ``b``."""
    start = nodes.length[b]
    for at in range(nodes.first_incoming[b], nodes.first_incoming[b + 1]):
        arc = arcs.incoming[at]
        i, there = arcs.point[arc], arcs.distance[arc] + nodes.prices[b]
        for held in range(arcs.first[i], arcs.stop[i] if arc < arcs.stop[i] else 0):
            if arcs.load[held] > 0:
                a = arcs.cluster[held]
                length = start + max(0.0, there - (arcs.distance[held] + nodes.prices[a]))
                if length < bound and (nodes.mark[a] != nodes.search or length < nodes.length[a]):
                    _reach(nodes, a, length, held, arc)
        nodes.work += 10 + 2 * (arcs.stop[i] - arcs.first[i])


@inner
def _give(nodes: Nodes, j: int, direction: int) -> int:
    """How far the quota of cluster ``j`` can give way."""
    return nodes.upper[j] - nodes.quota[j] if direction > 0 else nodes.quota[j] - nodes.lower[j]


@inner
def _search(arcs: Arcs, nodes: Nodes, source: int, direction: int) -> int:
    """Return the end of the shortest path, and move the prices so that the path is free."""
    nodes.search += 1
    nodes.heap_size = 0
    _reach(nodes, source, 0.0, NONE, NONE)
    end, shortest, bound, n_settled, yields = NONE, inf, inf, 0, False
    while nodes.heap_size > 0 and nodes.length[nodes.heap[0]] < shortest:
        j = _pop(nodes)
        if direction * nodes.excess[j] < 0:
            end, shortest, yields = j, nodes.length[j], False
            break
        nodes.settled[n_settled] = j
        n_settled += 1
        if _give(nodes, j, direction) > 0 and nodes.length[j] + abs(nodes.prices[j]) < shortest:
            end, shortest, yields = j, nodes.length[j] + abs(nodes.prices[j]), True
            bound = min(bound, shortest)
        if direction > 0:
            bound = _forwards(arcs, nodes, j, bound)
        else:
            _backwards(arcs, nodes, j, bound)
    if end == NONE:
        raise AssertionError("The size limits cannot be met.")
    for j in nodes.settled[:n_settled]:
        nodes.prices[j] += direction * (shortest - nodes.length[j])
        if _give(nodes, j, direction) > 0 and direction * nodes.prices[j] > 0:  # by rounding
            nodes.prices[j] = 0.0
    if yields:
        nodes.prices[end] = 0.0
    nodes.work += 100 * n_settled
    return end


@inner
def _push(arcs: Arcs, nodes: Nodes, source: int, end: int, direction: int) -> None:
    yields = direction * nodes.excess[end] >= 0
    room = _give(nodes, end, direction) if yields else abs(nodes.excess[end])
    towards_source = nodes.emptied if direction > 0 else nodes.filled
    amount, j = min(abs(nodes.excess[source]), room), end
    while j != source:
        amount, j = min(amount, arcs.load[nodes.emptied[j]]), arcs.cluster[towards_source[j]]
    j = end
    while j != source:
        add_load(arcs, nodes, nodes.emptied[j], -amount)
        add_load(arcs, nodes, nodes.filled[j], amount)
        j = arcs.cluster[towards_source[j]]
    nodes.excess[source] -= direction * amount
    if yields:
        nodes.quota[end] += direction * amount
    else:
        nodes.excess[end] += direction * amount


@kernel
def repair(arcs: Arcs, nodes: Nodes, order: Ints, work_limit: int) -> bool:
    """Whether the assignment is optimal on these arcs. If not, the work limit was reached."""
    k = len(order)
    while nodes.done < 2 * k:
        source, direction = order[nodes.done % k], 1 if nodes.done < k else -1
        while direction * nodes.excess[source] > 0:
            if nodes.work > work_limit:
                return False
            _push(arcs, nodes, source, _search(arcs, nodes, source, direction), direction)
        nodes.done += 1
    return True


@kernel
def admit(arcs: Arcs, nodes: Nodes, order: Ints, work_limit: int) -> bool:
    """Bring the waiting arcs of the points in ``order`` into play, unless the work limit is reached first.

    The sizes are repaired after each point. That mends the prices, which often keeps the next points where
    they are. If all moved at once, thousands might rush to one cheap cluster, and each would need a path to
    leave it.
    """
    while nodes.done < len(order):
        if nodes.work > work_limit:
            return False
        i, nodes.done = order[nodes.done], nodes.done + 1
        best = bring_into_play(arcs, nodes, i)
        if best == NONE:
            continue
        nodes.moved += 1
        for arc in range(arcs.first[i], arcs.stop[i]):
            amount = arcs.load[arc]
            if amount > 0 and arc != best:
                add_load(arcs, nodes, arc, -amount)
                add_load(arcs, nodes, best, amount)
                nodes.excess[arcs.cluster[arc]] -= amount
                nodes.excess[arcs.cluster[best]] += amount
        for direction in (1, -1):
            for arc in range(arcs.first[i], arcs.stop[i]):
                source = arcs.cluster[arc]
                while direction * nodes.excess[source] > 0:
                    _push(arcs, nodes, source, _search(arcs, nodes, source, direction), direction)
    return True
