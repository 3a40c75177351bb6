"""Runs Lloyd's steps on one solver until they gain too little."""

from dataclasses import dataclass
from math import inf

import numpy as np

from ..._compiled.threads import run_each, spans
from ...assignment.dense.network import make_room
from ...assignment.dense.solver import Solver
from ...budget import PAUSE
from ...clock import Clock, OutOfTime
from ...model.objective import Objective
from ...typing import FloatArray, IntArray
from .steps import GOING, LloydState, add_up, judge, recenter, run

SMALL = 4e7
"""Below so many multiply-adds a pass, a whole descent stays in compiled code, on one thread."""

_UPDATE_WORK = 1.5e5  # of a step's moves of the centres in Python, beside that on the points
_BLOCKS = 8  # of partial sums on a large solver, whatever the number of threads


@dataclass(frozen=True, eq=False)
class Descent:
    """Where a descent ended. ``labels`` are the solver's, and are missing if it lost to the incumbent."""

    centers: FloatArray
    prices: FloatArray
    cost: float = inf
    steps: int = 0
    labels: IntArray | None = None


class LloydSolver:
    """A solver with the buffers for its descents."""

    def __init__(self, solver: Solver, clock: Clock, *, exchanges: bool) -> None:
        self.solver, self.clock = solver, clock
        self.most_work = inf  # of one descent, which then ends as if the time were up
        self.small = solver.pass_work < SMALL
        k, d = solver.centers.shape
        sums = np.empty((k if self.small else _BLOCKS * k, d + 2))
        self.state = LloydState(sums=sums, exchanges=exchanges and solver.net.stored)

    def descend(
        self, start: Descent, max_steps: int, tolerance: float, incumbent: float = inf, horizon: float = 0.0
    ) -> Descent:
        """Descend from the centres and prices of ``start``. If time allows no step, the cost is infinite."""
        solver, state = self.solver, self.state
        solver.centers[:], solver.prices[:] = start.centers, start.prices
        state.max_steps, state.tolerance = max_steps, tolerance
        state.incumbent, state.horizon = incumbent, horizon
        state.steps, state.cost = 0, inf
        labels = None
        if self.small and not solver.data.metric.general:
            self._descend_small()
        else:
            labels = self._descend_large()
        if labels is None and state.cost < incumbent:
            labels = solver.labels()
        return Descent(
            solver.centers.copy(), solver.prices.copy(), state.cost, start.steps + state.steps, labels
        )

    def _descend_small(self) -> None:
        net, state = self.solver.net, self.state
        last, step, since = net.work + self.most_work, -1, 0.0
        while not run(net, state, net.work + PAUSE):
            if self.clock.expired() or net.work > last:
                if not state.solving:
                    return
                if state.incumbent < inf or state.steps == 0:  # Nothing of value is lost.
                    state.cost, state.solving = inf, False
                    return
                state.max_steps = 0  # Finish this step, so that the solver holds a whole assignment.
            make_room(net)
            if state.steps != step:
                step, since = state.steps, net.work
            elif state.solving and net.work > since + self.solver.patience and self.solver.far_off():
                self.solver.forget_prices(Clock())
                state.solving, since = False, inf

    def _descend_large(self) -> IntArray | None:
        """Returns the labels of the last whole step, if the clock stopped the one after it."""
        solver, labels, last = self.solver, None, self.solver.net.work + self.most_work
        while True:
            try:
                solver.solve(self.clock)
            except OutOfTime:
                return labels
            if solver.data.metric.general:
                if self._to_best_centers() != GOING or solver.net.work > last:
                    return None
            elif self._to_centroids() != GOING:
                return None
            if self.clock.time_limit < inf:
                labels = solver.labels()

    def _to_centroids(self) -> int:
        state, net = self.state, self.solver.net
        blocks = list(enumerate(spans(net.n_parcels, _BLOCKS)))
        state.sums[:] = 0
        run_each(lambda block: add_up(net, state, block[0], *block[1]), blocks, 16 * net.points.size)
        return recenter(net, state)

    def _to_best_centers(self) -> int:
        """Under any metric. A point whose load is split counts in each of its clusters."""
        data, net, k = self.solver.data, self.solver.net, len(self.solver.centers)
        parcels = np.flatnonzero(net.amount[: net.n_parcels])
        rows, labels = (column[parcels].astype(np.int64) for column in (net.point, net.cluster))
        amounts = net.amount[parcels].astype(np.float64)
        masses = amounts if data.rates is None else amounts * data.rates[rows]
        objective = Objective(data.points.take(rows, axis=0), masses, data.metric.take(rows))
        net.centers[:] = objective.best_centers(labels, k, net.centers, rough=True)
        after = objective.pair_costs(np.arange(len(rows)), net.centers, labels)
        net.work += int(_UPDATE_WORK + len(rows) * (60 + 4 * data.points.shape[1]))
        sums = (
            np.bincount(labels, costs, k).astype(np.float64) for costs in (amounts * net.own[parcels], after)
        )
        return judge(net, self.state, *sums)
