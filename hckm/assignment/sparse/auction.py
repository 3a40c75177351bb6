"""Bertsekas's auction with ε-scaling, for prices that must change much across a whole instance.

Shortest paths are slow there, since each carries one point and looks at most of the clusters. Any prices are
a valid start for them, so this affects only the time.

A cluster has two *racks* of seats: rack j for its lower limit, and rack k + j for the rest. Each unit of load
bids for a seat, and *fillers* bid for those of the second kind, so that there are as many bidders as seats.
"""

from math import inf

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.lanes import LANES, add_square, load, splat, store
from ..._compiled.state import Floats, FloatTable, Ints, Points, State
from ...budget import PAUSE
from ...clock import Clock
from ...geometry.distances import frozen, panel_of
from ...geometry.duplicates import Merged
from ...geometry.index import MOST_FOR_A_TREE, CenterIndex
from ...geometry.metric.costs import raised
from ...geometry.shortlists import NO_CENTER, Piece, offer, rate_of
from ...geometry.tree import Branches, Tree, find, reprice
from ...model.limits import Limits
from ...typing import FloatArray
from ..samples import sample_limits

_EMPTY, _FILLER = -1, -2
_LISTED, _SHRINK = 12, 6.0
_FIRST_STEP, _LAST_STEP = 0.005, 0.02  # of the diameter's cost, and of a point's share of a short spacing
# Bidders for each cluster where loads are scaled down, in few and in many dimensions. In many, each path that
# mends the rounding looks at most of the clusters.
_IN_FEW, _IN_MANY = 6, 16
# The last few bidders would take most of the time, while paths seat them quickly.
_LEFT_STANDING = 8
_MOST_WORK, _MOST_SCANS = 30_000, 10  # for each seat at each step. A scan measures all centres.


class _Auction(State):
    points: Points
    prices: Floats  # of each cluster's cheapest seat
    panel: FloatTable  # the centres, in dimensions where a tree rules out too little
    lanes: Floats
    first: Ints  # seat of each rack, which is a heap with the lowest bid on top
    bids: Floats
    holders: Ints
    cheapest: Ints  # a tournament of the racks that fillers may use, with the winner at 1
    floors: Floats  # what a point pays at least outside its shortlist: prices only rise
    bidders: Ints  # a ring
    turn: int
    n_bidders: int
    step: float
    work: int
    scan_work: int


def auction_prices(
    data: Merged, limits: Limits, centers: FloatArray, prices: FloatArray, clock: Clock
) -> FloatArray:
    """Nearly optimal prices, or the given ones where an auction does not suit."""
    points, loads, n, k = frozen(data.points), data.units, len(data.points), len(limits)
    few = centers.shape[1] <= MOST_FOR_A_TREE
    if (total := data.total_load) > (most := max(n, (_IN_FEW if few else _IN_MANY) * k)):
        loads = np.diff(loads.cumsum() * most // total, prepend=0)
        limits, total = sample_limits(limits, most, total, allow_empty=True), most
    tree = Tree(centers, data.metric)
    lists = CenterIndex(centers, data.rates, clock, data.metric).cheapest(points, min(_LISTED, k))
    piece = lists.piece(np.arange(n), 0, n, data.rates)
    upper = limits.upper
    if upper.sum() > 3 * total:  # Seats that will hardly be wanted would only occupy the fillers.
        wanted = np.bincount(lists.centers[:, 0], loads, k).astype(np.int64)
        upper = np.minimum(upper, np.maximum(wanted, limits.lower) + total // k + 1)
    spacings = lists.priced[:, -1] - lists.priced[:, 0]
    if upper.sum() < total or not spacings.any() or (upper > 0).sum() < 2:
        return prices
    seats, fillers = np.concatenate([limits.lower, upper - limits.lower]), upper.sum() - total
    bidders = np.concatenate([np.arange(n).repeat(loads), np.full(fillers, _FILLER)])
    auction = _Auction(
        points=points,
        panel=np.empty((0, 0)) if few else panel_of(centers),
        lanes=np.empty(LANES),
        prices=np.where(upper > 0, 0.0, inf),
        first=np.concatenate([[0], seats.cumsum()]),
        bids=np.zeros(len(bidders)),
        holders=np.empty(len(bidders), np.int64),
        cheapest=np.arange(2 * k),
        floors=lists.priced[:, -1].copy(),
    )
    auction.scan_work = auction.panel.size // 8 + auction.panel.shape[1]
    tree.set_prices(auction.prices)
    step = _FIRST_STEP * data.metric.raised(np.square(np.ptp(np.vstack([points, centers]), axis=0)).sum())
    step *= 1.0 if data.rates is None else np.median(data.rates)
    finest = max(_LAST_STEP * np.quantile(spacings[spacings > 0], 0.1) * k / total, 1e-13 * step)
    while step > finest:
        auction.step, auction.bidders, auction.n_bidders = step, bidders.copy(), len(bidders)
        auction.turn = 0
        _vacate(auction)
        auction.work, most = 0, (_MOST_WORK + _MOST_SCANS * auction.scan_work) * len(bidders)
        while auction.work < most and not _bid(auction, tree.branches, piece, auction.work + PAUSE):
            clock.check(PAUSE)
        clock.check(auction.work % PAUSE)
        step /= _SHRINK
    found = auction.prices
    level = auction.bids[auction.first[auction.cheapest[1]]] if seats[k:].any() else found.min()
    # Within a step of the fillers' level a price is meant to be zero.
    found = np.where(upper > 0, found, found[upper > 0].max()) - level
    return np.where((np.abs(found) <= 2 * auction.step) & (limits.lower < limits.upper), 0.0, found)


@inner
def _lowest(auction: _Auction, rack: int) -> float:
    return auction.bids[auction.first[rack]] if auction.first[rack] < auction.first[rack + 1] else inf


@inner
def _play(auction: _Auction, match: int) -> None:
    a, b = auction.cheapest[2 * match], auction.cheapest[2 * match + 1]
    auction.cheapest[match] = a if _lowest(auction, a) <= _lowest(auction, b) else b


@kernel
def _vacate(auction: _Auction) -> None:
    for rack in range(len(auction.first) - 1):
        for seat in range(auction.first[rack], auction.first[rack + 1]):
            auction.bids[seat], auction.holders[seat] = auction.bids[auction.first[rack]], _EMPTY
    for match in range(len(auction.prices) - 1, 0, -1):
        _play(auction, match)


@inner
def _seat(auction: _Auction, rack: int, bidder: int, bid: float) -> None:
    """Give the cheapest seat of a rack to the bidder. Its holder bids next."""
    bids, holders, first = auction.bids, auction.holders, auction.first[rack]
    if holders[first] != _EMPTY:
        auction.bidders[(auction.turn + auction.n_bidders) % len(bids)] = holders[first]
        auction.n_bidders += 1
    at, stop = first, auction.first[rack + 1]
    while 2 * at - first + 1 < stop:
        child = 2 * at - first + 1
        child += child + 1 < stop and bids[child + 1] < bids[child]
        if bids[child] >= bid:
            break
        bids[at], holders[at], at = bids[child], holders[child], child
    bids[at], holders[at] = bid, bidder
    match = rack >> 1 if rack >= len(auction.prices) else 0
    while match > 0 and auction.cheapest[match] == rack:
        _play(auction, match)
        match >>= 1


@inner
def _find_among_all(auction: _Auction, tree: Branches, lists: Piece, i: int) -> None:
    panel, rate, last = auction.panel, rate_of(lists, i), lists.priced.shape[1] - 1
    for base in range(0, panel.shape[1], LANES):
        squares = splat(0.0)
        for f in range(len(panel)):
            squares = add_square(squares, auction.points[i, f], load(panel, (f, base)))
        store(auction.lanes, 0, squares)
        for lane in range(LANES if tree.general else 0):
            auction.lanes[lane] = raised(auction.lanes[lane], tree.power, tree.radius)
        store(auction.lanes, 0, rate * load(auction.lanes, 0))
        for j in range(base, min(base + LANES, len(auction.prices))):
            if auction.lanes[j - base] + auction.prices[j] < lists.priced[i, last]:
                offer(lists, i, j, auction.lanes[j - base], auction.lanes[j - base] + auction.prices[j])


@kernel
def _bid(auction: _Auction, tree: Branches, lists: Piece, work_limit: int) -> bool:
    """Take bids up to the work limit, and say whether nearly every bidder has a seat."""
    k, prices, length = len(auction.prices), auction.prices, lists.centers.shape[1]
    while auction.n_bidders > _LEFT_STANDING and auction.work < work_limit:
        i = auction.bidders[auction.turn]
        auction.work += 60
        if i == _FILLER:
            rack = auction.cheapest[1]
            j, bid = rack - k, _lowest(auction, rack)
        else:
            j, best, second = NO_CENTER, inf, inf
            for at in range(length):
                priced = lists.distances[i, at] + prices[lists.centers[i, at]]
                j = lists.centers[i, at] if priced < best else j
                best, second = min(best, priced), min(second, max(best, priced))
            if best > auction.floors[i] + auction.step:
                for at in range(length):
                    lists.priced[i, at] = inf
                if auction.panel.size:
                    _find_among_all(auction, tree, lists, i)
                else:
                    auction.work += 30 * find(tree, auction.points, lists, i)
                auction.floors[i] = lists.priced[i, length - 1]
                auction.work += 200 + auction.scan_work
                continue
            needed, spare = _lowest(auction, j), _lowest(auction, k + j)
            rack = j if needed <= spare else k + j
            bid = min(prices[j] + max(min(second, auction.floors[i]) - best, 0.0), max(needed, spare))
        auction.turn, auction.n_bidders = (auction.turn + 1) % len(auction.bids), auction.n_bidders - 1
        _seat(auction, rack, i, bid + auction.step)
        price = min(_lowest(auction, j), _lowest(auction, k + j))
        if price > prices[j]:
            prices[j] = price
            reprice(tree, j, price)
    return auction.n_bidders <= _LEFT_STANDING
