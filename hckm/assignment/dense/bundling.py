"""Estimates the prices by moving points in bundles, where many paths would otherwise be needed.

One point in every few takes the load of the others, so one path does the work of several. Any prices are a
valid start, so this affects only the time.
"""

from ..._compiled.jit import inner
from ...budget import PAUSE
from .network import Network
from .paths import repair

# Placing the points again is repaid by one path for so many points, and so many more for each cluster.
_POINTS_PER_PATH, _FEWEST_PATHS = 20, 5


@inner
def bundle(net: Network) -> bool:
    """Call after ``begin``. Says whether prices have changed, so that the points must be placed again."""
    n, k = len(net.points), len(net.upper)
    total = astray = 0
    for j in range(k):
        total += net.quota[j] + net.excess[j]
        astray += abs(net.excess[j])
    paths = astray / 2 * n / total
    if paths < n / _POINTS_PER_PATH + _FEWEST_PATHS * k:
        return False
    # Larger bundles need fewer paths now, and leave more for the single points afterwards.
    size = int((20 * paths / k) ** (1 / 3))
    for j in range(k):
        stop = net.member_start[j + 1]
        for first in range(net.member_start[j], stop, size):
            carrier = net.members[first]
            for i in net.members[first + 1 : min(first + size, stop)]:
                net.amount[carrier] += net.amount[i]
                net.amount[i] = 0
    if not repair(
        net, net.work + PAUSE
    ):  # The work or the parcels' room has run out, and the prices so far must do.
        for j in range(k):
            net.prices[j] -= net.prices[k]
    return True
