"""The loop of the search: disturb the present clustering, descend, and keep the result if it is better."""

from collections import deque
from collections.abc import Callable
from functools import partial
from math import inf

import numpy as np

from ..._compiled import threads
from ...budget import PAUSE, Budget
from ..descent.levels import SampleLevels
from ..descent.solver import Descent, LloydSolver
from .moves import Moves
from .tuning import TUNING

_BETTER = 1 - 1e-10

Verdict = tuple[Moves | None, int]
"""The moves from a trial's result if it beat the incumbent, and its work."""


def search(
    levels: SampleLevels,
    level: int,
    start: Descent,
    rng: np.random.Generator,
    budget: Budget,
    roughness: float = 0.0,
    horizon: float = TUNING.horizon,
    most_failures: float = inf,
    *,
    in_block: bool = False,
) -> Descent:
    """The best descent on one level. The search also ends after ``most_failures`` in a row.

    In a block it has one thread, and even its first descent is bounded by the budget.
    """
    lloyd = levels.solver_at(level)
    lloyd.most_work = PAUSE + 2 * budget.most_work if in_block else inf
    fine = levels.tolerance(lloyd)
    rough = max(fine, roughness)
    best = lloyd.descend(start, levels.max_steps, rough)
    note = partial(levels.note, level)
    note(best)
    work = lloyd.solver.net.work  # A trial takes about as long as that descent.
    if work < budget.most_work / 2 and 0 < best.cost < inf and len(best.centers) > 1 and budget.lasts():
        overlap = not in_block and lloyd.small and work > TUNING.worth_overlapping
        solvers = [lloyd, *(levels.solver_at(level) for _ in range(TUNING.overlap - 1 if overlap else 0))]
        for solver in solvers:
            solver.most_work = min(lloyd.most_work, PAUSE + TUNING.longest_trial * work)
        present = Moves(best, lloyd.solver.net, unequal=levels.instance.limits.unequal)
        attempt = partial(_attempt, levels, rough, horizon)
        best = _try_moves(solvers, attempt, present, budget, most_failures, rng, note)
    if rough > fine and level == levels.top and not lloyd.clock.expired():
        lloyd.most_work = inf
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
) -> Verdict:
    if lloyd.clock.expired():
        return None, 0
    net = lloyd.solver.net
    before = net.work
    found = lloyd.descend(proposal, levels.max_steps, tolerance, incumbent, horizon)
    moves = Moves(found, net, unequal=levels.instance.limits.unequal) if found.cost < incumbent else None
    return moves, net.work - before


def _try_moves(
    solvers: list[LloydSolver],
    attempt: Callable[[LloydSolver, Descent, float], Verdict],
    present: Moves,
    budget: Budget,
    most_failures: float,
    rng: np.random.Generator,
    note: Callable[[Descent], None],
) -> Descent:
    """Run one trial on each solver at a time.

    They overlap on as many threads as there are. Each is proposed when a fixed earlier one has been judged,
    so the result does not depend on the threads.
    """
    best, k = present.descent, len(present.descent.centers)
    running: deque[Callable[[], Verdict]] = deque()
    failures, restarted = 0, False
    while True:
        stuck = failures >= TUNING.patience * k
        if budget.lasts() and failures < most_failures and len(running) < (1 if stuck else len(solvers)):
            proposal = present.restart(rng) if stuck else present.propose(rng)
            incumbent = inf if stuck else present.descent.cost
            task = partial(attempt, solvers[budget.trials % len(solvers)], proposal, incumbent * _BETTER)
            running.append(threads.start(task) if len(solvers) > 1 else task)
            budget.spend(trials=1)
            restarted = stuck
            continue
        if not running:
            return best
        found, taken = running.popleft()()
        budget.spend(taken)
        failures += 1
        if found is not None and (restarted or found.descent.cost < present.descent.cost):
            present, failures = found, 0
            best = found.descent if found.descent.cost < best.cost else best
            note(best)
        budget.report()
