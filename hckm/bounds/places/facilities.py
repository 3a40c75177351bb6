"""The bound for given facilities: the relaxation, and then an integer program on the pairs that it leaves."""

import math

import numpy as np

from ...budget import Effort
from ...exact.program import FacilityProgram, Pairs
from ...model.instance import Instance
from ...model.objective import Objective
from ...typing import FloatArray
from ..standing import Claim, Claims, Standing
from ..start import Start, search_from
from .relaxation import Lists, Relaxation

_MOST_MEASURED = 2e8  # pairs. Of more, an index finds each point's nearest.
_MOST_PAIRS = 60_000  # of the program
_TOLERANCE = 1e-6  # of HiGHS's bound
_ROOT_WORK, _NODE_WORK = 2e5, 4e3  # for each pair
_SEARCH_SECONDS = 4e-3  # for each point, before the program


def lists_of(instance: Instance, effort: Effort) -> Lists:
    metric, weights, n = instance.metric, instance.sample_weight, instance.n_points
    assert metric.places is not None
    places, m = metric.places, len(metric.places)

    def costs_of(rows: slice) -> FloatArray:
        part = Objective(instance.points[rows], None if weights is None else weights[rows], metric.take(rows))
        costs = part.costs(places.measured)
        return np.where(costs < metric.penalty, costs, math.inf)

    if places.table is not None or n * m <= _MOST_MEASURED or instance.n_features > 8:
        return Lists.cheapest(costs_of, m, instance.loads, effort)
    count = Lists.length(m, instance.loads)
    effort.before(300 * n * count)
    near = places.nearest(instance.points, count)
    costs = instance.objective.pair_costs(np.arange(n).repeat(count), places.measured, near.ravel())
    return Lists.of(near, costs.reshape(n, count), m)


def facilities_bound(instance: Instance, standing: Standing, effort: Effort) -> Claims:
    assert standing.best is not None
    metric, start, lists = instance.metric, standing.best, lists_of(instance, effort)
    assert start.centers is not None
    own_costs = instance.objective.own_costs(start.labels, start.centers)
    effort.before(100 * len(lists.pairs.costs))
    relaxation = Relaxation(lists, instance.loads, own_costs, capacities=metric.capacities, own=metric.own)
    whole = (lists.ceilings == math.inf).all() or metric.table is not None
    whole = whole and start.cost < 2**40 and _are_whole(instance, lists)

    def least_cost() -> float:
        assert standing.best is not None
        return standing.best.cost

    def claim(value: float, method: str) -> Claim:
        return Claim(min(math.ceil(value) if whole else value, least_cost()), method)

    yield from (claim(value, "facilities") for value in relaxation.ascend(least_cost, effort))
    seconds = _SEARCH_SECONDS * instance.n_points * min(max(instance.n_points / 100, 1), 4)
    if instance.n_points * lists.n_places <= 10 * _MOST_PAIRS:
        standing.improve(search_from(instance, start, seconds, effort))
    yield from (claim(value, "facilities") for value in relaxation.ascend(least_cost, effort, patience=100))
    cutoff = standing.goal * (1 + 2 * _TOLERANCE)
    cutoff = min(math.ceil(standing.goal) - 0.5, cutoff) if whole else cutoff
    pairs = relaxation.useful_pairs(cutoff, effort)
    if pairs is None and instance.n_points * lists.n_places <= 10 * _MOST_PAIRS:
        everything = Lists(
            Pairs.allowed(instance.objective), np.full(instance.n_points, math.inf), lists.n_places
        )
        complete = Relaxation(
            everything, instance.loads, own_costs, capacities=metric.capacities, own=metric.own
        )
        complete.rewards = relaxation.rewards
        pairs = complete.useful_pairs(cutoff, effort)
    if pairs is not None and len(pairs.costs) <= _MOST_PAIRS:
        yield claim(_by_program(instance, pairs, cutoff, standing, effort), "program")


def _are_whole(instance: Instance, lists: Lists) -> bool:
    """Whether every cost is a whole number, so that a bound may be rounded up."""
    table, weights = instance.metric.table, instance.sample_weight
    arrays = [lists.pairs.costs] if table is None else [*table, *([] if weights is None else [weights])]
    return all(np.array_equal(values, np.floor(values)) for values in arrays)


def _by_program(instance: Instance, pairs: Pairs, cutoff: float, standing: Standing, effort: Effort) -> float:
    program, size = FacilityProgram(instance.objective, instance.loads, pairs), 100 + len(pairs.costs)
    if effort.by_clock:
        labels, centers, bound = program.solve(effort.seconds_left(), cutoff)
    else:
        effort.allow(_ROOT_WORK * size)
        nodes = min((effort.most_work - effort.work - _ROOT_WORK * size) / (_NODE_WORK * size) + 1, 2**30)
        labels, centers, bound = program.solve(math.inf, cutoff, int(nodes))
        effort.spend(size * (_ROOT_WORK + _NODE_WORK * nodes * (bound < cutoff * (1 - _TOLERANCE))))
    if labels is not None:
        standing.improve(Start.of(instance, labels, near=centers))
    return min(bound, cutoff) * (1 - _TOLERANCE)
