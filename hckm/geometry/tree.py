"""A k-d tree of centres with prices, for few dimensions.

Node 1 is the root, and node i has the children 2i and 2i + 1, which halve its range of the centres.
"""

from math import inf

import numpy as np

from .._compiled.jit import inner, kernel
from .._compiled.lanes import lowest_bit
from .._compiled.state import Floats, FloatTable, Ints, Points, State
from ..typing import FloatArray
from .kernels import distance
from .metric.costs import raised
from .metric.metric import SQUARED, Metric
from .shortlists import Piece, offer, rate_of

_LEAF = 8


class Branches(State):
    order: Ints  # the number of each centre, in the order of the leaves
    place: Ints  # of each centre in that order
    leaf: Ints  # of each place
    centers: FloatTable  # in that order, as are the prices
    prices: Floats
    first: Ints
    stop: Ints
    low: FloatTable
    high: FloatTable
    least_price: Floats
    general: int  # whether distances count by the following, and not by their squares
    power: float
    radius: float


class Tree:
    def __init__(self, centers: FloatArray, metric: Metric = SQUARED) -> None:
        k, d = centers.shape
        count = 2 << ((k - 1) // _LEAF).bit_length()
        self.order = np.arange(k)
        self.work_per_row = 1500.0 * d
        self.branches = Branches(
            order=self.order,
            place=np.empty(k, np.int64),
            leaf=np.empty(k, np.int64),
            centers=np.array(centers, np.float64, order="C"),
            first=np.zeros(count, np.int64),
            stop=np.full(count, k),
            low=np.full((count, d), inf),
            high=np.full((count, d), -inf),
            least_price=np.empty(count),
            general=metric.general,
            power=metric.power,
            radius=metric.radius,
        )
        _build(self.branches)

    def set_prices(self, prices: FloatArray) -> None:
        self.branches.prices = prices[self.order]
        _gather_prices(self.branches)

    def fill(self, points: FloatArray, piece: Piece) -> None:
        _search(self.branches, points, piece)


@inner
def _select(nodes: Branches, first: int, last: int, middle: int, axis: int) -> None:
    """Hoare's selection: no centre before ``middle`` lies further along the axis than one from there on."""
    centers, order = nodes.centers, nodes.order
    while first < last:
        pivot, i, j = centers[middle, axis], first, last
        while i <= j:
            while centers[i, axis] < pivot:
                i += 1
            while centers[j, axis] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                for f in range(centers.shape[1]):
                    centers[i, f], centers[j, f] = centers[j, f], centers[i, f]
                i, j = i + 1, j - 1
        first, last = i if j < middle else first, j if middle < i else last


@kernel
def _build(nodes: Branches) -> None:
    low, high = nodes.low, nodes.high
    for node in range(1, len(low)):
        first, stop, axis = nodes.first[node], nodes.stop[node], 0
        for f in range(low.shape[1]):
            for at in range(first, stop):
                low[node, f] = min(low[node, f], nodes.centers[at, f])
                high[node, f] = max(high[node, f], nodes.centers[at, f])
            if high[node, f] - low[node, f] > high[node, axis] - low[node, axis]:
                axis = f
        if 2 * node < len(low):
            middle = (first + stop) // 2
            _select(nodes, first, stop - 1, middle, axis)
            nodes.first[2 * node], nodes.stop[2 * node] = first, middle
            nodes.first[2 * node + 1], nodes.stop[2 * node + 1] = middle, stop
        else:
            for at in range(first, stop):
                nodes.place[nodes.order[at]], nodes.leaf[at] = at, node


@inner
def _least_price(nodes: Branches, node: int) -> float:
    if 2 * node < len(nodes.low):
        return min(nodes.least_price[2 * node], nodes.least_price[2 * node + 1])
    least = inf
    for at in range(nodes.first[node], nodes.stop[node]):
        least = min(least, nodes.prices[at])
    return least


@kernel
def _gather_prices(nodes: Branches) -> None:
    for node in range(len(nodes.low) - 1, 0, -1):
        nodes.least_price[node] = _least_price(nodes, node)


@inner
def reprice(nodes: Branches, center: int, price: float) -> None:
    """Raise the price of one centre."""
    at = nodes.place[center]
    node, old, nodes.prices[at] = nodes.leaf[at], nodes.prices[at], price
    while node > 0 and nodes.least_price[node] == old:
        nodes.least_price[node] = _least_price(nodes, node)
        node >>= 1


@inner
def gap(nodes: Branches, node: int, points: FloatArray, i: int) -> float:
    """The squared distance from a point to the box of a node."""
    total = 0.0
    for f in range(points.shape[1]):
        outside = max(nodes.low[node, f] - points[i, f], points[i, f] - nodes.high[node, f], 0.0)
        total += outside * outside
    return total


@inner
def _cost(nodes: Branches, squared: float) -> float:
    return raised(squared, nodes.power, nodes.radius) if nodes.general else squared


@inner
def find(nodes: Branches, points: FloatArray, piece: Piece, row: int) -> int:
    """Fill one shortlist, and return the number of nodes visited.

    Bit l of ``pending`` is set while the sibling l levels up awaits its search.
    """
    visited = 0
    i, last, node, pending = piece.rows[row], piece.priced.shape[1] - 1, 1, 0
    least, bound, rate = nodes.least_price, -inf, rate_of(piece, row)
    while True:
        visited += 1
        if bound < piece.priced[row, last]:
            if 2 * node < len(least):
                left = rate * _cost(nodes, gap(nodes, 2 * node, points, i)) + least[2 * node]
                right = rate * _cost(nodes, gap(nodes, 2 * node + 1, points, i)) + least[2 * node + 1]
                node, bound = 2 * node + (right < left), min(left, right)
                pending = 2 * pending + (max(left, right) < piece.priced[row, last])
                continue
            for at in range(nodes.first[node], nodes.stop[node]):
                cost = rate * _cost(nodes, distance(points, i, nodes.centers, at))
                if cost + nodes.prices[at] < piece.priced[row, last]:
                    offer(piece, row, nodes.order[at], cost, cost + nodes.prices[at])
        if pending == 0:
            return visited
        up = lowest_bit(pending)
        node, pending = (node >> up) ^ 1, (pending >> up) ^ 1
        bound = rate * _cost(nodes, gap(nodes, node, points, i)) + least[node]


@kernel
def _search(nodes: Branches, points: Points, piece: Piece) -> None:
    for row in range(len(piece.rows)):
        find(nodes, points, piece, row)
