"""Brings a partition within its limits by fines that rise.

Each cluster has a fine for a unit above its limits, and one for a unit below. A cluster that breaks a limit
raises its fine by an increment, and makes the exchange that then pays best, if any does. The breach thus
travels cheaply to a cluster with room for it. The increment grows, so that at last only the packing counts.
"""

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import Floats, FloatTable, Ints, IntTable, State, zeroed
from ...geometry.kernels import distance
from .exchanges import Partition, breach, cost_change, exchange, keep_least, random_bits

_NEAR, _FAR, _OFFERS = 10, 2, 10
_HIGHEST_FINE = 1e60
_END = -1


class Repair(State):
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


def repair_for(part: Partition, point_cost: float) -> Repair:
    n, k = part.nobody, len(part.upper)
    mean_load = max(float(part.loads.sum()) / n, 1e-9)
    increment = 0.4 * point_cost / mean_load
    repair = Repair(
        above=np.maximum(part.prices, increment),
        below=np.maximum(-part.prices, increment),
        increment=increment,
        growth=1 + 0.05 / (k + 10),
        mean_load=mean_load,
        head=np.full(k, _END),
        **zeroed("after before", n),
        partners=np.empty(_NEAR + _FAR, np.int64),
        partner_keys=np.empty(_NEAR),
        offers=np.empty((2, _OFFERS + 1), np.int64),
        offer_keys=np.empty((2, _OFFERS)),
    )
    _link_all(part, repair)
    return repair


@inner
def _link(repair: Repair, i: int, a: int) -> None:
    repair.before[i], repair.after[i] = _END, repair.head[a]
    if repair.head[a] != _END:
        repair.before[repair.head[a]] = i
    repair.head[a] = i


@kernel
def _link_all(part: Partition, repair: Repair) -> None:
    for i in range(part.nobody):
        if part.loads[i] > 0:
            _link(repair, i, part.labels[i])


@inner
def _relink(repair: Repair, i: int, a: int, b: int) -> None:
    before, after = repair.before[i], repair.after[i]
    if before == _END:
        repair.head[a] = after
    else:
        repair.after[before] = after
    if after != _END:
        repair.before[after] = before
    _link(repair, i, b)


@inner
def _offer(part: Partition, repair: Repair, side: int, a: int, b: int) -> int:
    """List the points of ``a`` that lie best for ``b``. The choice is blurred as the increment grows."""
    count, i, blur = 0, repair.head[a], repair.increment * repair.mean_load / 2**48
    while i != _END:
        gap = distance(part.points, i, part.centers, b) - distance(part.points, i, part.centers, a)
        key = part.masses[i] * gap + blur * random_bits(part)
        count = keep_least(repair.offer_keys[side], repair.offers[side], count, key, i)
        i = repair.after[i]
    repair.offers[side, count] = part.nobody
    part.work += part.count[a] * (20 + part.points.shape[1])
    return count + 1


@inner
def _fine(part: Partition, repair: Repair, a: int, load: int) -> float:
    return (repair.above[a] if load > part.upper[a] else repair.below[a]) * breach(part, a, load)


@inner
def _haggle(part: Partition, repair: Repair, a: int, b: int) -> None:
    """Note the best exchange with ``b`` that moves the load of ``a`` towards its limits."""
    ours, theirs = _offer(part, repair, 0, a, b), _offer(part, repair, 1, b, a)
    sign = 1 if part.load[a] > part.upper[a] else -1
    paid = _fine(part, repair, a, part.load[a]) + _fine(part, repair, b, part.load[b])
    for i in repair.offers[0, :ours]:
        for j in repair.offers[1, :theirs]:
            moved = part.loads[i] - part.loads[j]
            emptied = a if j == part.nobody else b
            if sign * moved <= 0 or (max(i, j) == part.nobody and part.count[emptied] <= part.fewest):
                continue
            load_a, load_b = part.load[a] - moved, part.load[b] + moved
            fined = _fine(part, repair, a, load_a) + _fine(part, repair, b, load_b)
            gain = paid - fined - cost_change(part, i, a, j, b)
            if gain > repair.gain:
                repair.gain, repair.leaving, repair.coming, repair.partner = gain, i, j, b
    part.work += ours * theirs * (6 + part.points.shape[1])


@inner
def _settle(part: Partition, repair: Repair, a: int) -> None:
    """Make the best exchange with the nearest clusters, or with a few random ones."""
    k, count = len(part.upper), 0
    for b in range(k):
        if b != a:
            gap = distance(part.centers, a, part.centers, b)
            count = keep_least(repair.partner_keys, repair.partners, count, gap, b)
    for _ in range(min(_FAR, k - 1 - count)):
        repair.partners[count] = (a + 1 + random_bits(part) % (k - 1)) % k
        count += 1
    fines = repair.above if part.load[a] > part.upper[a] else repair.below
    fines[a] += repair.increment
    repair.increment = min(repair.increment * repair.growth, _HIGHEST_FINE)
    repair.gain = 0.0
    for b in repair.partners[:count]:
        _haggle(part, repair, a, b)
    part.work += 100 + k * (3 + part.points.shape[1])
    if repair.gain == 0:
        return
    i, j, b = repair.leaving, repair.coming, repair.partner
    exchange(part, i, a, j, b, cost_change(part, i, a, j, b))
    if i != part.nobody:
        _relink(repair, i, a, b)
    if j != part.nobody:
        _relink(repair, j, b, a)


@kernel
def bid(part: Partition, repair: Repair, work_limit: int) -> None:
    """Go on until every cluster is within its limits, or the work reaches its limit."""
    while part.broken > 0 and part.work < work_limit:
        repair.turn = (repair.turn + 1) % len(part.upper)
        if breach(part, repair.turn, part.load[repair.turn]) > 0:
            _settle(part, repair, repair.turn)
