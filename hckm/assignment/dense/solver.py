"""Drives the compiled assignment: threads, pauses for the clock and for Ctrl-C, and the labels at the end."""

from functools import partial

import numpy as np

from ..._compiled.jit import kernel
from ..._compiled.threads import run_each, spans, threads_for
from ...checks import require_memory
from ...clock import Clock
from ...geometry.distances import row_work
from ...geometry.duplicates import Merged
from ...model.limits import MOST_DENSE_CLUSTERS, Limits
from ...typing import FloatArray, IntArray
from .network import NONE, Network, build_network, make_room
from .paths import repair, total_cost
from .shedding import MOST_ROUNDS, shed
from .start import begin, clear, place

PAUSE = 10_000_000
"""The network's work between two returns to Python: about a hundredth of a second."""

_LONGEST_PASS = 1e9  # multiply-adds between two looks at the clock


class Solver:
    """Assigns one set of points again and again, each time from the prices that it last found.

    Set ``centers`` and, if better ones are known, ``prices``, both in place. Then call :meth:`solve`.
    """

    def __init__(self, data: Merged, limits: Limits) -> None:
        (n, d), k = data.points.shape, len(limits)
        if k > MOST_DENSE_CLUSTERS:
            require_memory(100 * k * k, f"The table of arcs between {k:,} clusters", "Use fewer clusters.")
        self.data = data
        self.pass_work = n * row_work(d, k)
        threads = min(threads_for(self.pass_work), max(1, n // (16 * k)))
        limits = limits.fixed_if_tight(n if data.loads is None else data.loads.sum())
        self.net = build_network(data, limits, threads)
        self.centers: FloatArray = self.net.centers
        self.prices: FloatArray = self.net.prices[:k]
        rounds = 1 + int(self.pass_work / threads / _LONGEST_PASS)
        pieces = spans(n, threads * rounds)
        self._rounds = [list(enumerate(pieces[first::rounds])) for first in range(rounds)]

    def solve(self, clock: Clock | None = None) -> bool:
        """Find the optimal assignment, or return False if the clock runs out first."""
        net = self.net
        for attempt in range(MOST_ROUNDS + 1):
            clear(net)
            for pieces in self._rounds:
                if clock is not None and clock.expired():
                    return False
                run_each(partial(_place_piece, net), pieces, self.pass_work)
            begin(net)
            if attempt == MOST_ROUNDS or not shed(net):
                break
        while not repair(net, net.work + PAUSE):
            if clock is not None and clock.expired():
                return False
            make_room(net)
        return True

    def cost(self) -> float:
        return total_cost(self.net)

    def labels(self) -> IntArray:
        """The cluster of each original row."""
        inverse = self.data.inverse
        n = len(self.data.points)
        labels = np.empty(self.data.n_rows, np.int64)
        _hand_out(self.net, np.arange(n) if inverse is None else inverse, np.zeros(n, np.int32), labels)
        return labels


def _place_piece(net: Network, piece: tuple[int, tuple[int, int]]) -> None:
    place(net, piece[0], *piece[1], False)


@kernel
def _hand_out(net: Network, point_of_row: IntArray, handed: np.ndarray, labels: IntArray) -> None:
    for row in range(len(labels)):
        parcel = point_of_row[row]
        rank = handed[parcel]
        handed[parcel] += 1
        while rank >= net.amount[parcel] and net.sibling[parcel] != NONE:
            rank -= net.amount[parcel]
            parcel = net.sibling[parcel]
        labels[row] = net.cluster[parcel]
