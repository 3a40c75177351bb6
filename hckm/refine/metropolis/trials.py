"""The trials of the search. Each anneals a few neighbouring clusters afresh, and leaves the rest alone."""

import numpy as np

from ...assignment.packing.annealing import Cooling, anneal, between, sweep_work
from ...assignment.packing.fractional import rounded
from ...assignment.packing.scaled import Scaled
from ...assignment.protocol import levelled
from ...budget import Budget
from ...km.cover import draw
from ...model.clustering import Clustering
from ...typing import FloatArray, IntArray
from .tuning import ROAMING, TUNING


def trial(
    problem: Scaled, best: Clustering, tolerance: float, rng: np.random.Generator, budget: Budget
) -> Clustering:
    """``best``, or another that costs less than ``tolerance`` more."""
    k, centers = len(problem.limits), best.centers
    tuning = ROAMING if problem.metric.general else TUNING
    size = round(between(*tuning.trial_clusters, rng.random()))
    if problem.metric.general:
        costs = problem.objective.own_costs(best.labels, centers)
    else:
        costs = problem.masses * np.square(problem.points - centers[best.labels]).sum(axis=1)
    chosen = int(rng.integers(k))
    places, moved = centers[[chosen]], None
    if problem.centers is None and rng.random() < (0.5 if problem.limits.unequal else TUNING.relocations):
        moved = _rearranged(problem, best, costs, rng)
        changed = (moved != centers).any(axis=1)
        places = np.concatenate([places[: not changed.any()], centers[changed], moved[changed]])
    elif rng.random() < TUNING.strays and len(strays := draw(np.square(costs / costs.max()), 1, rng)):
        places = np.array([problem.points[strays[0]], centers[best.labels[strays[0]]]])
    clusters = _around(places, centers, size, rng)
    if rng.random() < TUNING.roomy:  # Full clusters alone could only trade loads that match exactly.
        room = problem.limits_at(centers).upper - np.bincount(best.labels, problem.loads, k)
        gaps = np.square(centers - places[0]).sum(axis=1)
        chances = np.square(room.clip(0)) / (gaps + gaps.mean() / 10 + 1e-30)
        clusters = np.union1d(clusters, draw(chances, 2, rng))
    if moved is not None:
        clusters = np.union1d(clusters, np.flatnonzero(changed))
    inside = np.full(k, -1)
    inside[clusters] = np.arange(len(clusters))
    rows = np.flatnonzero(inside[best.labels] >= 0)
    budget.spend(TUNING.trial_overhead + 4 * problem.points.size, trials=1)
    if not len(rows):
        return best
    region, prices = (
        problem.part(rows, clusters, centers),
        np.zeros(k) if best.prices is None else best.prices.copy(),
    )
    if moved is None:
        labels = inside[best.labels[rows]]
        start = Clustering(labels, centers[clusters], np.inf, prices=levelled(prices[clusters]))
    else:
        start = rounded(region, moved[clusters], None, budget.clock)
    sweeps = min(between(*tuning.trial_sweeps, rng.random()), TUNING.most_trial_work / sweep_work(region))
    heat = between(*tuning.trial_heat, rng.random())
    found = anneal(region, start, Cooling(max(32, int(sweeps)), heat, 0.5), rng, budget)
    gain = costs[rows].sum() - found.cost
    if gain + tolerance <= 1e-12 * best.cost:
        return best
    labels, centers = best.labels.copy(), centers.copy()
    labels[rows], centers[clusters] = clusters[found.labels], found.centers
    if moved is not None and found.prices is not None:
        prices[clusters] = found.prices + (prices[clusters].mean() - found.prices.mean())
    cost = np.delete(costs, rows).sum() + found.cost
    return Clustering(labels, centers, cost, prices=prices)


def _around(places: FloatArray, centers: FloatArray, size: int, rng: np.random.Generator) -> IntArray:
    """About ``size`` clusters near the places, and at least three near each."""
    each = max(3, size // len(places))
    gaps = [np.square(centers - place).sum(axis=1) * rng.uniform(1, 3, len(centers)) for place in places]
    return np.unique([gap.argsort(kind="stable")[:each] for gap in gaps])


def _rearranged(problem: Scaled, best: Clustering, costs: FloatArray, rng: np.random.Generator) -> FloatArray:
    """The centres, after two have traded their limits or a cheap cluster has moved to a costly point."""
    centers, (lower, upper) = best.centers.copy(), (problem.limits.lower, problem.limits.upper)
    rivals = rng.integers(len(centers), size=3)
    others = np.flatnonzero((lower != lower[rivals[0]]) | (upper != upper[rivals[0]]))
    if len(others) and rng.random() < 0.6:
        pair = [rivals[0], rng.choice(others)]
        centers[pair] = centers[pair[::-1]]
    elif len(targets := draw(costs, 1, rng)):
        spent = np.bincount(best.labels, costs, len(centers))
        centers[rivals[spent[rivals].argmin()]] = problem.points[targets[0]]
    return centers
