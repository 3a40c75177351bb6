"""Lloyd's steps, and the search: annealing of the whole, and then trials on a few clusters at a time."""

import math
from dataclasses import replace

import numpy as np

from ...assignment.packing.annealing import Schedule, anneal, sweep_work
from ...assignment.packing.backtracking import branch
from ...assignment.packing.scaled import Draft, Problem
from ...clock import Clock
from ...geometry.centroids import cost_at
from ...stand_ins import flow_draft
from .trials import trial

_LEAST_WORK, _WORK_PER_PAIR, _MOST_WORK = 1.1e7, 1e4, 1.2e9  # of the default refinement
_FEWEST_SWEEPS, _MOST_SWEEPS, _WHOLE_SHARE = 48, 700, 0.15  # of the annealing of the whole
_HEAT, _PATIENCE, _MOST_PASSES = 1.0, 2.0, 4
_RELAXED_STEPS, _RELAXED_TOL = 20, 2e-3
_SCRAMBLED = 1.5  # A packing that costs this many times its relaxation has given up on the distances.
_MOST_POINTS_TO_BRANCH, _MOST_BRANCHING_WORK = 40, 5e9
_WORK_PER_SECOND, _WORK_PER_TRIAL = 5e8, 2e7
_TOLERANCE = 0.02  # what a trial may lose, in costs of a cluster
_STALLED, _LEAST_GAIN = 4, 1e-3  # so many trials a cluster without this gain lead to a fresh start
_LAST_START = 0.85  # of the search. After it, only the best partition is worked on.


def short_work(problem: Problem) -> float:
    """The work of the default refinement, which grows like that without demands."""
    return min(_LEAST_WORK + _WORK_PER_PAIR * len(problem.points) * len(problem.limits), _MOST_WORK)


def search(
    problem: Problem,
    start: Draft,
    rng: np.random.Generator,
    clock: Clock,
    work: float = math.inf,
    trials: float = math.inf,
) -> Draft:
    """Improve a feasible ``start`` until it is proved optimal, or the work, trials or time run out."""
    if start.cost == 0 or len(problem.limits) == 1:
        return start
    by_clock = work == trials == math.inf
    allowed = clock.remaining() * _WORK_PER_SECOND if by_clock else min(work, trials * _WORK_PER_TRIAL)
    best = _anneal_whole(problem, replace(start, work=0), _WHOLE_SHARE * allowed, rng, clock)
    if len(problem.points) <= _MOST_POINTS_TO_BRANCH:
        labels, complete = branch(problem, best, min(allowed / 4, _MOST_BRANCHING_WORK), rng, clock)
        if labels is not None:
            best = _better(best, Draft.of(problem, labels, best.prices))
        if complete:
            return best
    k, current, done, progress, seconds = len(problem.limits), best, 0, 0.0, clock.remaining()
    mark, marked = best.cost, 0
    while progress < 1 and best.cost > 0 and not clock.expired():
        tolerance = _TOLERANCE * best.cost / k * rng.exponential()
        if progress >= _LAST_START:
            current, tolerance = replace(best, work=current.work), 0.0
        elif done - marked >= _STALLED * k + 20:
            current = _afresh(problem, current, rng, clock)
            mark, marked = current.cost, done
        current, done = trial(problem, current, tolerance, rng, clock), done + 1
        best = current if current.cost < best.cost else best
        if current.cost < (1 - _LEAST_GAIN) * mark:
            mark, marked = current.cost, done
        progress = 1 - clock.remaining() / seconds if by_clock else max(done / trials, current.work / work)
        clock.found(best.cost * problem.cost_unit)
        clock.report(max(progress, clock.share_used()))
    return best


def _afresh(problem: Problem, current: Draft, rng: np.random.Generator, clock: Clock) -> Draft:
    """Move a centre or two anywhere, and anneal the whole. Any packing that is not scrambled is taken."""
    centers = current.centers.copy()
    if problem.centers is None:
        count = int(rng.integers(3))
        centers[rng.integers(len(centers), size=count)] = rng.choice(problem.points, count)
    relaxed, _ = _relaxed(problem, replace(current, centers=centers), clock)
    sweeps = int(np.clip(_WHOLE_SHARE * _MOST_WORK / sweep_work(problem), _FEWEST_SWEEPS, _MOST_SWEEPS))
    found = anneal(problem, relaxed, Schedule(sweeps, _HEAT * rng.uniform(0.5, 3), _PATIENCE), rng, clock)
    return replace(
        found if found.cost < _SCRAMBLED * current.cost else current, work=current.work + found.work
    )


def _anneal_whole(
    problem: Problem, best: Draft, work: float, rng: np.random.Generator, clock: Clock
) -> Draft:
    """Anneal from a local optimum of the fractional problem, and again while no good packing is known."""
    relaxed, floor = _relaxed(problem, best, clock)
    best = _better(best, relaxed)
    sweeps = int(np.clip(work / sweep_work(problem), _FEWEST_SWEEPS, _MOST_SWEEPS))
    for attempt in range(_MOST_PASSES):
        if clock.expired():
            break
        found = anneal(problem, relaxed, Schedule(sweeps, _HEAT, _PATIENCE * (1 + attempt)), rng, clock)
        best = _better(best, found)
        clock.found(best.cost * problem.cost_unit)
        if best.cost <= _SCRAMBLED * floor:
            break
    return best


def _relaxed(problem: Problem, start: Draft, clock: Clock) -> tuple[Draft, float]:
    """Lloyd's steps with the rounded fractional assignment, and their cost, within the limits or not."""
    draft, cost = replace(start, work=0), start.cost
    for step in range(_RELAXED_STEPS if problem.centers is None else 1):
        if clock.expired():
            break
        draft = flow_draft(problem, draft.centers, draft.prices)
        before, cost = cost, cost_at(problem.points, draft.labels, draft.centers, problem.masses)
        if step > 0 and cost >= (1 - _RELAXED_TOL) * before:
            break
    return draft, cost


def descend(
    problem: Problem, start: Draft, max_iter: int, tol: float, rng: np.random.Generator, clock: Clock
) -> tuple[Draft, int]:
    """Assign to the centres and move them to the centroids, in turn. Also returns the number of steps."""
    best = start
    for step in range(max_iter):
        found = flow_draft(problem, best.centers, best.prices)
        if not found.feasible:
            rounded = anneal(replace(problem, centers=best.centers), found, Schedule(128, 0.1), rng, clock)
            found = Draft.of(problem, rounded.labels, found.prices)
        if found.cost >= best.cost:
            return best, step
        best, gain = found, 1 - found.cost / best.cost
        clock.found(best.cost * problem.cost_unit)
        if gain <= tol or clock.expired():
            return best, step + 1
    return best, max_iter


def _better(best: Draft, found: Draft) -> Draft:
    return replace(found if found.cost < best.cost else best, work=best.work + found.work)
