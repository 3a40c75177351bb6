"""Whole points to given centres, and how far from optimal that can be."""

import math
from dataclasses import replace

import numpy as np

from ..assignment.exact import Assignment
from ..assignment.packing.annealing import Schedule
from ..assignment.packing.feasibility import pack
from ..assignment.packing.fractional import cheapest
from ..assignment.packing.scaled import Problem
from ..geometry.centroids import cost_at
from ..model.instance import Instance
from ..refine.metropolis.search import search, short_work
from ..stand_ins import flow_draft
from ..typing import FloatArray

_FIRST_SCHEDULE = Schedule(sweeps=48, heat=0.2, patience=4.0)


def first_partition(instance: Instance, centers: FloatArray, rng: np.random.Generator) -> Assignment:
    """Step 11: a good assignment within the limits. Its prices are in the units of a :class:`Problem`."""
    problem = Problem.of(instance, centers)
    found = flow_draft(problem, centers / problem.length)
    if not found.feasible:
        found = pack(problem, found, _FIRST_SCHEDULE, rng, instance.clock)
    cost = cost_at(instance.points, found.labels, centers, instance.sample_weight)
    return Assignment(found.labels, cost, found.prices)


def assign_whole(instance: Instance, centers: FloatArray, prices: FloatArray | None) -> Assignment:
    """:func:`hckm.assign` for valid input with demands or weights."""
    problem, rng = Problem.of(instance, centers, allow_empty=True), np.random.default_rng(0)
    centers_there, loads, weights = centers / problem.length, instance.loads, instance.sample_weight
    price_unit = problem.cost_unit * loads.scale / loads.step
    if prices is not None:  # Prices far above every distance would round the distances away.
        ceiling = 4 * instance.n_features * (problem.masses / np.maximum(problem.loads, 1)).max()
        prices = prices.clip(-ceiling * price_unit, ceiling * price_unit) / price_unit
    found = relaxed = flow_draft(problem, centers_there, prices)
    true = problem if weights is None else replace(problem, masses=weights / problem.weight)
    bound = _dual(true, centers_there, relaxed.prices)
    if not found.feasible:
        found = pack(problem, found, _FIRST_SCHEDULE, rng, instance.clock)
    if instance.demands is not None and found.cost > bound * (1 + 1e-9):
        found = search(problem, found, rng, instance.clock, short_work(problem))
    cost = cost_at(instance.points, found.labels, centers, weights)
    excess = max(cost - bound * problem.cost_unit, 0.0)
    exact = instance.demands is None and weights is not None and weights.all()
    return Assignment(found.labels, cost, relaxed.prices * price_unit, 0.0 if exact else excess)


def _dual(problem: Problem, centers: FloatArray, prices: FloatArray) -> float:
    """What the points pay at any prices, less the most that the clusters collect: nothing costs less."""
    _, paid = cheapest(problem, centers, prices)
    collected = prices * np.where(prices > 0, problem.limits.upper, problem.limits.lower)
    rounding = 1e-15 * (problem.points.shape[1] + 4) * (np.abs(paid).sum() + 2 * np.abs(collected).sum())
    return max(math.fsum(paid) - math.fsum(collected) - rounding, 0.0)
