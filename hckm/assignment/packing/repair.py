"""Brings a partition within its limits by an auction.

Each cluster has a fine for a unit above its limits, and one for a unit below. A cluster that breaks a limit
raises its fine by an increment, and makes the exchange that then pays best, if any does. The breach thus
travels cheaply to a cluster with room for it. The increment grows, so that at last only the packing counts.
"""

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import Floats, FloatTable, Ints, IntTable, State
from ...geometry.kernels import distance
from .exchanges import Partition, breach, cost_change, exchange, keep_least, random_bits

_NEAR, _FAR, _OFFERS = 10, 2, 10
_HIGHEST_FINE = 1e60
_END = -1


class Auction(State):
    above: Floats
    below: Floats
    increment: float
    growth: float
    mean_load: float
    turn: int

    # The points of each cluster that have a load, as a doubly linked list.
    head: Ints
    after: Ints
    before: Ints

    partners: Ints
    partner_keys: Floats
    offers: IntTable  # the points that either side of a pair offers, and then nobody
    offer_keys: FloatTable

    # The best exchange so far.
    gain: float
    leaving: int
    coming: int
    partner: int


def auction_for(part: Partition, point_cost: float) -> Auction:
    n, k = part.nobody, len(part.upper)
    mean_load = max(float(part.loads.sum()) / n, 1e-9)
    increment = 0.4 * point_cost / mean_load
    auction = Auction(
        above=np.maximum(part.prices, increment),
        below=np.maximum(-part.prices, increment),
        increment=increment,
        growth=1 + 0.05 / (k + 10),
        mean_load=mean_load,
        head=np.full(k, _END),
        after=np.empty(n, np.int64),
        before=np.empty(n, np.int64),
        partners=np.empty(_NEAR + _FAR, np.int64),
        partner_keys=np.empty(_NEAR),
        offers=np.empty((2, _OFFERS + 1), np.int64),
        offer_keys=np.empty((2, _OFFERS)),
    )
    _link_all(part, auction)
    return auction


@inner
def _link(auction: Auction, i: int, a: int) -> None:
    auction.before[i], auction.after[i] = _END, auction.head[a]
    if auction.head[a] != _END:
        auction.before[auction.head[a]] = i
    auction.head[a] = i


@kernel
def _link_all(part: Partition, auction: Auction) -> None:
    for i in range(part.nobody):
        if part.loads[i] > 0:
            _link(auction, i, part.labels[i])


@inner
def _relink(auction: Auction, i: int, a: int, b: int) -> None:
    before, after = auction.before[i], auction.after[i]
    if before == _END:
        auction.head[a] = after
    else:
        auction.after[before] = after
    if after != _END:
        auction.before[after] = before
    _link(auction, i, b)


@inner
def _offer(part: Partition, auction: Auction, side: int, a: int, b: int) -> int:
    """List the points of ``a`` that lie best for ``b``. The choice is blurred as the increment grows."""
    count, i, blur = 0, auction.head[a], auction.increment * auction.mean_load / 2**48
    while i != _END:
        gap = distance(part.points, i, part.centers, b) - distance(part.points, i, part.centers, a)
        key = part.masses[i] * gap + blur * random_bits(part)
        count = keep_least(auction.offer_keys[side], auction.offers[side], count, key, i)
        i = auction.after[i]
    auction.offers[side, count] = part.nobody
    part.work += part.count[a] * (20 + part.points.shape[1])
    return count + 1


@inner
def _fine(part: Partition, auction: Auction, a: int, load: int) -> float:
    return (auction.above[a] if load > part.upper[a] else auction.below[a]) * breach(part, a, load)


@inner
def _haggle(part: Partition, auction: Auction, a: int, b: int) -> None:
    """Note the best exchange with ``b`` that moves the load of ``a`` towards its limits."""
    ours, theirs = _offer(part, auction, 0, a, b), _offer(part, auction, 1, b, a)
    sign = 1 if part.load[a] > part.upper[a] else -1
    paid = _fine(part, auction, a, part.load[a]) + _fine(part, auction, b, part.load[b])
    for i in auction.offers[0, :ours]:
        for j in auction.offers[1, :theirs]:
            moved = part.loads[i] - part.loads[j]
            emptied = a if j == part.nobody else b
            if sign * moved <= 0 or (max(i, j) == part.nobody and part.count[emptied] <= part.fewest):
                continue
            fined = _fine(part, auction, a, part.load[a] - moved) + _fine(
                part, auction, b, part.load[b] + moved
            )
            gain = paid - fined - cost_change(part, i, a, j, b)
            if gain > auction.gain:
                auction.gain, auction.leaving, auction.coming, auction.partner = gain, i, j, b
    part.work += ours * theirs * (6 + part.points.shape[1])


@inner
def _settle(part: Partition, auction: Auction, a: int) -> None:
    """Make the best exchange with the nearest clusters, or with a few random ones."""
    k, count = len(part.upper), 0
    for b in range(k):
        if b != a:
            gap = distance(part.centers, a, part.centers, b)
            count = keep_least(auction.partner_keys, auction.partners, count, gap, b)
    for _ in range(min(_FAR, k - 1 - count)):
        auction.partners[count] = (a + 1 + random_bits(part) % (k - 1)) % k
        count += 1
    fines = auction.above if part.load[a] > part.upper[a] else auction.below
    fines[a] += auction.increment
    auction.increment = min(auction.increment * auction.growth, _HIGHEST_FINE)
    auction.gain = 0.0
    for b in auction.partners[:count]:
        _haggle(part, auction, a, b)
    part.work += 100 + k * (3 + part.points.shape[1])
    if auction.gain == 0:
        return
    i, j, b = auction.leaving, auction.coming, auction.partner
    exchange(part, i, a, j, b, cost_change(part, i, a, j, b))
    if i != part.nobody:
        _relink(auction, i, a, b)
    if j != part.nobody:
        _relink(auction, j, b, a)


@kernel
def bid(part: Partition, auction: Auction, work_limit: int) -> None:
    """Go on until every cluster is within its limits, or the work reaches its limit."""
    while part.broken > 0 and part.work < work_limit:
        auction.turn = (auction.turn + 1) % len(part.upper)
        if breach(part, auction.turn, part.load[auction.turn]) > 0:
            _settle(part, auction, auction.turn)
