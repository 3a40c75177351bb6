"""Keeps the cheapest parcel of each arc while parcels come and go.

Few arcs are ever used, and few parcels cross each. So an arc gets a shortlist only when a search needs it
after its holder has left, and the list holds only its cheapest parcels.
"""

from math import inf

from ..._compiled.jit import inner
from ..._compiled.lanes import LANES, code_of, load, minimum, prefetch, splat_index, store, where
from ...geometry.kernels import distance
from ...geometry.metric.costs import cost_of
from .network import NONE, Network, measure_rows


@inner
def _enlist(net: Network, a: int, b: int, parcel: int, cost: float) -> None:
    """Insert a parcel that beats the cutoff. A full list drops its worst entry, and lowers the cutoff."""
    which = net.shortlist[a, b]
    costs, parcels, length = net.listed_cost, net.listed_parcel, net.list_length[which]
    if length < costs.shape[1]:
        at = length
        while at > 0 and costs[which, at - 1] < cost:
            costs[which, at], parcels[which, at] = costs[which, at - 1], parcels[which, at - 1]
            at -= 1
        net.list_length[which] = length + 1
    else:
        net.cutoff[a, b] = max(cost, costs[which, 0])
        if cost >= costs[which, 0]:
            return
        at = 0
        while at + 1 < length and costs[which, at + 1] > cost:
            costs[which, at], parcels[which, at] = costs[which, at + 1], parcels[which, at + 1]
            at += 1
    costs[which, at], parcels[which, at] = cost, parcel


@inner
def _consider(net: Network, a: int, b: int, count: int) -> None:
    """List those parcels of the batch that beat the cutoff. Their scattered memory is all asked for first."""
    n, d = net.points.shape
    net.work += 30 * count
    if not net.stored:
        net.work += count * d
        for at in range(count):
            first = min(net.batch[at], n - 1)
            prefetch(net.amount, first)
            prefetch(net.own, first)
            prefetch(net.points, (first, d - 1))
            for f in range(0, min(d, 4 * LANES), LANES):
                prefetch(net.points, (first, f))
    for at in range(count):
        parcel = net.batch[at]
        i = parcel if parcel < n else net.point[parcel]
        rate = 1.0 if net.stored or not len(net.rates) else net.rates[i]
        if net.stored:
            there = net.distances[i, b]
        else:
            there = (
                cost_of(net, i, b, rate) if net.general else rate * distance(net.points, i, net.centers, b)
            )
        if there - net.own[parcel] < net.cutoff[a, b] and net.amount[parcel] > 0:
            _enlist(net, a, b, parcel, there - net.own[parcel])


@inner
def _rebuild(net: Network, a: int, b: int) -> None:
    """List the cheapest parcels of arc a→b. When all lists are in use, the oldest changes hands."""
    if net.cutoff[a, b] == -inf:
        which = net.n_lists % len(net.list_length)
        if net.n_lists > which:
            net.cutoff[net.list_arc[which, 0], net.list_arc[which, 1]] = -inf
        net.n_lists += 1
        net.shortlist[a, b], net.list_arc[which, 0], net.list_arc[which, 1] = which, a, b
    net.list_length[net.shortlist[a, b]] = 0
    net.cutoff[a, b] = inf
    # A first parcel costs at least its margin less the price gap, which rules out most without a distance.
    gap, batch = net.start_prices[b] - net.start_prices[a], net.batch
    at, stop, arrival = net.member_start[a], net.member_start[a + 1], net.latest[a]
    net.work += stop - at
    while at < stop or arrival != NONE:
        count, widest = 0, code_of(max(net.cutoff[a, b] + gap, 0.0))
        while count < len(batch) and arrival != NONE:
            batch[count], arrival = arrival, net.earlier[arrival]
            count += 1
        while count < len(batch) and at < stop:
            batch[count] = net.members[at]
            count += net.member_margins[at, b & (LANES - 1)] <= widest
            at += 1
        _consider(net, a, b, count)


@inner
def refresh(net: Network, a: int, b: int) -> None:
    """Find the new holder of an arc whose holder has left."""
    while True:
        if net.cutoff[a, b] > -inf:
            which = net.shortlist[a, b]
            top = net.list_length[which] - 1
            while top >= 0 and net.amount[net.listed_parcel[which, top]] == 0:
                top -= 1
            net.list_length[which] = top + 1
            if top >= 0:
                net.cost[a, b], net.holder[a, b] = net.listed_cost[which, top], net.listed_parcel[which, top]
                return
            if net.cutoff[a, b] == inf:
                net.cost[a, b] = inf
                return
        _rebuild(net, a, b)


@inner
def deliver(net: Network, i: int, a: int, amount: int) -> None:
    """Add an amount of point ``i`` to cluster ``a``, and offer it to the arcs that leave there."""
    parcel = i
    while parcel != NONE and net.cluster[parcel] != a:
        parcel = net.sibling[parcel]
    if parcel == NONE:
        parcel = net.n_parcels
        net.n_parcels += 1
        net.point[parcel], net.cluster[parcel], net.amount[parcel] = i, a, 0
        net.sibling[parcel], net.sibling[i] = net.sibling[i], parcel
        net.earlier[parcel], net.latest[a] = net.latest[a], parcel
    net.amount[parcel] += amount
    if net.amount[parcel] > amount:
        return
    row = i if net.stored else 0
    if not net.stored:
        measure_rows(net, i, 1, row)
        net.work += net.panel.size // 3
    net.work += 60 + net.panel.shape[1]
    own = net.own[parcel] = net.distances[row, a]
    for j in range(0, net.panel.shape[1], LANES):
        costs, known = load(net.distances, (row, j)) - own, load(net.cost, (a, j))
        store(net.holder, (a, j), where(costs < known, splat_index(parcel), load(net.holder, (a, j))))
        store(net.cost, (a, j), minimum(costs, known))
        listed = costs < load(net.cutoff, (a, j))
        if listed:
            for lane in range(LANES):
                if listed >> lane & 1:
                    _enlist(net, a, j + lane, parcel, net.distances[row, j + lane] - own)
