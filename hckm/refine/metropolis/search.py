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
from ...exact import subsets
from ...exact.program import FacilityProgram
from ...model.clustering import Clustering
from ...model.loads import Loads
from ...plan import Plan, has_small_clusters
from ...typing import FloatArray, IntArray
from ..lloyd import Lloyd, descend
from ..minibatch.refinement import MiniBatch
from ..relocation.refinement import Relocation
from .trials import trial
from .tuning import ROAMING, TUNING


def short_work(problem: Scaled) -> float:
    n, k = len(problem.points), len(problem.limits)
    by_points = min(TUNING.work_per_point * n, TUNING.ample_work + TUNING.work_per_further_point * n)
    return TUNING.least_work + min(TUNING.work_per_pair * n * k, TUNING.work_per_cluster * k, by_points)


def search(
    problem: Scaled, start: Clustering, rng: np.random.Generator, budget: Budget, lloyd: Lloyd
) -> Clustering:
    """Improve a feasible ``start`` until it is proved optimal, or the budget runs out."""
    k, clock = len(problem.limits), budget.clock
    if start.cost == 0 or (k == 1 and start.cost < problem.metric.penalty / 2):
        return start
    counted = min(budget.most_work, budget.most_trials * TUNING.work_per_trial)
    allowed = budget.seconds * TUNING.work_per_second if budget.by_clock else counted
    with clock.share(0.4):
        relaxed = _relaxed(problem, start, lloyd, clock, rng)
    short = budget.most_work <= short_work(problem)
    if (
        short
        and problem.metric.capacities is None
        and (mended := nearly_as_good(problem, relaxed, rng, clock))
    ):
        return replace(_better(start, mended), n_iter=relaxed.n_iter)
    best = _anneal_whole(problem, start, relaxed, _sweeps(problem, allowed), rng, budget)
    if len(problem.points) <= TUNING.most_points_to_backtrack:
        best, complete = _exhausted(
            problem, best, Budget(clock, min(allowed / 4, TUNING.most_backtracking_work))
        )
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


def _exhausted(problem: Scaled, best: Clustering, budget: Budget) -> tuple[Clustering, bool]:
    """The best clustering that an exhaustive search finds within the budget, and whether it is optimal."""
    objective, loads, metric = problem.objective, Loads(problem.loads, problem.limits), problem.metric

    def kept(labels: IntArray | None, near: FloatArray | None = None) -> Clustering:
        return best if labels is None else _better(best, problem.clustering(labels, best.prices, near))

    if problem.centers is not None or not metric.general:
        labels, complete = backtrack(problem, best, budget)
        return kept(labels), complete
    if metric.places is None:
        counts = loads.counts(allow_empty=False)
        in_reach = subsets.in_reach(objective, counts, loads, budget.most_work)
        return kept(subsets.best_labels(objective, counts, loads) if in_reach else None), in_reach
    if len(problem.points) * len(metric.places) * TUNING.work_per_variable > budget.most_work:
        return best, False
    choice = FacilityProgram(objective, loads).solve(budget.seconds_left(), best.cost, TUNING.most_nodes)
    found = kept(choice.labels, choice.centers)
    return found, choice.bound >= (1 - 1e-6) * found.cost


def _with_trials(problem: Scaled, budget: Budget, excess: float) -> float:
    """The work of a short search in all, once its packing costs ``excess`` times its relaxation."""
    if problem.metric.general:  # No chains follow.
        return budget.most_work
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
    best = _better(best, problem.clustering(relaxed.labels, relaxed.prices, relaxed.centers))
    for attempt in range(1, 1 + TUNING.most_passes):
        if budget.clock.expired():
            break
        heat = (ROAMING if problem.metric.general else TUNING).whole_heat
        found = anneal(problem, relaxed, Cooling(sweeps, heat, 2.0 * attempt), rng, budget)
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
    if problem.centers is not None or problem.metric.capacities is not None:  # Those know no capacities.
        centers = problem.metric.settled(start.centers) if problem.centers is None else problem.centers
        found = rounded(problem, centers, start.prices, clock)
        uncapped = replace(problem.objective, metric=problem.metric.uncapped)
        return replace(found, centers=centers, cost=uncapped.cost(found.labels, centers))
    relaxed = Relaxed.of(problem, clock)
    lloyd = Lloyd(lloyd.max_iter, TUNING.relaxed_tol if lloyd.tol is None else lloyd.tol)
    search = MiniBatch if "minibatch" in Plan.of(relaxed).short else Relocation
    if problem.metric.general and has_small_clusters(len(problem.limits), len(problem.points)):
        rng = None  # The annealing's jumps move such centres sooner.
    with clock.unrecorded():
        first = relaxed.assigned(start.centers, start.n_iter)
        found = search(lloyd=lloyd)(relaxed, first, rng) if rng else descend(lloyd, relaxed, first)
    return relaxed.handed_back(found)


def _sweeps(problem: Scaled, work: float) -> int:
    """For an annealing of the whole, in a search of so much work."""
    tuning = ROAMING if problem.metric.general else TUNING
    return int(np.clip(tuning.whole_share * work / sweep_work(problem), *tuning.whole_sweeps))


def _better(best: Clustering, found: Clustering) -> Clustering:
    return found if found.cost < best.cost else best
