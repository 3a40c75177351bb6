"""Mends prices that are far off, such as after a centre has moved a long way.

Paths move one point at a time. Where a cluster holds a multiple of its limit, it is quicker to raise its
price until the surplus prefers other clusters, and to place the points again. Any prices are a valid start,
so this affects only the time.
"""

from math import inf

from ..._compiled.jit import inner, kernel
from ..._compiled.lanes import LANES, least, load, minimum, splat
from .network import Network, measure_rows

MOST_ROUNDS = 12


@inner
def _surplus(net: Network, j: int) -> int:
    """About how many points a cluster has too many, or 0 if paths will move them soon enough."""
    count, load = net.member_start[j + 1] - net.member_start[j], net.quota[j] + net.excess[j]
    room = count * net.quota[j] // max(load, 1)
    return int(count - room) if 2 * count > 3 * room + 32 else 0


@inner
def _rise(net: Network, j: int) -> float:
    """The rise in price that leaves cluster ``j`` about full. Uses its members' ``own`` as scratch."""
    members, price = net.members[net.member_start[j] : net.member_start[j + 1]], net.start_prices[j]
    low, high = inf, 0.0
    net.start_prices[j] = inf
    for i in members:
        row, other = i if net.stored else 0, splat(inf)
        if not net.stored:
            measure_rows(net, i, 1, row)
        for b in range(0, net.panel.shape[1], LANES):
            other = minimum(other, load(net.distances, (row, b)) + load(net.start_prices, b))
        net.own[i] = least(other) - net.own[i] - price
        low, high = min(low, net.own[i]), max(high, net.own[i])
    net.start_prices[j] = price
    for _ in range(64):
        middle, staying = (low + high) / 2, 0
        for i in members:
            staying += net.amount[i] if net.own[i] > middle else 0
        if staying < net.quota[j]:
            high = middle
        else:
            low = middle
            if 16 * staying <= 17 * net.quota[j]:
                break
    return low


@kernel
def shed(net: Network) -> bool:
    """Call after ``begin``. Says whether prices have changed, so that the points must be placed again."""
    surplus = 0
    for j in range(len(net.upper)):
        surplus += _surplus(net, j)
    if max(8, len(net.upper) // 4) * surplus < len(net.points):
        return False
    for j in range(len(net.upper)):
        if _surplus(net, j):
            raised = net.prices[j] + _rise(net, j)
            net.prices[j] = min(raised, 0.0) if net.quota[j] < net.upper[j] else raised
    return True
