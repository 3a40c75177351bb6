"""Establishes the invariant from any prices: :func:`clear`, :func:`place` every point, then :func:`begin`."""

from math import inf

from ..._compiled.jit import inner, kernel
from ..._compiled.lanes import (
    LANES,
    column_of,
    copy_codes,
    least,
    load,
    maximum,
    minimum,
    splat,
    splat_index,
    store,
    store_codes,
    where,
)
from ...geometry.kernels import BATCH
from .network import NONE, Network, measure_rows


@kernel
def clear(net: Network) -> None:
    """Forget the last assignment, and take up the present centres and prices."""
    k = len(net.upper)
    for j in range(k):
        net.start_prices[j] = net.prices[j]
        net.latest[j] = NONE
        for f in range(net.centers.shape[1]):
            net.panel[f, j] = net.centers[j, f]
    for j in range(0, net.cost.shape[1], LANES):
        for a in range(len(net.cost)):
            store(net.cost, (a, j), splat(inf))
        for a in range(k):
            store(net.cutoff, (a, j), splat(-inf))
    net.prices[k] = 0.0
    net.n_parcels = len(net.points)
    net.n_lists = net.source = 0


@kernel
def place(net: Network, thread: int, start: int, stop: int, measured: bool) -> None:
    """Put the points from ``start`` to ``stop`` in their cheapest clusters, and offer them to the arcs.

    ``measured`` says that the stored distances are already those to the present centres.
    """
    distances, width = net.distances, net.panel.shape[1]
    block = thread * (len(net.upper) + 1)
    for first in range(start, stop, BATCH):
        count = min(BATCH, stop - first)
        at = first if net.stored else thread * BATCH
        if not measured:
            measure_rows(net, first, count, at)
        for row in range(at, at + count):
            best, second, blocks = splat(inf), splat(inf), splat_index(0)
            for j in range(0, width, LANES):
                values = load(distances, (row, j)) + load(net.prices, j)
                blocks = where(values < best, splat_index(j), blocks)
                second = minimum(second, maximum(values, best))
                best = minimum(values, best)
            value = least(best)
            i, a = first + row - at, column_of(best, value, blocks)
            store_codes(net.margins, (i, 0), where(1 << (a & LANES - 1), second, best) - value)
            net.cluster[i], net.amount[i], net.sibling[i] = a, net.loads[i], NONE
            net.own[i] = distances[row, a]
        for row in range(at, at + count):
            i = first + row - at
            a, own = block + net.cluster[i], splat(net.own[i])
            for j in range(0, width, LANES):
                costs, known = load(distances, (row, j)) - own, load(net.cost, (a, j))
                cheaper = costs < known
                if cheaper:
                    store(net.cost, (a, j), minimum(costs, known))
                    store(net.holder, (a, j), where(cheaper, splat_index(i), load(net.holder, (a, j))))


@inner
def link_sink(net: Network, j: int) -> None:
    """A quota rises along the arc to the sink, and falls along the arc from it."""
    sink = len(net.upper)
    net.cost[j, sink] = 0.0 if net.quota[j] < net.upper[j] else inf
    net.cost[sink, j] = 0.0 if net.quota[j] > net.lower[j] else inf


@kernel
def begin(net: Network) -> None:
    """Merge the threads' arcs, group the parcels by cluster, and set the quotas that the prices imply."""
    k, n = len(net.upper), len(net.points)
    net.work += n * (30 + (net.points.shape[1] + 10) * (net.panel.shape[1] + 16) // 20) + k * k
    for row in range(k + 1, len(net.cost)):
        a = row % (k + 1)
        for b in range(k):
            if net.cost[row, b] < net.cost[a, b]:
                net.cost[a, b], net.holder[a, b] = net.cost[row, b], net.holder[row, b]
    for j in range(k + 1):
        net.excess[j] = net.member_start[j] = 0
    for i in range(n):
        net.excess[net.cluster[i]] += net.amount[i]
        net.member_start[net.cluster[i]] += 1
    for j in range(k):
        size, price = net.excess[j], net.prices[j]
        wanted = net.upper[j] if price > 0 else net.lower[j] if price < 0 else size
        net.quota[j] = max(net.lower[j], min(net.upper[j], wanted))
        net.excess[j] -= net.quota[j]
        net.excess[k] -= net.excess[j]
        net.member_start[j + 1] += net.member_start[j]
        link_sink(net, j)
    for i in range(n - 1, -1, -1):
        at = net.member_start[net.cluster[i]] - 1
        net.member_start[net.cluster[i]] = at
        net.members[at] = i
        copy_codes(net.member_margins, (at, 0), net.margins, (i, 0))
