"""Mends a first assignment that uses a forbidden pair or overloads a facility, or proves that all do.

That is a covering problem, and NP-hard. The searches come first, since a broken rule is only a high cost to
them. An integer program has the last word.
"""

import math
from dataclasses import replace

import numpy as np

from .assignment.first import first_assignment
from .assignment.protocol import Assignment
from .clock import Clock
from .errors import InfeasibleInstance, NoSolutionFound
from .exact.program import MOST_PAIRS, FacilityProgram, Pairs, covering
from .geometry.distances import pairwise
from .model.clustering import Clustering
from .model.instance import Instance
from .refine import Auto, Metropolis
from .typing import FloatArray

_TINY = 2_000  # pairs, up to which the program is quicker than a search
_TRIALS_PER_CLUSTER, _MOST_TRIALS, _MOST_NODES = 10, 300, 200
_LEAST_SECONDS, _MOST_SECONDS = 2.0, 60.0  # of the program with a time limit, and without one


def within_rules(
    instance: Instance, assigned: Assignment, centers: FloatArray, rng: np.random.Generator
) -> tuple[Assignment, FloatArray]:
    """An assignment and its centres: the given ones, unless they break a rule."""
    metric, clock = instance.metric, instance.clock
    if metric.places is None or instance.allows(assigned.cost):
        return assigned, centers
    clock.note("other facilities, since the first could not serve every point")
    found = instance.clustering(assigned.labels, prices=assigned.prices, near=centers)
    is_tiny = instance.n_points * len(metric.places) <= _TINY
    with clock.unrecorded():
        for step in [*([] if is_tiny else [_searched, _at_a_cover, _at_the_largest, _annealed]), _by_program]:
            if not instance.allows(found.cost):
                found = step(instance, found, rng)
    prices = np.zeros(instance.n_clusters) if found.prices is None else found.prices
    return Assignment(found.labels, found.cost, prices), found.centers


def _searched(instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
    with instance.clock.share(0.4):
        return Auto()(instance, start, rng)


def _annealed(instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
    search = Metropolis(trials=min(_TRIALS_PER_CLUSTER * instance.n_clusters, _MOST_TRIALS))
    with instance.clock.share(0.5):
        return search(instance, start, rng)


def _seconds(clock: Clock) -> float:
    return _MOST_SECONDS if clock.time_limit == math.inf else max(clock.remaining(), _LEAST_SECONDS)


def _at_a_cover(instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
    """Without the limits the program is small, and often has the answer."""
    k, places = instance.n_clusters, instance.metric.places
    if places is None or places.table is None or places.table.max() < math.inf:
        return start
    needed, is_impossible = covering(places.table, k, _seconds(instance.clock) / 2)
    if is_impossible:
        text = "no {k} of the {m} facilities can serve all {n} {points} by allowed pairs, whatever the "
        text += "limits. Raise {n_clusters}, or allow more facilities or pairs."
        raise InfeasibleInstance.because(text, k=k, m=len(places), n=instance.n_points)
    if needed is None:
        return start
    from scipy.optimize import linear_sum_assignment

    centers = start.centers.copy()  # Each needed facility replaces a centre near it.
    replaced, order = linear_sum_assignment(pairwise(centers, places.addresses[needed]))
    centers[replaced] = places.addresses[needed[order]]
    found = instance.clustering(first_assignment(instance, centers, rng).labels, near=centers)
    return found if found.cost < start.cost else start


def _at_the_largest(instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
    """If any facilities can hold the load, those of most capacity are the likeliest."""
    metric, limits = instance.metric, instance.loads.limits
    if metric.places is None or metric.capacities is None:
        return start
    largest = metric.capacities.argsort(kind="stable")[-len(limits) :]
    chosen = largest[limits.matched(metric.capacities[largest])]
    most = instance.loads.as_demands(metric.capacities[chosen]).astype(instance.size_max.dtype)
    there = replace(instance, size_max=np.minimum(instance.size_max, most), _metric=metric.uncapped)
    centers, limits = metric.places.addresses[chosen], there.loads.limits
    if (limits.lower > limits.upper).any() or sum(limits.upper.tolist()) < there.loads.units.sum():
        return start
    try:
        found = instance.clustering(first_assignment(there, centers, rng).labels, near=centers)
    except (InfeasibleInstance, NoSolutionFound):
        return start
    return found if found.cost < start.cost and instance.loads.admit(found.labels) else start


def _by_program(instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
    metric, clock, n, k = instance.metric, instance.clock, instance.n_points, instance.n_clusters
    assert metric.places is not None
    count = n * len(metric.places) if metric.table is None else int((metric.table < math.inf).sum())
    rules = "the limits" + " and the facilities' capacities" * (metric.capacities is not None)
    rules += " by allowed pairs" * (count < n * len(metric.places))
    remedy = "loosen the limits, allow more facilities or pairs, or change {n_clusters}."
    if count <= MOST_PAIRS:
        program = FacilityProgram(instance.objective, instance.loads, Pairs.allowed(instance.objective))
        labels, centers, bound = program.solve(_seconds(clock))
        if labels is not None:
            clock.note("an integer program")
            return instance.clustering(labels, near=centers)
        if bound == math.inf:
            text = f"no {{k}} of the {{m}} facilities can serve all {{n}} {{points}} within {rules}. "
            raise InfeasibleInstance.because(text + remedy.capitalize(), k=k, m=len(metric.places), n=n)
    broken = np.flatnonzero(instance.objective.own_costs(start.labels, start.centers) >= metric.penalty / n)
    text = f"no {{k}} facilities were found that serve all {{n}} {{points}} within {rules}, "
    text += "but none are ruled out. The best try failed at row {row}. To look for longer, set or raise "
    text += "{time_limit}. Otherwise " + remedy
    raise NoSolutionFound.because(text, k=k, n=n, row=int(broken[0]))


def allowed_assignment(instance: Instance, centers: FloatArray, found: Assignment) -> Assignment:
    """Mend an assignment to given centres. Only with demands can an allowed one have been missed."""
    objective, metric = instance.objective, instance.metric
    assert metric.places is not None
    chosen, row = metric.places.find(centers), int(objective.own_costs(found.labels, centers).argmax())
    pairs, bound = Pairs.allowed(objective, chosen), math.inf
    if len(lost := np.setdiff1d(np.arange(instance.n_points), pairs.points)):
        raise InfeasibleInstance.because("none of these facilities may serve row {row}.", row=int(lost[0]))
    if instance.demands is not None:
        program = FacilityProgram(objective, instance.loads, pairs, chosen)
        labels, _, bound = (
            program.solve(_MOST_SECONDS) if len(pairs.costs) <= MOST_PAIRS else (None, None, 0.0)
        )
        if labels is not None:
            better = program.solve(_MOST_SECONDS, objective.cost(labels, centers), _MOST_NODES).labels
            cost = objective.cost(labels := labels if better is None else better, centers)
            return Assignment(labels, cost, found.prices, cost - min(found.lower_bound, cost))
    text = " within the limits by allowed pairs. The best try failed at row {row}. "
    text += "Loosen the limits, or allow more pairs."
    if bound == math.inf:
        raise InfeasibleInstance.because("these facilities cannot serve all the {points}" + text, row=row)
    raise NoSolutionFound.because("no way was found, or ruled out, to serve all the {points}" + text, row=row)
