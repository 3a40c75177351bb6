"""The first partition within the limits, or a proof that there is none. With demands, that is bin packing."""

import heapq
import math
from dataclasses import replace
from itertools import count

import numpy as np

from ...budget import Budget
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
_ANNEALING_WORK, _BRANCHING_WORK = 2e7, 5e6  # of the first round
_MENDING_WORK_PER_POINT = 1e5
_FINE, _NEARLY = 32, 1.003  # points of a cluster, and a ratio of costs
SW, HEAT = 64, 0.2


def first_partition(instance: Instance, centers: FloatArray, rng: np.random.Generator) -> Assignment:
    """Step 11: a good assignment within the limits. Its prices are in the units of :class:`Scaled`."""
    problem = Scaled.of(instance, centers)
    instance.clock.note("fractional flow and packing")
    with instance.clock.share(0.5):
        start = rounded(problem, centers / problem.length, None, instance.clock)
    found = pack(problem, start, rng, instance.clock)
    assert found.prices is not None
    return Assignment(found.labels, instance.objective.cost(found.labels, centers), found.prices)


def packer(problem: Scaled, rng: np.random.Generator, clock: Clock) -> Assigner:
    """For Lloyd's steps. It gives up where one short annealing does not mend the rounding."""

    def assign(centers: FloatArray, prices: FloatArray | None) -> Assignment | None:
        fixed = replace(problem, centers=centers)
        found = relaxed = rounded(fixed, centers, prices, clock)
        clock.check()
        if found.cost == math.inf:
            found = anneal(fixed, found, Cooling(128, 0.1), rng, Budget(clock))
        assert relaxed.prices is not None
        return Assignment(found.labels, found.cost, relaxed.prices) if found.cost < math.inf else None

    return assign


def pack(problem: Scaled, start: Clustering, rng: np.random.Generator, clock: Clock) -> Clustering:
    """Anneal, and failing that take turns between exhaustive search and ever longer annealing.

    The first rounds ignore the clock. With a time limit, further rounds use it up.
    """
    if start.cost < math.inf:
        return start
    (n, _), k = problem.points.shape, len(problem.limits)
    if (needed := fewest_bins(problem.loads, int(problem.limits.upper.max()))) > k:
        text = "the large demands do not fit together, and need at least {count} clusters, not {k}. "
        raise InfeasibleInstance.because(text + "Raise {n_clusters} or {size_max}.", count=needed, k=k)
    if (mended := nearly_as_good(problem, start, rng, clock)) is not None:
        return mended
    unhurried, draft, cooling = Clock(), start, Cooling(SW, HEAT)
    for attempt in count():
        if attempt >= _ROUNDS and (clock.time_limit == math.inf or clock.expired()):
            break
        watch, effort = unhurried if attempt < _ROUNDS else clock, 3 ** min(attempt, 12)
        quick = cooling.sweeps * sweep_work(problem) <= effort * _ANNEALING_WORK
        if quick or not clock.expired():
            draft = anneal(problem, draft, cooling, rng, Budget(watch if quick else clock))
        if draft.cost == math.inf:
            work = effort * _BRANCHING_WORK + _MENDING_WORK_PER_POINT * n
            draft = mend(problem, draft, rng, clock, Budget(watch, work))
        if draft.cost == math.inf and (attempt == _ROUNDS - 1 or (attempt == 0 and clock.expired())):
            dealt = mend(problem, replace(start, labels=_dealt(problem)), rng, clock, Budget(watch, work))
            draft = (
                polish(problem, dealt, Cooling(SW, 1.0), rng, Budget(clock))
                if dealt.cost < math.inf
                else draft
            )
        if draft.cost < math.inf:
            return draft
        labels, complete = backtrack(problem, draft, Budget(watch, effort * _BRANCHING_WORK))
        if labels is not None:
            found = replace(start, labels=labels)
            return polish(problem, found, Cooling(cooling.sweeps, 1.0), rng, Budget(clock))
        if complete:
            text = "a search of all the ways to put the {n} {points} into {k} clusters found none within the "
            text += "limits. " + _remedy(problem).replace("raise", "Raise") + "."
            raise InfeasibleInstance.because(text, n=n, k=k)
        # Far above the melting point the cost no longer stands in the way of a packing.
        sweeps = max(64, int(effort * _ANNEALING_WORK / sweep_work(problem)))
        cooling, draft = Cooling(sweeps, 3.0 * effort, 3.0), replace(draft, prices=start.prices)
    text = "no way to fit the demands into the {k} clusters was found, but none is ruled out. They would be "
    text += "{percent}% full. To look for longer, set or raise {time_limit}. Otherwise "
    percent = round(100 * int(problem.loads.sum()) / max(sum(problem.limits.upper.tolist()), 1), 2)
    raise NoSolutionFound.because(text + _remedy(problem) + ".", k=k, percent=percent)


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
