"""The *value* of a place: the least that a cluster there can cost, less the rewards of its points."""

from math import inf

from ..._compiled.heap import Heap, pop, push
from ..._compiled.jit import inner, kernel
from ..._compiled.state import Floats, FloatTable, Ints, IntTable, ShortInts, State

NONE = -1

_MOST_WHOLE, _MOST_STEPS = 120, 50_000  # items and steps of an exact knapsack. Beyond them, points are split.


class Market(State):
    """Place f has the pairs from ``starts[f]`` to ``starts[f + 1]``. A *kind* is a pair of limits."""

    starts: Ints
    points: ShortInts
    costs: Floats
    loads: Floats
    anchors: (
        Ints  # for each place, the pair that a cluster there must have, or empty if there is no such rule
    )
    lower: Floats  # of each kind
    counts: Ints
    upper: FloatTable  # of each kind at each place
    repeats: int  # whether a place may serve several clusters
    whole: int  # whether points cannot be split

    rewards: Floats  # one for each point, and then a fee for each place
    slope: Floats  # of the bound, along each of those
    prices: FloatTable  # of a unit of load, for each kind at each place. Any will do.
    values: FloatTable
    exact: IntTable  # whether a value is more than what the price proves
    last: Floats  # each kind's greatest value among those that it takes

    # The knapsack at hand, best item first.
    items: Ints
    gains: Floats
    shares: Floats
    trial: Floats
    count: int
    work: int


@inner
def _net(market: Market, pair: int) -> float:
    return market.costs[pair] - market.rewards[market.points[pair]]


@inner
def _priced_value(market: Market, kind: int, place: int) -> float:
    """A quick lower bound on the value, which replaces the limits by a price."""
    price = market.prices[kind, place]
    total = -price * (market.upper[kind, place] if price > 0 else market.lower[kind])
    for pair in range(market.starts[place], market.starts[place + 1]):
        total += min(_net(market, pair) + price * market.loads[market.points[pair]], 0.0)
    market.work += 10 + 3 * (market.starts[place + 1] - market.starts[place]) // 2
    return total


@inner
def _whole(market: Market, room: float, split: float) -> float:
    """Horowitz and Sahni's search for the best whole items. If it takes too long, ``split`` stays."""
    count, trial, first, load, value, best, steps = market.count, market.trial, 0, 0.0, 0.0, 1.0, 0
    while steps < _MOST_STEPS:
        at, more, bound = first, 0.0, value
        while at < count and load + more + market.loads[market.items[at]] <= room:
            more, bound, at = more + market.loads[market.items[at]], bound + market.gains[at], at + 1
        steps += 4 + at - first
        rest = market.gains[at] * (room - load - more) / market.loads[market.items[at]] if at < count else 0.0
        if bound + rest < best:
            trial[first:at], trial[at], load, value = 1.0, 0.0, load + more, bound
            first = min(at + 1, count)
            if at < count:
                continue
            best = value
            for item in range(count):
                market.shares[item] = trial[item]
        while first > 0 and trial[first - 1] == 0:
            first -= 1
        if first == 0:
            break
        trial[first - 1] = 0.0
        load, value = load - market.loads[market.items[first - 1]], value - market.gains[first - 1]
    market.work += 2 * steps
    return best if steps < _MOST_STEPS else split


@inner
def _value(market: Market, heap: Heap, kind: int, place: int, forced: int) -> float:
    """With the pair ``forced``, unless that is NONE. It leaves the other points taken in the knapsack."""
    anchor = market.anchors[place] if len(market.anchors) else NONE
    if len(market.anchors) and anchor == NONE:
        return inf
    value = load = wanted = 0.0
    for pair in (anchor, NONE if forced == anchor else forced):
        if pair != NONE:
            value, load = value + _net(market, pair), load + market.loads[market.points[pair]]
    room, need = market.upper[kind, place] - load, market.lower[kind] - load
    heap.size = market.count = 0
    for gaining in (True, False):
        for pair in range(market.starts[place], market.starts[place + 1] if gaining or wanted < need else 0):
            if (_net(market, pair) < 0) == gaining and pair != anchor and pair != forced:
                size = market.loads[market.points[pair]]
                wanted += size * gaining
                push(heap, pair, _net(market, pair) / size if size > 0 else -inf if gaining else inf)
    market.work += 30 + 2 * (market.starts[place + 1] - market.starts[place]) + 40 * heap.size
    target, split, price, is_cut = max(min(room, wanted), need), 0.0, 0.0, False
    few, left = market.whole and wanted >= need and heap.size <= _MOST_WHOLE, target
    while heap.size > 0 and (few or left > 0 or heap.keys[0] == -inf):
        rate = heap.keys[0]
        pair = pop(heap)
        size = market.loads[market.points[pair]]
        share = min(left / size, 1.0) if size > 0 else 1.0 * (rate < 0)
        market.items[market.count], market.gains[market.count] = market.points[pair], _net(market, pair)
        market.shares[market.count], market.count = share, market.count + 1
        price = -rate if left > 0 and size > 0 and target != wanted else price
        split, left, is_cut = (
            split + share * _net(market, pair),
            max(left - size, 0.0),
            is_cut or 0 < share < 1,
        )
    if forced == NONE:
        market.prices[kind, place] = price
    if room < max(need, 0.0) or left > 0:
        return inf
    return value + (_whole(market, room, split) if few and is_cut else split)


@kernel
def evaluate(market: Market, places: Heap, items: Heap) -> float:
    """The bound at the present rewards, and its slope. Only a value that might be taken is made exact."""
    n, m, total = len(market.loads), len(market.starts) - 1, 0.0
    for i in range(n + m):
        market.slope[i] = 1.0 if i < n else -1.0
        total += market.slope[i] * market.rewards[i]
    for kind in range(len(market.counts)):
        values, missing, places.size = market.values[kind], market.counts[kind], 0
        for place in range(m):
            values[place] = _priced_value(market, kind, place) + market.rewards[n + place]
            market.exact[kind, place] = 0
            push(places, place, values[place])
        while missing > 0:
            place = pop(places)
            values[place] = _value(market, items, kind, place, NONE) + market.rewards[n + place]
            if not market.exact[kind, place] and places.size > 0 and values[place] > places.keys[0]:
                market.exact[kind, place] = 1
                push(places, place, values[place])
                continue
            times = missing if market.repeats else 1
            total, missing, market.last[kind] = total + times * values[place], missing - times, values[place]
            market.slope[n + place] += 1
            for at in range(market.count):
                market.slope[market.items[at]] -= times * market.shares[at]
            if len(market.anchors) and market.anchors[place] != NONE:
                market.slope[market.points[market.anchors[place]]] -= 1
    return total


@kernel
def surcharges(market: Market, items: Heap, place: int, ceiling: float, out: Floats) -> None:
    """After :func:`evaluate`: what using each pair of a place adds to the bound, up to the ceiling."""
    fee = market.rewards[len(market.loads) + place]
    for kind in range(len(market.counts)):
        own = _value(market, items, kind, place, NONE) + fee
        priced, price = _priced_value(market, kind, place) + fee, market.prices[kind, place]
        base = min(market.last[kind], own)
        for pair in range(market.starts[place], market.starts[place + 1]):
            added = max(own, priced + _net(market, pair) + price * market.loads[market.points[pair]]) - base
            if added < ceiling and market.count <= _MOST_WHOLE:
                added = max(added, _value(market, items, kind, place, pair) + fee - base)
            out[pair] = min(out[pair], added)
