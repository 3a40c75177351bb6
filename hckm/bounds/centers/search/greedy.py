"""The best price and charges for a box with few points. Any are valid, so nothing here bears on the proof.

A cluster takes the load that is cheapest for each unit, piece by piece. Once it has a cut's threshold, the
rest of that set is dearer by the fee. That is optimal, since the sets nest or are disjoint.
"""

from math import inf

import numpy as np

from ...._compiled.jit import inner
from ...._compiled.state import Floats, Ints, State, zeroed
from ....typing import FloatArray
from ..proof.cloud import Cloud


class Greedy(State):
    loads: Floats  # of all the points, like the next
    sets: Ints
    parents: Ints  # of each set, like the next seven
    firsts: Ints
    thresholds: Floats
    fees: Floats
    held: Floats  # valid where the stamp is the present one
    stamps: Ints
    kinks: Floats  # the price inside a set at which its threshold was reached
    charges: Floats
    stamp: int
    count: int  # of the points on offer, which the next six describe
    points: Ints
    forced: Ints
    terms: Floats
    ratios: Floats  # the cost of a further unit of load
    left: Floats
    shares: Floats
    charged_sets: Ints
    charged_count: int
    price: float
    work: int


def new_greedy(cloud: Cloud, fees: FloatArray) -> Greedy:
    cuts, n = cloud.cuts, len(cloud)
    return Greedy(
        loads=cloud.loads,
        sets=np.zeros(n, np.int64) if cloud.sets is None else cloud.sets,
        parents=cuts.parents,
        firsts=cuts.firsts,
        thresholds=cuts.thresholds,
        fees=fees,
        **zeroed("held kinks charges", len(cuts), float),
        **zeroed("stamps charged_sets", len(cuts)),
        **zeroed("points forced", n),
        **zeroed("terms ratios left shares", n, float),
    )


@inner
def fill(greedy: Greedy, least: float, most: float) -> None:
    """Set the shares, the price and the charges."""
    greedy.stamp, greedy.charged_count, sure = greedy.stamp + 1, 0, 0.0
    for e in range(greedy.count):
        load = greedy.left[e] = greedy.loads[greedy.points[e]]
        sure += load * greedy.forced[e]
        greedy.ratios[e] = greedy.terms[e] / load if load > 0 else inf
        greedy.shares[e] = 1.0 if load == 0 and (greedy.forced[e] or greedy.terms[e] < 0) else 0.0
    for e in range(greedy.count):
        while greedy.forced[e] and greedy.left[e] > 0:
            _take(greedy, e, inf, -inf)
    level, total = -inf, sure
    while True:
        cheapest, ratio = 0, inf
        for e in range(greedy.count):
            cheapest, ratio = (e, greedy.ratios[e]) if greedy.ratios[e] < ratio else (cheapest, ratio)
        greedy.work += greedy.count
        if total >= most or ratio == inf or (ratio >= 0 and total >= least):
            break
        level = ratio
        total += _take(greedy, cheapest, (most if ratio < 0 else least) - total, level)
    greedy.price = min(max(level, 0.0), ratio)
    _set_charges(greedy)


@inner
def paid_by(greedy: Greedy, members: Ints) -> float:
    """The fees on a set's excesses."""
    greedy.stamp, top, paid = greedy.stamp + 1, len(greedy.parents) - 1, 0.0
    for point in members:
        s, load = greedy.sets[point], greedy.loads[point]
        while s < top:
            held = greedy.held[s] = _held(greedy, s) + load
            paid += greedy.fees[s] * min(max(held - greedy.thresholds[s], 0.0), load)
            s, greedy.work = greedy.parents[s], greedy.work + 4
    return paid


@inner
def _held(greedy: Greedy, s: int) -> float:
    if greedy.stamps[s] != greedy.stamp:
        greedy.stamps[s], greedy.held[s] = greedy.stamp, 0.0
    return greedy.held[s]


@inner
def _take(greedy: Greedy, e: int, room: float, level: float) -> float:
    """Take as much of a point as has the same cost, and return that load."""
    point, top = greedy.points[e], len(greedy.parents) - 1
    s, amount, around = greedy.sets[point], min(room, greedy.left[e]), 0.0
    while s < top:
        free = greedy.thresholds[s] - _held(greedy, s)
        amount, around = (min(amount, free), around) if free > 0 else (amount, around + greedy.fees[s])
        s, greedy.work = greedy.parents[s], greedy.work + 6
    s = greedy.sets[point]
    while s < top:
        free = greedy.thresholds[s] - greedy.held[s]
        greedy.held[s] += amount
        if free <= 0:
            around -= greedy.fees[s]
        elif free == amount:
            _begin_to_charge(greedy, s, level - around)
        s = greedy.parents[s]
    greedy.left[e] -= amount
    greedy.shares[e] = 1 - greedy.left[e] / greedy.loads[point]
    greedy.ratios[e] = greedy.ratios[e] if greedy.left[e] > 0 else inf
    return amount


@inner
def _begin_to_charge(greedy: Greedy, s: int, kink: float) -> None:
    """The charged sets are kept in falling order, so that each comes before those inside it."""
    at, greedy.kinks[s] = greedy.charged_count, kink
    while at > 0 and greedy.charged_sets[at - 1] < s:
        greedy.charged_sets[at] = greedy.charged_sets[at - 1]
        at -= 1
    greedy.charged_sets[at], greedy.charged_count = s, greedy.charged_count + 1
    for e in range(greedy.count):
        if greedy.firsts[s] <= greedy.sets[greedy.points[e]] <= s:
            greedy.ratios[e] += greedy.fees[s]
    greedy.work += 3 * greedy.count


@inner
def _set_charges(greedy: Greedy) -> None:
    for at in range(greedy.charged_count):
        s, outside = greedy.charged_sets[at], greedy.price
        for around in greedy.charged_sets[:at]:
            outside -= greedy.charges[around] if greedy.firsts[around] <= s else 0.0
        greedy.charges[s] = min(max(outside - greedy.kinks[s], 0.0), greedy.fees[s])
