"""The state of one assignment problem.

The network has k + 1 nodes: the clusters, and a sink that holds the slack between their limits. A *parcel* is
the part of one point's load that lies in one cluster. Its *distance* d(x, c) is what a unit of it costs: the
distance to the power, times the point's *rate*, which is its mass over its load. Arc a→b costs the least
d(x, c_b) − d(x, c_a) over the parcels in a.

**Invariant.** Every parcel lies in a cluster of least d(x, c_j) + price_j. Against the sink's price, a
cluster's price is higher only if its quota is at the upper limit, and lower only if at the lower limit. So
the assignment is optimal as soon as every cluster holds its quota.
"""

from math import isqrt

import numpy as np

from ..._compiled.jit import inner
from ..._compiled.lanes import LANES, aligned, padded
from ..._compiled.state import Codes, Floats, FloatTable, Ints, IntTable, Points, ShortInts
from ...geometry.duplicates import Merged
from ...geometry.kernels import BATCH, measure
from ...geometry.metric.costs import Measured, cost_of, raise_row
from ...model.limits import Limits

NONE = -1

_MOST_STORED_DISTANCES = 2**19
_SHORTLISTS_PER_CLUSTER = 64
_PARCEL_FIELDS = ("point", "cluster", "amount", "sibling", "earlier", "own")


class Network(Measured):
    points: Points
    loads: ShortInts
    rates: Floats  # empty where all are 1
    lower: Ints
    upper: Ints
    centers: FloatTable
    panel: FloatTable
    # Each point's distances if ``stored``, and otherwise a batch of rows for each thread.
    distances: FloatTable
    stored: int

    # Nodes. The sink is node k.
    prices: Floats
    start_prices: Floats
    quota: Ints
    excess: Ints

    # Parcels. Parcel i is where point i was first placed. A parcel never changes cluster: its amount moves.
    n_parcels: int
    point: ShortInts
    cluster: ShortInts
    amount: ShortInts
    own: Floats  # the distance to its own centre
    sibling: ShortInts  # the next parcel of the same point
    earlier: ShortInts  # the parcel that came to the same cluster before it
    latest: Ints  # for each cluster, the last parcel that came to it

    # The first parcels, and the same grouped by cluster. Margin l is the lead of a parcel's cluster over the
    # best other cluster whose number is l modulo LANES, rounded down to a code.
    margins: Codes
    members: ShortInts
    member_margins: Codes
    member_start: Ints

    # Arcs. Once its holder has left, an arc's cost is a lower bound until a search needs it.
    # Threads fill one block of k + 1 rows each, and the blocks are merged into the first.
    cost: FloatTable
    holder: IntTable

    # An arc's shortlist has all its parcels that cost less than the cutoff, with the best last.
    cutoff: FloatTable  # −inf where an arc has no shortlist
    shortlist: IntTable
    listed_cost: FloatTable
    listed_parcel: IntTable
    list_length: Ints
    list_arc: IntTable
    n_lists: int
    batch: Ints

    # Dijkstra's search.
    source: int
    tentative: Floats  # inf once a node is settled
    reached: Floats  # the length of the path to a settled node
    barrier: Floats  # a node's price until it is settled, then inf
    parent: Ints
    settled: Ints

    # A reproducible measure of the time spent so far, in about nanoseconds.
    work: int


def build_network(data: Merged, limits: Limits, threads: int) -> Network:
    (n, d), k = data.points.shape, len(limits)
    loads = np.ones(n, np.int32) if data.loads is None else data.loads.astype(np.int32)
    width = padded(k + 1)
    stored = n * padded(k) <= _MOST_STORED_DISTANCES
    n_lists, depth = k * min(k, _SHORTLISTS_PER_CLUSTER), min(256, 3 + isqrt(n // k))
    room = n + n // 8 + 4 * k + 256
    arcs = threads * (k + 1)
    tables = aligned(2 * arcs + k + 5, width)
    nodes, counts = tables[-5:], np.zeros((6, width), np.int64)
    nodes[:] = 0
    parcels = np.empty((5, room), np.int32)
    parcels[0, :n] = np.arange(n, dtype=np.int32)
    panel = aligned(d, padded(k))
    panel[:] = np.inf
    return Network(
        points=data.points,
        loads=loads,
        rates=np.empty(0) if data.rates is None else data.rates,
        lower=np.array(limits.lower, np.int64),
        upper=np.array(limits.upper, np.int64),
        centers=np.zeros((k, d)),
        panel=panel,
        distances=aligned(n if stored else threads * BATCH, padded(k)),
        stored=stored,
        **dict(zip(("prices", "start_prices", "tentative", "reached", "barrier"), nodes, strict=True)),
        **dict(zip(("quota", "excess", "latest", "member_start", "parent", "settled"), counts, strict=True)),
        **dict(zip(_PARCEL_FIELDS, (*parcels, np.empty(room)), strict=True)),
        margins=np.empty((n, LANES), np.uint16),
        members=np.empty(n, np.int32),
        member_margins=np.empty((n, LANES), np.uint16),
        cost=tables[:arcs],
        holder=tables[arcs : 2 * arcs].view(np.int64),
        cutoff=tables[2 * arcs : -5],
        shortlist=np.empty((k, k), np.int64),
        listed_cost=np.empty((n_lists, depth)),
        listed_parcel=np.empty((n_lists, depth), np.int64),
        list_length=np.empty(n_lists, np.int64),
        batch=np.empty(min(32, 4 + depth), np.int64),
        list_arc=np.empty((n_lists, 2), np.int64),
        **data.metric.fields(),
    )


@inner
def measure_rows(net: Network, first: int, count: int, at: int) -> None:
    """Fill ``distances`` from row ``at`` on, for ``count`` points from ``first`` on."""
    k = len(net.upper)
    if len(net.table):
        for row in range(count):
            rate = net.rates[first + row] if len(net.rates) else 1.0
            for j in range(net.panel.shape[1]):
                net.distances[at + row, j] = cost_of(net, first + row, j, rate) if j < k else np.inf
        return
    measure(net.points, first, count, net.panel, net.distances, at)
    for row in range(count if net.general else 0):
        raise_row(net.distances, at + row, k, net.power, net.radius)
    for row in range(count if len(net.rates) else 0):
        for j in range(net.panel.shape[1]):
            net.distances[at + row, j] *= net.rates[first + row]


def make_room(net: Network) -> None:
    """Lengthen the parcel arrays if one more path might not fit."""
    room, k = len(net.point), len(net.upper)
    if net.n_parcels + k > room:
        for name in _PARCEL_FIELDS:
            old = getattr(net, name)
            setattr(net, name, np.concatenate([old, np.empty(room // 2 + k, old.dtype)]))
