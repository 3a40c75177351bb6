"""Drives the compiled assignment: threads, pauses for the clock and for Ctrl-C, and the labels at the end."""

from math import inf

import numpy as np

from ..._compiled.jit import kernel
from ..._compiled.state import Ints, ShortInts
from ..._compiled.threads import run_each, spans, threads_for
from ...budget import PAUSE
from ...checks import require_memory
from ...clock import Clock
from ...geometry.distances import row_work
from ...geometry.duplicates import Merged
from ...model.limits import Limits
from ...typing import FloatArray, IntArray
from ..protocol import Assignment
from ..samples import sample, sampled_prices
from .network import NONE, Network, build_network, make_room
from .paths import repair, total_cost
from .shedding import MOST_ROUNDS, shed
from .start import begin, clear, place

_LONGEST_PASS = 1e9  # multiply-adds between two looks at the clock
_FEWEST_PER_CLUSTER = 8  # points in a sample that gives prices


class Solver:
    """Assigns one set of points again and again, each time from the prices that it last found.

    Set ``centers`` and, if better ones are known, ``prices``, both in place. Then call :meth:`solve`.
    """

    def __init__(self, data: Merged, limits: Limits) -> None:
        (n, d), k = data.points.shape, len(limits)
        require_memory(60 * k * k, f"The table of arcs between {k:,} clusters", "Use fewer clusters.")
        self.data, self._limits = data, limits
        self.pass_work = n * row_work(d, k)
        self.patience = 2 * PAUSE + self.pass_work
        threads = min(threads_for(self.pass_work), max(1, n // (16 * k)))
        limits = limits.fixed_if_tight(data.total_load)
        self.net = build_network(data, limits, threads)
        self.centers: FloatArray = self.net.centers
        self.prices: FloatArray = self.net.prices[:k]
        rounds = 1 + int(self.pass_work / threads / _LONGEST_PASS)
        pieces = spans(n, threads * rounds)
        self._rounds = [list(enumerate(pieces[first::rounds])) for first in range(rounds)]

    def solve(self, clock: Clock, *, warm: bool = True) -> None:
        """Find the optimal assignment. Raises ``OutOfTime`` if the clock runs out first."""
        net, patience = self.net, self.net.work + self.patience if warm else inf
        if (metric := self.data.metric).table is not None:
            net.update(metric.fields(self.centers))
        for attempt in range(MOST_ROUNDS + 1):
            clear(net)
            for pieces in self._rounds:
                clock.check(self.pass_work / len(self._rounds) / 16)
                run_each(lambda piece: place(net, piece[0], *piece[1], False), pieces, self.pass_work)
            begin(net)
            if attempt == MOST_ROUNDS or not shed(net):
                break
        while not repair(net, net.work + PAUSE):
            clock.check(PAUSE)
            make_room(net)
            if net.work > patience and self.far_off():
                self.forget_prices(clock)
                return self.solve(clock, warm=False)

    def far_off(self) -> bool:
        """Whether an assignment has so much left to do that its prices were misleading."""
        return bool(
            8 * self.net.excess[:-1].clip(0).sum() > self.data.total_load and self.net.start_prices.any()
        )

    def forget_prices(self, clock: Clock) -> None:
        """Take those of ever larger samples instead."""

        def price(rows: IntArray, prices: FloatArray) -> FloatArray:
            solver = Solver(*sample(self.data, self._limits, rows))
            solver.centers[:], solver.prices[:] = self.centers, prices
            solver.solve(clock, warm=False)
            return solver.prices

        self.prices[:] = sampled_prices(self.data.n_rows, len(self.prices), _FEWEST_PER_CLUSTER, price)

    def cost(self) -> float:
        return total_cost(self.net)

    def labels(self) -> IntArray:
        """The cluster of each original row. A row whose load is split goes where most of it is."""
        net, inverse, n = self.net, self.data.inverse, len(self.data.points)
        labels = np.empty(self.data.n_rows, np.int64)
        if inverse is None:
            _largest_parcels(net, labels)
        else:
            _hand_out(net, inverse, np.zeros(n, np.int32), labels)
        return labels


def solve_dense(
    data: Merged, limits: Limits, centers: FloatArray, prices: FloatArray | None, clock: Clock
) -> Assignment:
    """The optimal assignment from any prices or none. Raises ``OutOfTime`` if the clock runs out first."""
    solver = Solver(data, limits)
    solver.centers[:] = centers
    if prices is None:
        solver.forget_prices(clock)
    else:
        solver.prices[:] = prices
    solver.solve(clock, warm=prices is not None)
    return Assignment(solver.labels(), solver.cost(), solver.prices)


@kernel
def _largest_parcels(net: Network, labels: Ints) -> None:
    for i in range(len(labels)):
        largest = parcel = i
        while parcel != NONE:
            largest = parcel if net.amount[parcel] > net.amount[largest] else largest
            parcel = net.sibling[parcel]
        labels[i] = net.cluster[largest]


@kernel
def _hand_out(net: Network, point_of_row: Ints, handed: ShortInts, labels: Ints) -> None:
    for row in range(len(labels)):
        parcel = point_of_row[row]
        rank = handed[parcel]
        handed[parcel] += 1
        while rank >= net.amount[parcel] and net.sibling[parcel] != NONE:
            rank -= net.amount[parcel]
            parcel = net.sibling[parcel]
        labels[row] = net.cluster[parcel]
