"""The assignment to given centres if a point may be split, by successive shortest paths.

The nodes are the k clusters, and a sink that holds the slack between their limits. A *parcel* is the part of
one point's load that lies in one cluster. A unit of it costs the point's squared distance times its mass over
its load, and that rate is what the solver in ``assignment/`` has no place for.

**Invariant.** No arc costs less than the price at its tail minus the price at its head.
"""

from typing import NamedTuple

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import Floats, FloatTable, Ints, IntTable, State
from ..._compiled.threads import spans
from ...geometry.kernels import distance
from ...model.limits import Limits
from ...typing import FloatArray, IntArray
from .scaled import PAUSE, Problem

_END = _STALE = -1
_SAMPLE_RATIO, _FEWEST_PER_CLUSTER = 4, 24


class Network(State):
    points: FloatTable
    rates: Floats
    centers: FloatTable
    lower: Ints
    upper: Ints
    prices: Floats
    quota: Ints
    excess: Ints

    # The parcels of a cluster are a linked list, and so are the unused ones.
    point: Ints
    amount: Ints
    after: Ints
    head: Ints
    unused: int
    spare: int  # the number of unused parcels

    cost: (
        FloatTable  # of the cheapest unit to send along each arc. Only a lower bound if its holder is stale.
    )
    holder: IntTable

    source: int
    length: Floats
    parent: Ints
    settled: Ints
    work: int


class Relaxation(NamedTuple):
    """The cluster that has most of each point, and the optimal price of a unit of load in each cluster."""

    labels: IntArray
    prices: FloatArray


def relax(problem: Problem, centers: FloatArray, prices: FloatArray | None = None) -> Relaxation:
    """Where every load is 1 no point is split, so the labels are optimal. Any ``prices`` will do."""
    (n, _), k, loads = problem.points.shape, len(centers), problem.loads
    lower, upper = problem.limits.lower, problem.limits.upper
    if prices is None:
        prices = _sampled_prices(problem, centers)
    if sum(upper[prices > 0].tolist()) >= 2**62:
        prices = np.zeros(k)
    labels, _ = cheapest(problem, centers, prices)
    sizes = np.zeros(k, np.int64)
    np.add.at(sizes, labels, loads)
    quota = np.where(prices > 0, upper, np.where(prices < 0, lower, sizes.clip(lower, upper)))
    if (quota == sizes).all():
        return Relaxation(labels, prices)
    net = Network(
        points=problem.points,
        rates=problem.masses / np.maximum(loads, 1),
        centers=centers,
        lower=lower,
        upper=upper,
        prices=np.append(prices, 0.0),
        quota=quota,
        excess=np.append(sizes - quota, quota.sum() - sizes.sum()),
        point=np.arange(n),
        amount=loads.copy(),
        after=np.empty(n, np.int64),
        head=np.full(k, _END),
        unused=_END,
        cost=np.full((k, k), np.inf),
        holder=np.full((k, k), _STALE),
        length=np.empty(k + 1),
        parent=np.empty(k + 1, np.int64),
        settled=np.empty(k + 1, np.int64),
    )
    for piece in _pieces(problem):
        _enter(net, labels, *piece)
    while not _balance(net, net.work + PAUSE):
        if net.spare < k:
            _add_parcels(net, 4 * k)
    _round(net, labels, np.zeros(n, np.int64))
    found = net.prices[:k] - net.prices[k]
    # Rounding must not leave a price on a cluster that is not at that limit.
    return Relaxation(labels, found * np.where(found > 0, quota == upper, quota == lower))


def cheapest(problem: Problem, centers: FloatArray, prices: FloatArray) -> tuple[IntArray, FloatArray]:
    """Each point's cheapest cluster at these prices, and what it pays there."""
    labels, paid = np.empty(len(problem.loads), np.int64), np.empty(len(problem.loads))
    for piece in _pieces(problem):
        rows = slice(*piece)
        points, masses, loads = problem.points[rows], problem.masses[rows], problem.loads[rows]
        _cheapest(points, masses, loads, centers, prices, labels[rows], paid[rows])
    return labels, paid


def _pieces(problem: Problem) -> list[tuple[int, int]]:
    return spans(len(problem.loads), 1 + problem.points.size * len(problem.limits) // PAUSE)


def scaled(limits: Limits, share: float, total: int) -> Limits:
    """About ``share`` times the limits, and such that a load of ``total`` can meet them."""
    lower = np.floor(limits.lower * share).astype(np.int64)
    upper = np.ceil(limits.upper * share).astype(np.int64)
    lower[lower.argmax()] -= max(0, sum(lower.tolist()) - total)
    upper[upper.argmax()] += max(0, total - sum(upper.tolist()))
    return Limits(lower, np.minimum(upper, total))


def _sampled_prices(problem: Problem, centers: FloatArray) -> FloatArray:
    n, k = len(problem.loads), len(centers)
    if n < _SAMPLE_RATIO * _FEWEST_PER_CLUSTER * k:
        return np.zeros(k)
    rows = np.sort(np.random.default_rng(0).choice(n, n // _SAMPLE_RATIO, replace=False))
    total = int(problem.loads[rows].sum())
    limits = scaled(problem.limits, total / max(int(problem.loads.sum()), 1), total)
    return relax(
        Problem(problem.points[rows], problem.masses[rows], problem.loads[rows], limits), centers
    ).prices


def _add_parcels(net: Network, count: int) -> None:
    first = len(net.point)
    net.point, net.amount = (np.append(old, np.zeros(count, np.int64)) for old in (net.point, net.amount))
    net.after = np.r_[net.after, np.arange(first + 1, first + count), net.unused]
    net.unused, net.spare = first, net.spare + count


@kernel
def _cheapest(
    points: FloatArray,
    masses: FloatArray,
    loads: IntArray,
    centers: FloatArray,
    prices: FloatArray,
    labels: IntArray,
    paid: FloatArray,
) -> None:
    for i in range(len(points)):
        best, least = 0, np.inf
        for a in range(len(centers)):
            value = masses[i] * distance(points, i, centers, a) + loads[i] * prices[a]
            if value < least:
                best, least = a, value
        labels[i], paid[i] = best, least


@inner
def _link(net: Network, parcel: int, a: int) -> None:
    i, (k, d) = net.point[parcel], net.centers.shape
    net.after[parcel], net.head[a] = net.head[a], parcel
    own = distance(net.points, i, net.centers, a)
    for b in range(k):
        cost = net.rates[i] * (distance(net.points, i, net.centers, b) - own)
        if cost < net.cost[a, b]:
            net.cost[a, b], net.holder[a, b] = cost, parcel
    net.work += k * (2 + d)


@kernel
def _enter(net: Network, labels: IntArray, first: int, stop: int) -> None:
    for i in range(first, stop):
        if net.amount[i] > 0:
            _link(net, i, labels[i])


@inner
def _refresh(net: Network, a: int, b: int) -> None:
    parcel, net.cost[a, b] = net.head[a], np.inf
    while parcel != _END:
        i = net.point[parcel]
        gap = distance(net.points, i, net.centers, b) - distance(net.points, i, net.centers, a)
        if net.rates[i] * gap < net.cost[a, b]:
            net.cost[a, b], net.holder[a, b] = net.rates[i] * gap, parcel
        parcel = net.after[parcel]
        net.work += 4 + 2 * net.points.shape[1]


@inner
def _try_arc(net: Network, a: int, b: int) -> None:
    sink = len(net.upper)
    if b == sink:
        cost = 0.0 if net.quota[a] < net.upper[a] else np.inf
    elif a == sink:
        cost = 0.0 if net.quota[b] > net.lower[b] else np.inf
    else:
        cost = net.cost[a, b]
    length = net.length[a] + max(cost + net.prices[b] - net.prices[a], 0.0)
    if length < net.length[b]:
        net.length[b], net.parent[b] = length, a


@inner
def _nearest_deficit(net: Network) -> int:
    """Dijkstra's search from the source. It leaves prices at which the path costs nothing."""
    sink, a = len(net.upper), net.source
    for b in range(sink + 1):
        net.length[b], net.settled[b] = np.inf, 0
    net.length[a] = 0.0
    while net.excess[a] >= 0:
        if not net.settled[a]:
            net.settled[a] = 1
            for b in range(sink + 1):
                if not net.settled[b]:
                    _try_arc(net, a, b)
        nearest, least = a, np.inf
        for b in range(sink + 1):
            if net.length[b] < least and not net.settled[b]:
                nearest, least = b, net.length[b]
        net.work += 4 * sink
        tail = net.parent[nearest]
        if tail == sink or nearest == sink or net.holder[tail, nearest] != _STALE:
            a = nearest
            continue
        _refresh(net, tail, nearest)
        net.length[nearest] = np.inf
        for b in range(sink + 1):
            if net.settled[b]:
                _try_arc(net, b, nearest)
    for b in range(sink + 1):
        if net.settled[b]:
            net.prices[b] += net.length[a] - net.length[b]
    return a


@inner
def _send(net: Network, a: int, b: int, amount: int) -> None:
    parcel = net.holder[a, b]
    i = net.point[parcel]
    net.amount[parcel] -= amount
    if net.amount[parcel] == 0:
        if net.head[a] == parcel:
            net.head[a] = net.after[parcel]
        else:
            before = net.head[a]
            while net.after[before] != parcel:
                before = net.after[before]
            net.after[before] = net.after[parcel]
        for other in range(len(net.upper)):
            if net.holder[a, other] == parcel:
                net.holder[a, other] = _STALE
        net.after[parcel], net.unused, net.spare = net.unused, parcel, net.spare + 1
    parcel = net.head[b]
    while parcel != _END and net.point[parcel] != i:
        parcel = net.after[parcel]
        net.work += 3
    if parcel == _END:
        parcel = net.unused
        net.unused, net.spare = net.after[parcel], net.spare - 1
        net.point[parcel], net.amount[parcel] = i, 0
        _link(net, parcel, b)
    net.amount[parcel] += amount


@inner
def _augment(net: Network, target: int) -> None:
    sink, source = len(net.upper), net.source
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
    while b != source:  # Backwards, so that no arrival replaces the holder of an arc that is still to use.
        a = net.parent[b]
        if b == sink:
            net.quota[a] += amount
        elif a == sink:
            net.quota[b] -= amount
        else:
            _send(net, a, b, amount)
        b = a


@kernel
def _balance(net: Network, work_limit: int) -> bool:
    """Whether every cluster holds its quota. It pauses at the work limit, and when parcels run short."""
    while net.source <= len(net.upper):
        if net.excess[net.source] <= 0:
            net.source += 1
        elif net.work >= work_limit or net.spare < len(net.upper):
            return False
        else:
            _augment(net, _nearest_deficit(net))
    return True


@kernel
def _round(net: Network, labels: IntArray, largest: IntArray) -> None:
    for a in range(len(net.upper)):
        parcel = net.head[a]
        while parcel != _END:
            if net.amount[parcel] > largest[net.point[parcel]]:
                labels[net.point[parcel]], largest[net.point[parcel]] = a, net.amount[parcel]
            parcel = net.after[parcel]
