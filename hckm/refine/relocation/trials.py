"""The loop of the search: disturb the present clustering, descend, and keep the result if it is better."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf

import numpy as np

from ..._compiled import threads
from ..descent.levels import SampleLevels
from ..descent.solver import Descent, LloydSolver
from .moves import Moves

_BETTER = 1 - 1e-10
_PATIENCE_PER_CLUSTER = 40  # failures in a row after which the search starts afresh, and keeps its best aside
_WORTH_OVERLAPPING, _OVERLAP = 6e5, 3

Outcome = tuple[Moves | None, int]
"""The moves from a trial's result if it beat the incumbent, and its work."""


@dataclass(frozen=True)
class SearchLimits:
    """The search ends at whichever runs out first: trials, work, the clock, or ``failures`` in a row.

    Trials may stop at a gain of ``roughness``. Then only the best one is finished. A trial is given up once
    ``horizon`` steps like its last would not bring it level.
    """

    trials: float = inf
    work: float = inf
    roughness: float = 0.0
    failures: float = inf
    horizon: float = 15


def search(
    levels: SampleLevels, level: int, start: Descent, limits: SearchLimits, rng: np.random.Generator
) -> Descent:
    """The best descent on one level."""
    lloyd = levels.solver_at(level)
    fine = levels.tolerance(lloyd)
    rough = max(fine, limits.roughness)
    best = lloyd.descend(start, levels.max_steps, rough)
    note = partial(levels.note, level)
    note(best)
    work = lloyd.solver.net.work  # A trial takes about as long as that descent.
    if work < limits.work / 2 and best.cost > 0 and len(best.centers) > 1 and not lloyd.clock.expired():
        overlap = lloyd.small and work > _WORTH_OVERLAPPING
        solvers = [lloyd, *(levels.solver_at(level) for _ in range(_OVERLAP - 1 if overlap else 0))]
        present = Moves(best, lloyd.solver.net, unequal=levels.instance.limits.unequal)
        best = _try_moves(
            solvers, partial(_attempt, levels, rough, limits.horizon), present, limits, rng, note
        )
    if rough > fine and level == levels.top and not lloyd.clock.expired():
        finished = lloyd.descend(best, levels.max_steps, fine)
        best = finished if finished.cost <= best.cost else best
    return best


def _attempt(
    levels: SampleLevels,
    tolerance: float,
    horizon: float,
    lloyd: LloydSolver,
    proposal: Descent,
    incumbent: float,
) -> Outcome:
    if lloyd.clock.expired():
        return None, 0
    net = lloyd.solver.net
    before = net.work
    found = lloyd.descend(proposal, levels.max_steps, tolerance, incumbent, horizon)
    moves = Moves(found, net, unequal=levels.instance.limits.unequal) if found.cost < incumbent else None
    return moves, net.work - before


def _try_moves(
    solvers: list[LloydSolver],
    attempt: Callable[[LloydSolver, Descent, float], Outcome],
    present: Moves,
    limits: SearchLimits,
    rng: np.random.Generator,
    note: Callable[[Descent], None],
) -> Descent:
    """Run one trial on each solver at a time.

    They overlap on as many threads as there are. Each is proposed when a fixed earlier one has been judged,
    so the result does not depend on the threads.
    """
    best, clock, k = present.descent, solvers[0].clock, len(present.descent.centers)
    running: deque[Callable[[], Outcome]] = deque()
    begun = work = failures = 0
    restarted = False
    while True:
        stuck = failures >= _PATIENCE_PER_CLUSTER * k
        going = begun < limits.trials and work < limits.work and failures < limits.failures
        going = going and not clock.expired()
        if going and len(running) < (1 if stuck else len(solvers)):
            proposal, incumbent = (
                (present.restart(rng), inf) if stuck else (present.propose(rng), present.descent.cost)
            )
            task = partial(attempt, solvers[begun % len(solvers)], proposal, incumbent * _BETTER)
            running.append(threads.start(task) if len(solvers) > 1 else task)
            begun, restarted = begun + 1, stuck
            continue
        if not running:
            return best
        found, taken = running.popleft()()
        work, failures = work + taken, failures + 1
        if found is not None and (restarted or found.descent.cost < present.descent.cost):
            present, failures = found, 0
            best = found.descent if found.descent.cost < best.cost else best
            note(best)
        clock.report(max(begun / limits.trials, work / limits.work, clock.share_used()))
