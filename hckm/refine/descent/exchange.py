"""Escapes a fixed point of Lloyd's by moving or swapping single points, counting the shift of the centroids.

With n_a points in cluster a, moving x from a to b changes the cost by

    n_b/(n_b + 1)·d(x, c_b) − n_a/(n_a − 1)·d(x, c_a),

and swapping it with y changes it by the usual difference of distances, less (1/n_a + 1/n_b)·d(x, y). Only the
centres are updated. The next assignment then does at least as well as the exchange.
"""

from ..._compiled.jit import inner
from ...assignment.dense.network import NONE, Network
from ...geometry.kernels import distance

_REACH = 2.0  # A point is tried if it would pay at most this many times its own share of the saving.
_SURE = 1 - 1e-9


@inner
def _partner(net: Network, parcel: int, b: int, reach: float) -> int:
    """The point of cluster ``b`` that gains most from a swap with the parcel, if any gains."""
    i, a = net.point[parcel], net.cluster[parcel]
    share = _SURE * (1 / net.quota[a] + 1 / net.quota[b])
    outward, gap = net.distances[i, b] - net.own[parcel], net.prices[a] - net.prices[b]
    best, best_change = NONE, -1e-9 * net.own[parcel]
    at, arrival = net.member_start[b], net.latest[b]
    while at < net.member_start[b + 1] or arrival != NONE:
        if arrival == NONE:
            other, at = net.members[at], at + 1
        else:
            other, arrival = arrival, net.earlier[arrival]
        inward = net.distances[net.point[other], a] - net.own[other]
        if net.amount[other] > 0 and inward + gap <= reach + _REACH * share * net.own[other]:
            change = outward + inward - share * distance(net.points, i, net.points, net.point[other])
            if change < best_change:
                best, best_change = net.point[other], change
    return best


@inner
def exchange(net: Network) -> bool:
    """Make improving exchanges, at most one a cluster, and say whether there were any.

    The centres must be the centroids of a finished assignment with stored distances, whose excesses are zero.
    They mark the clusters that have changed.
    """
    points, centers, size, changed = net.points, net.centers, net.quota, net.excess
    found = False
    for parcel in range(net.n_parcels):
        i, a, own = net.point[parcel], net.cluster[parcel], net.own[parcel]
        if net.amount[parcel] == 0 or changed[a]:
            continue
        reach = _REACH * 2 * own / size[a]
        level = own + net.prices[a] + reach
        for b in range(len(centers)):
            if net.distances[i, b] + net.prices[b] > level or b == a or changed[b]:
                continue
            movable = size[a] > net.lower[a] and size[b] < net.upper[b]
            if (
                movable
                and size[b] / (size[b] + 1) * net.distances[i, b] < _SURE * size[a] / (size[a] - 1) * own
            ):
                for f in range(centers.shape[1]):
                    centers[a, f] -= (points[i, f] - centers[a, f]) / (size[a] - 1)
                    centers[b, f] += (points[i, f] - centers[b, f]) / (size[b] + 1)
            else:
                other = _partner(net, parcel, b, level - net.distances[i, b] - net.prices[b])
                if other == NONE:
                    continue
                for f in range(centers.shape[1]):
                    centers[a, f] += (points[other, f] - points[i, f]) / size[a]
                    centers[b, f] -= (points[other, f] - points[i, f]) / size[b]
            changed[a] = changed[b] = found = True
            break
    return found
