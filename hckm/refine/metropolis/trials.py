"""The trials of the search. Each anneals a few neighbouring clusters afresh, and leaves the rest alone."""

import math
from dataclasses import replace

import numpy as np

from ...assignment.packing.annealing import Schedule, anneal, sweep_work
from ...assignment.packing.scaled import Draft, Problem
from ...clock import Clock
from ...km.cover import draw
from ...stand_ins import flow_draft
from ...typing import FloatArray, IntArray

_SIZES, _SWEEPS, _HEATS = (3, 16), (150, 600), (0.3, 2.0)
_RELOCATIONS = 0.25  # the share of the trials that move a centre, where the limits are equal
_STRAYS, _ROOMY = 0.3, 0.5  # the shares that start at a costly point, and that add clusters with room
_MOST_WORK = 1e8
_OVERHEAD = 500_000  # the work of a trial outside the kernels


def trial(problem: Problem, best: Draft, tolerance: float, rng: np.random.Generator, clock: Clock) -> Draft:
    """``best``, or another that costs less than ``tolerance`` more. The trial's work is added to its own."""
    k, centers = len(problem.limits), best.centers
    size = round(_between(_SIZES, rng))
    costs = problem.masses * np.square(problem.points - centers[best.labels]).sum(axis=1)
    chosen = int(rng.integers(k))
    places, moved = centers[[chosen]], None
    if problem.centers is None and rng.random() < (0.5 if problem.limits.unequal else _RELOCATIONS):
        moved = _rearranged(problem, best, costs, rng)
        changed = (moved != centers).any(axis=1)
        places = np.concatenate([places[: not changed.any()], centers[changed], moved[changed]])
    elif rng.random() < _STRAYS and len(strays := draw(np.square(costs / costs.max()), 1, rng)):
        places = np.array([problem.points[strays[0]], centers[best.labels[strays[0]]]])
    clusters = _around(places, centers, size, rng)
    if rng.random() < _ROOMY:  # Full clusters alone could only trade loads that match exactly.
        room = problem.limits.upper - np.bincount(best.labels, problem.loads, k)
        gaps = np.square(centers - places[0]).sum(axis=1)
        clusters = np.union1d(
            clusters, draw(np.square(room.clip(0)) / (gaps + gaps.mean() / 10 + 1e-30), 2, rng)
        )
    if moved is not None:
        clusters = np.union1d(clusters, np.flatnonzero(changed))
    inside = np.full(k, -1)
    inside[clusters] = np.arange(len(clusters))
    rows = np.flatnonzero(inside[best.labels] >= 0)
    work = best.work + _OVERHEAD + 4 * problem.points.size
    if not len(rows):
        return replace(best, work=work)
    region = problem.part(rows, clusters)
    if moved is None:
        start = Draft(inside[best.labels[rows]], _levelled(best.prices[clusters]), centers[clusters])
    else:
        start = flow_draft(region, moved[clusters])
    sweeps = max(32, min(_between(_SWEEPS, rng), _MOST_WORK / sweep_work(region)))
    heat = _between(_HEATS, rng)
    found = anneal(region, start, Schedule(int(sweeps), heat, 0.5), rng, clock)
    work += found.work
    gain = costs[rows].sum() - found.cost
    if gain + tolerance <= 1e-12 * best.cost:
        return replace(best, work=work)
    labels, centers, prices = best.labels.copy(), centers.copy(), best.prices.copy()
    labels[rows], centers[clusters] = clusters[found.labels], found.centers
    if moved is not None:
        prices[clusters] = found.prices + (prices[clusters].mean() - found.prices.mean())
    cost = np.delete(costs, rows).sum() + found.cost
    return Draft(labels, prices, centers, cost, work)


def _between(ends: tuple[float, float], rng: np.random.Generator) -> float:
    low, high = ends
    return low * math.pow(high / low, rng.random())


def _levelled(prices: FloatArray) -> FloatArray:
    """Within a region only the differences of prices matter."""
    return prices - np.clip(0, prices.min(), prices.max())


def _around(places: FloatArray, centers: FloatArray, size: int, rng: np.random.Generator) -> IntArray:
    """About ``size`` clusters near the places, and at least three near each."""
    each = max(3, size // len(places))
    gaps = [np.square(centers - place).sum(axis=1) * rng.uniform(1, 3, len(centers)) for place in places]
    return np.unique([gap.argsort(kind="stable")[:each] for gap in gaps])


def _rearranged(problem: Problem, best: Draft, costs: FloatArray, rng: np.random.Generator) -> FloatArray:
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
