"""A *jump* takes a centre to a point of another cluster.

Its old points leave for their next best clusters, and it attracts those around its new place. Exchanges alone
could not do that at a low temperature, since a small cluster would have to drift all the way.
"""

from math import inf

from ...._compiled.jit import inner
from ..exchanges import NONE, Partition, charge, exchange, random_bits
from ..sweeps import Walk
from .state import Roaming, cluster_cost, dues, line_up, place_near, put, tolerated, toll

_PER_CLUSTER = 0.4  # jumps that are tried before each sweep
_LOCAL = 0.7  # the share of them by a neighbour of the point
_NEIGHBOURS = 3  # clusters whose points are attracted
_POINT_RIVALS, _CLUSTER_RIVALS = (
    4,
    16,
)  # The costliest point, and the cheapest cluster, of up to so many is taken.


@inner
def _energy(part: Partition, walk: Walk, i: int, a: int) -> float:
    """What point ``i`` adds to the energy of cluster ``a``."""
    without = part.load[a] - part.loads[i] * (part.labels[i] == a)
    return charge(part, i, a) + toll(part, walk, a, without + part.loads[i]) - toll(part, walk, a, without)


@inner
def _next_best(part: Partition, walk: Walk, i: int) -> tuple[int, float]:
    """Another cluster for a point, and what moving there adds to the energy."""
    best, least = NONE, inf
    for b in part.choices[i]:
        if b != NONE and b != part.labels[i] and charge(part, i, b) < least:
            energy = _energy(part, walk, i, b)
            best, least = b if energy < least else best, min(energy, least)
    return best, least - _energy(part, walk, i, part.labels[i])


@inner
def estimate_losses(part: Partition, roaming: Roaming, walk: Walk) -> None:
    roaming.losses[:] = 0.0
    for i in roaming.anchors:
        part.homes[i] = NONE
    for i in range(part.nobody):
        roaming.losses[part.labels[i]] += _next_best(part, walk, i)[1]
    for a in range(len(roaming.anchors)):
        part.homes[roaming.anchors[a]] = a


@inner
def _send(part: Partition, roaming: Roaming, i: int, b: int) -> None:
    roaming.log[roaming.logged, 0], roaming.log[roaming.logged, 1] = i, part.labels[i]
    roaming.logged += 1
    exchange(part, i, part.labels[i], part.nobody, b, 0.0)


@inner
def _regroup(part: Partition, roaming: Roaming, walk: Walk, a: int, target: int) -> float:
    """Move the points that gain, now that centre ``a`` is at the target. Returns the change of the energy."""
    change, roaming.logged = 0.0, 0
    for i in roaming.members[roaming.starts[a] : roaming.starts[a + 1]]:
        b, loss = _next_best(part, walk, i)
        if loss < 0:
            change += loss
            _send(part, roaming, i, b)
    change += _energy(part, walk, target, a) - _energy(part, walk, target, part.labels[target])
    _send(part, roaming, target, a)
    for b in part.choices[target, :_NEIGHBOURS]:
        if b in (a, NONE):
            continue
        for i in roaming.members[roaming.starts[b] : roaming.starts[b + 1]]:
            here = _energy(part, walk, i, b) if part.labels[i] == b and part.count[b] > 1 else -inf
            if charge(part, i, a) < here and _energy(part, walk, i, a) < here:
                change += _energy(part, walk, i, a) - here
                _send(part, roaming, i, a)
    return change


@inner
def _keep(part: Partition, roaming: Roaming, a: int, target: int) -> None:
    for at in range(roaming.logged):
        i, left = roaming.log[at, 0], roaming.log[at, 1]
        roaming.changed[part.labels[i]] = roaming.changed[left] = 1
        known = part.labels[i] != a
        for b in part.choices[i]:
            known |= b == a
        part.choices[i, -1] = part.choices[i, -1] if known else a
    if len(roaming.anchors):
        roaming.anchors[a] = target


@inner
def _jump(part: Partition, roaming: Roaming, walk: Walk, a: int, target: int) -> None:
    b, own, placed = part.labels[target], len(roaming.anchors) > 0, len(roaming.addresses) > 0
    if a == b or roaming.changed[a] or part.count[b] == 1 or (own and part.labels[roaming.anchors[a]] != a):
        return
    old, place = part.places[a] if placed else NONE, place_near(part, roaming, target) if placed else NONE
    if placed and roaming.used[place]:
        return
    members, old_center = roaming.members[roaming.starts[a] : roaming.starts[a + 1]], roaming.scratch[0]
    before = cluster_cost(part, members, a, inf) + dues(part, roaming, walk, a)
    for f in range(len(old_center)):
        old_center[f], part.centers[a, f] = part.centers[a, f], part.points[target, f]
    if placed:
        put(part, roaming, a, place)
    if own:
        part.homes[roaming.anchors[a]] = NONE
    change = cluster_cost(part, members, a, inf) + dues(part, roaming, walk, a) - before
    part.work += 200 + 100 * len(members)
    if change + _regroup(part, roaming, walk, a, target) < tolerated(part, walk, b):
        roaming.losses[a], part.scales[a] = inf, part.scales[b]
        _keep(part, roaming, a, target)
    else:
        for at in range(roaming.logged - 1, -1, -1):
            i = roaming.log[at, 0]
            exchange(part, i, part.labels[i], part.nobody, roaming.log[at, 1], 0.0)
        for f in range(len(old_center)):
            part.centers[a, f] = old_center[f]
        if placed:
            put(part, roaming, a, old)
    if own:
        part.homes[roaming.anchors[a]] = a


@inner
def try_jumps(part: Partition, roaming: Roaming, walk: Walk) -> None:
    """It leaves ``part.cost`` out of date."""
    line_up(part, roaming)
    k, roaming.changed[:] = len(part.upper), 0
    for _ in range(int(_PER_CLUSTER * k + random_bits(part) / 2**48)):
        target, a = random_bits(part) % part.nobody, random_bits(part) % k
        for _ in range(random_bits(part) % _POINT_RIVALS):
            i = random_bits(part) % part.nobody
            if charge(part, i, part.labels[i]) > charge(part, target, part.labels[target]):
                target = i
        if random_bits(part) < _LOCAL * 2**48:
            a = part.choices[target, random_bits(part) % min(_NEIGHBOURS + 1, part.choices.shape[1])]
        else:
            for _ in range(random_bits(part) % _CLUSTER_RIVALS):
                b = random_bits(part) % k
                a = b if roaming.losses[b] < roaming.losses[a] else a
        if a != NONE:
            _jump(part, roaming, walk, a, target)
