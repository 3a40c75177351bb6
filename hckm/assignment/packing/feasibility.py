"""The first partition within the limits, or a proof that there is none. With demands, that is bin packing."""

import math
from dataclasses import replace
from itertools import count

import numpy as np

from ...clock import Clock
from ...errors import InfeasibleInstance, NoSolutionFound
from ...model.loads import fewest_bins
from .annealing import Schedule, anneal, polish, sweep_work
from .backtracking import branch
from .scaled import Draft, Problem

_ROUNDS = 4  # without a time limit
_ANNEALING_WORK, _BRANCHING_WORK = 2e7, 5e6  # of the first round


def pack(problem: Problem, start: Draft, schedule: Schedule, rng: np.random.Generator, clock: Clock) -> Draft:
    """Anneal, and failing that take turns between exhaustive search and ever longer annealing.

    The first rounds ignore the clock. With a time limit, further rounds use it up.
    """
    (n, _), k = problem.points.shape, len(problem.limits)
    if (needed := fewest_bins(problem.loads, int(problem.limits.upper.max()))) > k:
        text = "the large demands do not fit together, and need at least {count} clusters, not {k}. "
        raise InfeasibleInstance.because(text + "Raise {n_clusters} or {size_max}.", count=needed, k=k)
    unhurried, draft = Clock(), start
    for attempt in count():
        if attempt >= _ROUNDS and (clock.time_limit == math.inf or clock.expired()):
            break
        watch, effort = unhurried if attempt < _ROUNDS else clock, 3 ** min(attempt, 12)
        if (draft := anneal(problem, draft, schedule, rng, watch)).feasible:
            return draft
        labels, complete = branch(problem, draft, effort * _BRANCHING_WORK + 20 * n * k, rng, watch)
        if labels is not None:
            return polish(
                problem, replace(start, labels=labels), Schedule(schedule.sweeps, 1.0), rng, unhurried
            )
        if complete:
            text = "a search of all the ways to put the {n} {points} into {k} clusters found none within the "
            text += "limits. " + _remedy(problem).replace("raise", "Raise") + "."
            raise InfeasibleInstance.because(text, n=n, k=k)
        # Far above the melting point the cost no longer stands in the way of a packing.
        sweeps = max(64, int(effort * _ANNEALING_WORK / sweep_work(problem)))
        schedule, draft = Schedule(sweeps, 3.0 * effort, 3.0), replace(draft, prices=start.prices)
    text = "no way to fit the demands into the {k} clusters was found, but none is ruled out. They would be "
    text += (
        "{percent}% full. To look for longer, set or raise {time_limit}. Otherwise " + _remedy(problem) + "."
    )
    percent = round(100 * int(problem.loads.sum()) / max(sum(problem.limits.upper.tolist()), 1), 2)
    raise NoSolutionFound.because(text, k=k, percent=percent)


def _remedy(problem: Problem) -> str:
    if problem.limits.lower.any():
        return "raise {size_max}, lower {size_min} or change {n_clusters}"
    return "raise {size_max} or {n_clusters}"
