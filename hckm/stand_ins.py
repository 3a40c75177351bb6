"""Steps 3 to 10 of Algorithm 1 as a start. The subroutines count points, so they get stand-ins that do."""

from dataclasses import replace

import numpy as np

from .assignment.packing.fractional import relax, scaled
from .assignment.packing.scaled import Draft, Problem
from .geometry.centroids import centroids, cost_at
from .geometry.distances import frozen
from .hmetric.problem import HProblem
from .hmetric.protocol import HSubroutine, Placement, place_centers
from .km.protocol import KMSubroutine, RepresentingSet, represent
from .model.instance import Instance
from .model.limits import Limits
from .typing import FloatArray, IntArray

_UNITS_PER_POINT, _MOST_UNITS = 64, 2**30


def representing_set(
    km: KMSubroutine, instance: Instance, rng: np.random.Generator, recenter: bool
) -> RepresentingSet:
    """Step 3. What the subroutine proves of its stand-in is dropped."""
    points, weights = instance.points, instance.sample_weight
    S = RepresentingSet.from_sites(points, represent(km, resampled(instance, rng), rng).sites)
    sites = centroids(points, S.regions, len(S.sites), weights) if recenter else S.sites
    return replace(S, sites=sites, cost=cost_at(points, S.regions, sites, weights))


def placement(
    h: HSubroutine, instance: Instance, S: RepresentingSet, rng: np.random.Generator
) -> tuple[Placement, float]:
    """Steps 4 to 10, and their cost if the weight of the points were spread like their demands."""
    loads = np.zeros(len(S.sites), np.int64)
    np.add.at(loads, S.regions, instance.loads.units)
    units, limits = _coarse(loads, instance.loads.limits, instance.n_points)
    weight = instance.n_points if instance.sample_weight is None else instance.sample_weight.sum()
    unit = float(weight / units.sum())
    problem = HProblem(S.sites, units, limits.lower, limits.upper.clip(1), S.cost / unit, instance.clock)
    indices = place_centers(h, problem, rng).indices
    return Placement(indices), S.cost + unit * problem.transport_cost(indices)


def resampled(instance: Instance, rng: np.random.Generator) -> Instance:
    """n points without demands or weights, in which each point recurs by its share of both."""
    n = instance.n_points
    shares = sum(v / v.sum() for v in (instance.demands, instance.sample_weight) if v is not None and v.any())
    totals = np.cumsum(shares + np.full(n, (instance.sample_weight is None) / n))
    rows = totals.searchsorted((np.arange(n) + rng.random()) * totals[-1] / n).clip(max=n - 1)
    return Instance(
        frozen(instance.points[rows]), instance.limits.lower, instance.limits.upper, instance.clock
    )


def _coarse(loads: IntArray, limits: Limits, n: int) -> tuple[IntArray, Limits]:
    """Positive loads and feasible limits that the flow solver can hold, for the loads of n points."""
    total = max(int(loads.sum()), 1)
    scale = min(_UNITS_PER_POINT * n, _MOST_UNITS) / total
    scale = float(int(scale)) if scale > 1 else scale
    units = np.maximum(np.rint(loads * scale), 1).astype(np.int64)
    return units, scaled(limits, units.sum() / total, int(units.sum()))


def flow_draft(problem: Problem, centers: FloatArray, prices: FloatArray | None = None) -> Draft:
    """Labels that nearly meet the limits: the fractional optimum, with no point split."""
    labels, prices = relax(problem, centers, prices)
    if not problem.allow_empty:
        _fill_empty(problem, labels, centers)
    return Draft.of(problem, labels, prices)


def _fill_empty(problem: Problem, labels: IntArray, centers: FloatArray) -> None:
    counts = np.bincount(labels, minlength=len(centers))
    for empty in np.flatnonzero(counts == 0):
        gaps = np.square(problem.points - centers[empty]).sum(axis=1)
        row = np.where(counts[labels] > 1, gaps, np.inf).argmin()
        counts[labels[row]] -= 1
        labels[row], counts[empty] = empty, 1
