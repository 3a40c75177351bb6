"""Brings a partition within its limits by paths of exchanges.

A path starts at a cluster that breaks a limit. Each exchange passes load on to a neighbour, or for a cluster
below its limit takes load from one, until the path reaches room. Only a path that lowers the total breach is
applied, so the repair ends. Paths are sought cheapest first, and drawn towards room by a count of hops.
"""

from math import inf

import numpy as np

from ..._compiled.heap import Heap, new_heap, pop, push
from ..._compiled.jit import inner, kernel
from ..._compiled.state import Floats, FloatTable, Ints, IntTable, State, zeroed
from ...budget import PAUSE, Budget
from ...clock import Clock
from ...geometry.kernels import long_distance
from .exchanges import NONE, Partition, breach, charge, cost_change, exchange, keep_least, random_bits
from .rosters import Rosters, count_hops, move, rosters_of

_OFFERS = 10  # points that a cluster offers to a neighbour
_WORTH, _HOP = 4.0, 0.5  # of a breach that is mended, and of a hop towards room, in typical costs
_LOOKS_ON = 12  # clusters that a search still visits once it knows a fair path
_FIRST_REACH, _WIDER = 24, 8


class Paths(State):
    """A *step* is an exchange with the cluster before it. Entry k holds the last step of the best path."""

    source: int
    sign: int  # 1 if load must leave the source, and -1 if it must come
    need: float  # the breach whose mending is a full success
    search: int
    mark: Ints  # the search that reached a cluster, and its negative once that has gone on from there
    before: Ints
    sent: Ints  # the point that comes from the cluster before
    returned: Ints
    cost: Floats  # at the prices
    net: Ints  # the change of the total breach
    key: Floats
    end: int

    offers: IntTable  # the points that either side of a pair offers, and then nobody
    offer_keys: FloatTable

    turn: int
    reach: int  # the most clusters that a search visits
    eager: int  # whether any path will do
    far: int  # whether a path may leave the neighbours
    looks_on: int
    mended: int
    recounted: int  # the work at which the hops were counted
    grain: float


def repair(part: Partition, grain: float, budget: Budget, clock: Clock) -> None:
    """Pass over the clusters with ever wider searches, until all fit, or the widest mend nothing.

    Once the ``clock`` has run out, any path will do.
    """
    k, rosters, first = len(part.upper), rosters_of(part), part.work
    paths = Paths(
        **zeroed("mark before sent returned net", k + 1),
        **zeroed("cost key", k + 1, np.float64),
        offers=np.empty((2, _OFFERS + 1), np.int64),
        offer_keys=np.empty((2, _OFFERS)),
        reach=_FIRST_REACH,
        grain=grain,
    )
    heap = new_heap(len(rosters.neighbours) + 2 * k + 1)
    while part.broken and budget.lasts():
        paths.turn = paths.mended = 0
        paths.recounted, broken = -(2**60), part.broken
        while paths.turn < k and budget.lasts():
            late, widest = clock.expired(), paths.reach >= k
            paths.eager, paths.looks_on = late or widest, 1 if late else _LOOKS_ON
            paths.far = widest or not late or paths.reach > _FIRST_REACH
            _mend(part, rosters, paths, heap, int(part.work + min(PAUSE, budget.most_work - budget.work)))
            budget.spend(part.work - first)
            first = part.work
        if paths.reach >= k and not paths.mended:
            return
        if 4 * paths.mended < broken:
            paths.reach *= _WIDER if paths.reach < k else 1


@inner
def _loss(part: Partition, i: int, a: int, b: int) -> float:
    if part.general:
        return charge(part, i, b) - charge(part, i, a)
    points, centers = part.points, part.centers
    return part.masses[i] * (long_distance(points, i, centers, b) - long_distance(points, i, centers, a))


@inner
def _offer(part: Partition, rosters: Rosters, paths: Paths, side: int, a: int, b: int, gone: int) -> int:
    """List the points of ``a`` that lie best for ``b``. A search that takes any path draws them at random."""
    count, i, rise = 0, rosters.head[a], part.prices[b] - part.prices[a]
    while i != NONE:
        if i != gone:
            key = 0.0
            if part.count[a] > _OFFERS:
                key = _loss(part, i, a, b) + part.loads[i] * rise
                key = random_bits(part) if paths.eager and paths.search % 2 else key
            count = keep_least(paths.offer_keys[side], paths.offers[side], count, key, i)
        i = rosters.after[i]
    paths.offers[side, count] = part.nobody
    part.work += part.count[a] * (12 + part.points.shape[1] // 2)
    return count + 1


@inner
def _note(paths: Paths, at: int, a: int, i: int, j: int, cost: float, net: int, key: float) -> None:
    paths.before[at], paths.sent[at], paths.returned[at] = a, i, j
    paths.cost[at], paths.net[at], paths.key[at] = cost, net, key


@inner
def _haggle(part: Partition, rosters: Rosters, paths: Paths, heap: Heap, a: int, b: int) -> None:
    """Try each exchange that extends the path to ``a`` on to ``b``."""
    k, nobody, came, left = len(part.upper), part.nobody, paths.sent[a], paths.returned[a]
    if paths.mark[b] != paths.search:
        paths.mark[b], paths.key[b] = paths.search, inf
    ours, theirs = _offer(part, rosters, paths, 0, a, b, left), _offer(part, rosters, paths, 1, b, a, nobody)
    load, count = (
        part.load[a] + part.loads[came] - part.loads[left],
        part.count[a] + (came != nobody) - (left != nobody),
    )
    settled = paths.net[a] - breach(part, a, load) - breach(part, b, part.load[b])
    scale, known = part.scales[paths.source], paths.key[b]
    ahead = _HOP * scale * rosters.hops[(1 - paths.sign) // 2, b]
    for i in paths.offers[0, :ours]:
        for j in paths.offers[1, :theirs]:
            moved = part.loads[i] - part.loads[j]
            locked = settled + breach(part, a, load - moved)
            if paths.sign * moved <= 0 or locked >= 0:
                continue
            if (j == nobody and count <= part.fewest) or (i == nobody and part.count[b] <= part.fewest):
                continue
            net = locked + breach(part, b, part.load[b] + moved)
            # What stays behind counts in full. What is carried on counts where it is more than at first.
            key = ahead + _WORTH * scale * (
                max(0.0, 1 + locked / paths.need) + 0.5 * max(net, 0) / paths.need
            )
            if net >= 0 and paths.cost[a] + key >= paths.key[b]:
                continue
            change = cost_change(part, i, a, j, b) + moved * (part.prices[b] - part.prices[a])
            cost = paths.cost[a] + max(change, 0.0)
            if cost + key < paths.key[b]:
                _note(paths, b, a, i, j, cost, net, cost + key)
            key = cost + _WORTH * scale * max(0.0, 1 + net / paths.need)
            if net < 0 and key < paths.key[k]:
                _note(paths, k, a, i, j, cost, net, key)
                paths.end = b
            part.work += 10 + part.points.shape[1] // 2
    part.work += 30 + 3 * ours * theirs
    if paths.key[b] < known:
        push(heap, b, paths.key[b])


@inner
def _search(part: Partition, rosters: Rosters, paths: Paths, heap: Heap, source: int) -> bool:
    """Whether a path was found that is worth taking."""
    k, missed = len(part.upper), breach(part, source, part.load[source])
    paths.source, paths.sign = source, 1 if part.load[source] > part.upper[source] else -1
    paths.need, paths.search, paths.key[k], heap.size = min(missed, paths.grain), paths.search + 1, inf, 0
    _note(paths, source, NONE, part.nobody, part.nobody, 0.0, 0, 0.0)
    push(heap, source, 0.0)
    visited, fair, side = 0, 0, (1 - paths.sign) // 2
    while heap.size > 0 and visited < paths.reach and fair < paths.looks_on and heap.keys[0] < paths.key[k]:
        a = pop(heap)
        if paths.mark[a] == -paths.search:
            continue
        paths.mark[a], visited = -paths.search, visited + 1
        for at in range(rosters.first[a], rosters.first[a + 1] + 2 * paths.far):
            if at < rosters.first[a + 1]:
                b = rosters.neighbours[at]
            else:  # Any cluster, and any with room: these join what lies far apart.
                b = random_bits(part) % k
                b = b if at == rosters.first[a + 1] else rosters.nearest_room[side, b]
            if paths.mark[b] != -paths.search:
                _haggle(part, rosters, paths, heap, a, b)
        fair += paths.key[k] < paths.key[a] + _WORTH * part.scales[source]
    return paths.key[k] < inf and (visited < paths.reach or fair > 0 or paths.eager > 0)


@kernel
def _mend(part: Partition, rosters: Rosters, paths: Paths, heap: Heap, work_limit: int) -> None:
    k = len(part.upper)
    while paths.turn < k and part.work <= work_limit:
        if breach(part, paths.turn, part.load[paths.turn]) == 0:
            paths.turn += 1
            continue
        if part.work > paths.recounted + 40 * len(rosters.neighbours):
            count_hops(part, rosters)
            paths.recounted = part.work
        if not _search(part, rosters, paths, heap, paths.turn):
            paths.turn += 1
            continue
        paths.mended += 1
        # The steps are taken from the source on, so that no cluster is empty in between.
        at, later = k, NONE
        while at != paths.source:
            paths.net[at], later, at = later, at, paths.before[at]
        while later != NONE:
            a, b, i, j = (
                paths.before[later],
                paths.end if later == k else later,
                paths.sent[later],
                paths.returned[later],
            )
            exchange(part, i, a, j, b, cost_change(part, i, a, j, b))
            move(rosters, i, a, b)
            move(rosters, j, b, a)
            later = paths.net[later]
