"""The first partition within the limits, or a proof that there is none. With demands, that is bin packing."""

import heapq
import math
from dataclasses import replace
from itertools import count

import numpy as np

from ...budget import MOMENT, Budget
from ...clock import Clock
from ...errors import InfeasibleInstance, NoSolutionFound
from ...model.clustering import Clustering
from ...model.instance import Instance
from ...model.loads import fewest_bins
from ...typing import FloatArray, IntArray
from ..protocol import Assigner, Assignment
from .annealing import Cooling, anneal, mend, polish, sweep_work
from .backtracking import backtrack
from .fractional import rounded
from .scaled import Scaled

_ROUNDS = 4  # without a time limit
_ANNEALING_WORK, _BRANCHING_WORK = 3e7, 5e6  # of the first round
_MENDING_WORK_PER_POINT, _OVERTIME_PER_POINT = 1e5, 2e3
_FINE, _NEARLY = 32, 1.003  # points of a cluster, and a ratio of costs
_SWEEPS, _HEAT, _TRIES = (64, 512), 0.3, 6  # of the gentle annealing


def first_partition(instance: Instance, centers: FloatArray, rng: np.random.Generator) -> Assignment:
    """Step 11: a good assignment within the limits. Its prices are in the units of :class:`Scaled`."""
    problem = Scaled.of(instance, centers)
    instance.clock.note("fractional flow and packing")
    with instance.clock.share(0.5):
        assert problem.centers is not None
        start = rounded(problem, problem.centers, None, instance.clock)
    found = pack(problem, start, rng, instance.clock)
    assert found.prices is not None
    cost = instance.objective.cost(found.labels, instance.metric.settled(centers))
    return Assignment(found.labels, cost, found.prices)


def packer(problem: Scaled, rng: np.random.Generator, clock: Clock) -> Assigner:
    """For Lloyd's steps. It gives up where one short annealing does not mend the rounding."""

    def assign(centers: FloatArray, prices: FloatArray | None) -> Assignment | None:
        fixed = replace(problem, centers=centers, limits=problem.limits_at(centers))
        found = relaxed = rounded(fixed, centers, prices, clock)
        clock.check()
        if found.cost == math.inf:
            found = anneal(fixed, found, Cooling(128, 0.1), rng, Budget(clock))
        assert relaxed.prices is not None
        return Assignment(found.labels, found.cost, relaxed.prices) if found.cost < math.inf else None

    return assign


def pack(problem: Scaled, start: Clustering, rng: np.random.Generator, clock: Clock) -> Clustering:
    """A partition within the limits: near ``start`` if annealing finds one, and otherwise any."""
    if start.cost < math.inf:
        return start
    k = len(problem.limits)
    if (needed := fewest_bins(problem.loads, int(problem.limits.upper.max()))) > k:
        text = "the large demands do not fit together, and need at least {count} clusters, not {k}. "
        raise InfeasibleInstance.because(text + "Raise {n_clusters} or {size_max}.", count=needed, k=k)
    found = nearly_as_good(problem, start, rng, clock) or _near(problem, start, rng, clock)
    return found if found.cost < math.inf else _any(problem, start, found, rng, clock)


def _near(problem: Scaled, start: Clustering, rng: np.random.Generator, clock: Clock) -> Clustering:
    """Anneal gently and repair, and a few times more if that fails and is quick."""
    work, draft = sweep_work(problem), start
    cooling = Cooling(int(np.clip(_ANNEALING_WORK / work, *_SWEEPS)), _HEAT)
    quick = cooling.sweeps * work <= _ANNEALING_WORK
    for _ in range(_TRIES if quick else 1):
        if quick or not clock.expired():
            draft = anneal(problem, start, cooling, rng, Budget(Clock() if quick else clock))
        draft = _mended(problem, draft, rng, clock, 1)
        if draft.cost < math.inf or clock.expired():
            break
    if quick and not clock.expired():  # A repair alone stays nearer to the rounding.
        mended = mend(problem, start, rng, clock, Budget(clock, cooling.sweeps * work))
        return mended if mended.cost < draft.cost else draft
    return draft


def _any(
    problem: Scaled, start: Clustering, draft: Clustering, rng: np.random.Generator, clock: Clock
) -> Clustering:
    """Take turns between exhaustive search and ever longer and hotter annealing.

    The first rounds ignore the clock. With a time limit, further rounds use it up.
    """
    (n, _), k, dealt = problem.points.shape, len(problem.limits), False
    for attempt in count():
        if attempt >= _ROUNDS and (clock.time_limit == math.inf or clock.expired()):
            break
        watch, effort = Clock() if attempt < _ROUNDS else clock, 3 ** min(attempt, 12)
        sweeps = max(_SWEEPS[0], int(effort * _ANNEALING_WORK / sweep_work(problem)))
        if attempt:
            # Far above the melting point the cost no longer stands in the way of a packing.
            quick = sweeps > _SWEEPS[0]
            draft = replace(draft, prices=start.prices)
            if quick or not clock.expired():
                draft = anneal(
                    problem, draft, Cooling(sweeps, effort, 3.0), rng, Budget(watch if quick else clock)
                )
            if (draft := _mended(problem, draft, rng, clock, effort)).cost < math.inf:
                return draft
        labels, complete = None, False
        if not dealt and (attempt == _ROUNDS - 1 or clock.expired()):
            found = problem.clustering(_dealt(problem), start.prices)
            dealt, found = True, _mended(problem, found, rng, clock, effort)
            if found.cost < math.inf and clock.expired():
                return found
            labels = found.labels if found.cost < math.inf else None
        if labels is None:
            labels, complete = backtrack(problem, draft, Budget(watch, effort * _BRANCHING_WORK))
        if labels is not None:
            return polish(problem, replace(start, labels=labels), Cooling(sweeps, 1.0), rng, Budget(clock))
        if complete:
            text = "a search of all the ways to put the {n} {points} into {k} clusters found none within the "
            text += "limits. " + _remedy(problem).replace("raise", "Raise") + "."
            raise InfeasibleInstance.because(text, n=n, k=k)
    text = "no way to fit the demands into the {k} clusters was found, but none is ruled out. They would be "
    text += "{percent}% full. To look for longer, set or raise {time_limit}. Otherwise "
    percent = round(100 * int(problem.loads.sum()) / max(sum(problem.limits.upper.tolist()), 1), 2)
    raise NoSolutionFound.because(text + _remedy(problem) + ".", k=k, percent=percent)


def _mended(
    problem: Scaled, draft: Clustering, rng: np.random.Generator, clock: Clock, effort: int
) -> Clustering:
    """Repair while there is time, and for a little more work after it."""
    n = len(problem.points)
    if draft.cost == math.inf and not clock.expired():
        work = effort * _BRANCHING_WORK + _MENDING_WORK_PER_POINT * n
        draft = mend(problem, draft, rng, clock, Budget(clock, work))
    if draft.cost == math.inf and clock.expired():
        draft = mend(
            problem, draft, rng, clock, Budget(Clock(), effort * (5 * MOMENT + _OVERTIME_PER_POINT * n))
        )
    return draft


def nearly_as_good(
    problem: Scaled, start: Clustering, rng: np.random.Generator, clock: Clock
) -> Clustering | None:
    """Where points are small beside their clusters, a short repair of the rounding leaves little to gain."""
    if len(problem.points) < _FINE * len(problem.limits):
        return None
    mended = mend(problem, start, rng, clock, Budget(clock, _BRANCHING_WORK + 10 * sweep_work(problem)))
    return mended if mended.cost <= _NEARLY * problem.objective.cost(start.labels, start.centers) else None


def _dealt(problem: Scaled) -> IntArray:
    """Labels that ignore where the points lie: the largest load first, each to the cluster with most room."""
    limits, labels = problem.limits, np.empty(len(problem.loads), np.int64)
    wanted = limits.even_sizes(int(problem.loads.sum())).tolist()
    lacking = sorted((False, -load, j) for j, load in enumerate(wanted))  # Empty clusters come first.
    for row in (-problem.loads).argsort(kind="stable").tolist():
        _, room, labels[row] = lacking[0]
        heapq.heapreplace(lacking, (True, room + int(problem.loads[row]), lacking[0][2]))
    return labels


def _remedy(problem: Scaled) -> str:
    if problem.limits.lower.any():
        return "raise {size_max}, lower {size_min} or change {n_clusters}"
    return "raise {size_max} or {n_clusters}"
