"""Repairs the sizes: each shortest path carries load from a node above its quota to one below."""

from math import inf

from ..._compiled.jit import inner, kernel
from ..._compiled.lanes import LANES, column_of, least, load, minimum, splat, splat_index, store, where
from .arcs import deliver, refresh
from .network import Network
from .start import link_sink


@inner
def _relax(net: Network, a: int, offset: float) -> int:
    """Extend the paths through node ``a``, and return the nearest node that is not settled.

    An infinite ``offset`` extends none.
    """
    best, blocks = splat(inf), splat_index(0)
    for j in range(0, len(net.tentative), LANES):
        through = load(net.cost, (a, j)) + load(net.barrier, j) + offset
        known = load(net.tentative, j)
        store(net.parent, j, where(through < known, splat_index(a), load(net.parent, j)))
        known = minimum(through, known)
        store(net.tentative, j, known)
        blocks = where(known < best, splat_index(j), blocks)
        best = minimum(known, best)
    return column_of(best, least(best), blocks)


@inner
def _search(net: Network, source: int) -> int:
    """Dijkstra's method up to the first node below its quota. Raises the prices so that the path is free."""
    sink = len(net.upper)
    for j in range(0, len(net.tentative), LANES):
        store(net.tentative, j, splat(inf))
        store(net.barrier, j, load(net.prices, j))
    node, length, n_settled = source, 0.0, 0
    while net.excess[node] >= 0:
        net.settled[n_settled], net.reached[node] = node, length
        n_settled += 1
        net.tentative[node] = net.barrier[node] = inf
        node = _relax(net, node, length - net.prices[node])
        while True:
            if net.tentative[node] == inf:
                raise AssertionError("The size limits cannot be met.")
            a = net.parent[node]
            if a == sink or node == sink or net.amount[net.holder[a, node]] > 0:
                break
            refresh(net, a, node)
            shortest = inf
            for at in range(n_settled):
                a = net.settled[at]
                through = net.cost[a, node] + net.prices[node] + (net.reached[a] - net.prices[a])
                if through < shortest:
                    shortest, net.parent[node] = through, a
            net.tentative[node] = shortest
            node = _relax(net, source, inf)
        length = max(length, net.tentative[node])  # Rounding can make an arc slightly negative.
    for at in range(n_settled):
        net.prices[net.settled[at]] += length - net.reached[net.settled[at]]
    net.work += n_settled * (30 + sink // 2)
    return node


@inner
def _push(net: Network, source: int, target: int) -> None:
    """Send as much as the path to ``target`` carries."""
    sink = len(net.upper)
    amount, b = min(net.excess[source], -net.excess[target]), target
    while b != source:
        a = net.parent[b]
        if b == sink:
            amount = min(amount, net.upper[a] - net.quota[a])
        elif a == sink:
            amount = min(amount, net.quota[b] - net.lower[b])
        else:
            amount = min(amount, net.amount[net.holder[a, b]])
        b = a
    net.excess[source] -= amount
    net.excess[target] += amount
    b = target
    while b != source:  # From the far end, so that no delivery replaces a holder that is still to move.
        a = net.parent[b]
        if a == sink or b == sink:
            net.quota[min(a, b)] += amount if b == sink else -amount
            link_sink(net, min(a, b))
        else:
            parcel = net.holder[a, b]
            net.amount[parcel] -= amount
            deliver(net, net.point[parcel], b, amount)
        b = a


@kernel
def repair(net: Network, work_limit: int) -> bool:
    """Whether the assignment is optimal. If not, the work limit was reached or the parcels need more room."""
    k = len(net.upper)
    idle = 0
    while idle <= k:
        if net.excess[net.source] > 0:
            if net.work > work_limit or net.n_parcels + k > len(net.point):
                return False
            _push(net, net.source, _search(net, net.source))
            idle = 0
        else:
            idle += 1
        net.source = net.source + 1 if net.source < k else 0
    for j in range(k):
        price = net.prices[j] - net.prices[k]
        price = min(price, 0.0) if net.quota[j] < net.upper[j] else price
        net.prices[j] = max(price, 0.0) if net.quota[j] > net.lower[j] else price
    net.prices[k] = 0.0
    return True


@kernel
def total_cost(net: Network) -> float:
    total = 0.0
    for parcel in range(net.n_parcels):
        total += net.amount[parcel] * net.own[parcel]
    return total
