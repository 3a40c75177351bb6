"""Annealing of the whole, and then trials on a few clusters at a time."""

from dataclasses import replace
from math import inf

import numpy as np

from ...assignment.packing.annealing import Cooling, anneal, mend, sweep_work
from ...assignment.packing.backtracking import backtrack
from ...assignment.packing.feasibility import nearly_as_good
from ...assignment.packing.fractional import Relaxed, rounded
from ...assignment.packing.scaled import Scaled
from ...budget import Budget
from ...clock import Clock
from ...model.clustering import Clustering
from ...plan import Plan, has_small_clusters
from ..lloyd import Lloyd, descend
from ..minibatch.refinement import MiniBatch
from ..relocation.refinement import Relocation
from .trials import trial
from .tuning import TUNING


def short_work(problem: Scaled) -> float:
    n, k = len(problem.points), len(problem.limits)
    by_points = min(TUNING.work_per_point * n, TUNING.ample_work + TUNING.work_per_further_point * n)
    return TUNING.least_work + min(TUNING.work_per_pair * n * k, TUNING.work_per_cluster * k, by_points)


def search(
    problem: Scaled, start: Clustering, rng: np.random.Generator, budget: Budget, lloyd: Lloyd
) -> Clustering:
    """Improve a feasible ``start`` until it is proved optimal, or the budget runs out."""
    k, clock = len(problem.limits), budget.clock
    if start.cost == 0 or k == 1:
        return start
    counted = min(budget.most_work, budget.most_trials * TUNING.work_per_trial)
    allowed = budget.seconds * TUNING.work_per_second if budget.by_clock else counted
    with clock.share(0.4):
        relaxed = _relaxed(problem, start, lloyd, clock, rng)
    short = budget.most_work <= short_work(problem)
    if short and (mended := nearly_as_good(problem, relaxed, rng, clock)):
        return replace(_better(start, mended), n_iter=relaxed.n_iter)
    best = _anneal_whole(problem, start, relaxed, _sweeps(problem, allowed), rng, budget)
    if len(problem.points) <= TUNING.most_points_to_backtrack:
        work = min(allowed / 4, TUNING.most_backtracking_work)
        labels, complete = backtrack(problem, best, Budget(clock, work))
        if labels is not None:
            best = _better(best, problem.clustering(labels, best.prices))
        if complete:
            return replace(best, n_iter=relaxed.n_iter)
    if short:
        budget.most_work = _with_trials(problem, budget, best.cost / (relaxed.cost or 1))
    current, mark, marked = best, best.cost, 0
    while budget.lasts() and best.cost > 0:
        tolerance = TUNING.tolerance * best.cost / k * rng.exponential()
        if budget.share_used() >= TUNING.last_start:
            current, tolerance = best, 0.0
        elif budget.trials - marked >= TUNING.stalled * k + 20:
            current = _afresh(problem, current, lloyd, rng, budget)
            mark, marked = current.cost, budget.trials
        best = _better(best, current := trial(problem, current, tolerance, rng, budget))
        if current.cost < (1 - TUNING.least_gain) * mark:
            mark, marked = current.cost, budget.trials
        clock.found(best.cost * problem.cost_unit)
        budget.report()
    return replace(best, n_iter=relaxed.n_iter)


def _with_trials(problem: Scaled, budget: Budget, excess: float) -> float:
    """The work of a short search in all, once its packing costs ``excess`` times its relaxation."""
    if has_small_clusters(len(problem.limits), len(problem.points)):
        return min(budget.most_work, budget.work + TUNING.most_work_before_chains)
    if excess > TUNING.strayed:
        return budget.work + 2 * min(budget.most_work, TUNING.ample_work)
    return min(budget.most_work, budget.work + TUNING.most_short_trial_work)


def _afresh(
    problem: Scaled, current: Clustering, lloyd: Lloyd, rng: np.random.Generator, budget: Budget
) -> Clustering:
    """Move a centre or two anywhere, and anneal the whole. Any packing that is not scrambled is taken."""
    centers = current.centers.copy()
    if problem.centers is None:
        count = int(rng.integers(3))
        centers[rng.integers(len(centers), size=count)] = rng.choice(problem.points, count)
    relaxed = _relaxed(problem, replace(current, centers=centers), lloyd, budget.clock, None)
    cooling = Cooling(_sweeps(problem, TUNING.ample_work), rng.uniform(0.5, 3), 2.0)
    found = anneal(problem, relaxed, cooling, rng, budget)
    return found if found.cost < TUNING.scrambled * current.cost else current


def _anneal_whole(
    problem: Scaled,
    best: Clustering,
    relaxed: Clustering,
    sweeps: int,
    rng: np.random.Generator,
    budget: Budget,
) -> Clustering:
    """Anneal from a local optimum of the fractional problem, and again while no good packing is known."""
    best = _better(best, problem.clustering(relaxed.labels, relaxed.prices))
    for attempt in range(1, 1 + TUNING.most_passes):
        if budget.clock.expired():
            break
        found = anneal(problem, relaxed, Cooling(sweeps, TUNING.whole_heat, 2.0 * attempt), rng, budget)
        best = _better(best, found)
        if attempt == 1 and best.cost > TUNING.worth_mending * relaxed.cost:
            best = _better(best, _mended(problem, relaxed, sweeps, rng, budget.clock))
        budget.clock.found(best.cost * problem.cost_unit)
        if best.cost <= TUNING.scrambled * relaxed.cost or (found.cost < inf and not budget.lasts()):
            break
    return best


def _mended(
    problem: Scaled, relaxed: Clustering, sweeps: int, rng: np.random.Generator, clock: Clock
) -> Clustering:
    """Without room, loads drift between distant groups as they anneal. A repair alone can then do better."""
    if len(problem.points) < TUNING.least_size_to_mend * len(problem.limits) or clock.expired():
        return replace(relaxed, cost=inf)
    return mend(problem, relaxed, rng, clock, Budget(clock, 2 * sweeps * sweep_work(problem)))


def _relaxed(
    problem: Scaled, start: Clustering, lloyd: Lloyd, clock: Clock, rng: np.random.Generator | None
) -> Clustering:
    """A local optimum of the fractional problem, rounded, and its cost within the limits or not.

    With ``rng`` it is that of the plan's search for counts, and otherwise that of Lloyd's steps.
    """
    if problem.centers is not None:
        found = rounded(problem, problem.centers, start.prices, clock)
        return replace(found, cost=problem.objective.cost(found.labels, problem.centers))
    relaxed = Relaxed.of(problem, clock)
    lloyd = Lloyd(lloyd.max_iter, TUNING.relaxed_tol if lloyd.tol is None else lloyd.tol)
    search = MiniBatch if "minibatch" in Plan.of(relaxed).short else Relocation
    with clock.unrecorded():
        first = relaxed.assigned(start.centers, start.n_iter)
        found = search(lloyd=lloyd)(relaxed, first, rng) if rng else descend(lloyd, relaxed, first)
    return relaxed.handed_back(found)


def _sweeps(problem: Scaled, work: float) -> int:
    """For an annealing of the whole, in a search of so much work."""
    return int(np.clip(TUNING.whole_share * work / sweep_work(problem), *TUNING.whole_sweeps))


def _better(best: Clustering, found: Clustering) -> Clustering:
    return found if found.cost < best.cost else best
