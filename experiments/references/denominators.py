"""The denominators of the ratios: computed once, cached on disk, and never timed with a run.

No clock decides how much work a bound or a strong solution gets, so an instance has the same references on a
busy machine.
"""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from hckm import Instance, NoSolutionFound, TooLarge, solve
from hckm.bounds import (
    bound_with_effort,
    neighbor_bound,
    optimum_in_reach,
    optimum_with_effort,
    transport_bound,
)
from hckm.checks import real_number
from hckm.hmetric import Greedy, HProblem, Swap
from hckm.refine import Clustering, Search
from hckm.typing import IntArray

from .cache import Reference, cached

_MOST_SEARCH = 5.0  # seconds
_QUICKER_THAN_A_FILE = 1_000  # multiplicity vectors
# Where the effort buys no closer bound than this, the neighbour bound is likely to.
_NEIGHBORS_GAP = 1.5
_LEAST_SECONDS = 0.1
_MOST_PROGRAM_WORK = 1e9
_MOST_TRIALS_PER_CLUSTER = 100
_SAMPLE, _SAMPLE_PER_CLUSTER = 12_000, 600  # The search makes its trials on at most this many points.
_MOST_SWAPPING = 2e8  # centres × sites²


@dataclass(frozen=True)
class References:
    """All that the runs on one instance are measured against.

    Attributes:
        capacitated: The denominator of the cost ratio.
        kmeans: The same without size limits: the denominator of λ₁.
    """

    capacitated: Reference
    kmeans: Reference
    folder: Path | None
    effort: float

    def transport(self, problem: HProblem) -> Reference:
        """min T for one representing set, which gives the denominator of λ₂."""

        def compute() -> Reference:
            value, placement = transport_bound(problem, self.effort)
            if placement is not None:
                return Reference(value, "optimum", "exact", value, placement.tolist())
            placement = strong_placement(problem)
            cost = problem.transport_cost(placement)
            return Reference(value, "lower_bound", "lagrangian", cost, placement.tolist())

        folder = None if problem.vector_count <= _QUICKER_THAN_A_FILE else self.folder
        return cached(folder, "transport", problem, self.effort, compute)


def references_for(
    instance: Instance,
    folder: Path | None,
    effort: float = 5.0,
    *,
    factors: bool = True,
    gap: float | None = None,
) -> References:
    """The optima of an instance where they are in reach, and else lower bounds and strong solutions.

    Args:
        instance: From ``hckm.Instance.create``.
        folder: The cache, which any number of processes may share. None computes without storing.
        effort: Roughly the seconds of one core that each bound may take. Half as much goes to each search,
            up to five seconds.
        factors: Whether λ₁ will be measured. If not, the problem without limits gets no effort.
        gap: Improve the strong solution too, until it is proved to be so near the optimum.
    """
    effort = real_number(effort, "The effort for references", 0)
    capacitated = _strongest(instance, folder, effort, gap)
    if _has_facilities(instance):  # No factor is measured, and the bound without limits would be no stronger.
        return References(capacitated, Reference(0.0, "lower_bound", "none"), folder, effort)
    unlimited = Instance.create(
        instance.points, instance.n_clusters, None, sample_weight=instance.sample_weight, power=instance.power
    )
    kmeans = _strongest(unlimited, folder, effort if factors and instance.analysed else 0.0)
    if capacitated.kind == "lower_bound" and kmeans.value > capacitated.value:
        capacitated = replace(capacitated, value=kmeans.value, method=kmeans.method)
    return References(capacitated, kmeans, folder, effort)


def _has_facilities(instance: Instance) -> bool:
    return "facilities" in instance.arguments


def _strongest(instance: Instance, folder: Path | None, effort: float, gap: float | None = None) -> Reference:
    def compute() -> Reference:
        if found := optimum_in_reach(instance, _MOST_PROGRAM_WORK if _has_facilities(instance) else math.inf):
            return Reference(found.cost, "optimum", found.method, found.cost, found.labels.tolist())
        strong = strong_clustering(instance, min(effort / 2, _MOST_SEARCH))
        if gap is not None and strong is not None:
            best = optimum_with_effort(instance, effort, strong, gap)
            return Reference(best.lower_bound, "lower_bound", best.method, best.cost, best.labels.tolist())
        bound = bound_with_effort(instance, effort, strong)
        reference = Reference(bound.value, "lower_bound", bound.method)
        if strong is None:
            return reference
        unlimited = instance.plain and instance.size_max.min() == instance.n_points
        if unlimited and strong.cost > _NEIGHBORS_GAP * bound.value:
            value = neighbor_bound(instance.points, instance.n_clusters)
            reference = Reference(value, "lower_bound", "neighbors") if value > bound.value else reference
        return replace(reference, cost=strong.cost, solution=strong.labels.tolist())

    return cached(folder, "instance" if gap is None else f"within-{gap!r}", instance, effort, compute)


def strong_clustering(instance: Instance, effort: float) -> Any:
    """The default solver's answer, then about ``effort`` seconds of search. None if the solver refuses."""
    n, d, k = instance.n_points, instance.n_features, instance.n_clusters
    try:
        default = solve(**instance.arguments)
    except (TooLarge, NoSolutionFound):
        return None
    each = 2e-4 + min(n, max(_SAMPLE, _SAMPLE_PER_CLUSTER * k)) * (1e-6 + 4e-9 * k * d)
    if not instance.plain:  # Each trial anneals a few clusters.
        each = 3e-3 + min(n, 8 * n / k) * 1e-5 * (1 + d / 5)
    trials = min(
        int(max(effort, _LEAST_SECONDS) / each), int(_MOST_TRIALS_PER_CLUSTER * k * max(effort, 0.1))
    )
    if _has_facilities(instance):
        return (
            solve(**instance.arguments, start=default, refine=Search(trials), random_state=1)
            if trials
            else default
        )
    start = Clustering(default.labels, default.centers, default.cost)
    return Search(trials)(instance, start, np.random.default_rng(1)) if trials else start


def strong_placement(problem: HProblem) -> IntArray:
    affordable = problem.n_clusters * len(problem.sites) ** 2 <= _MOST_SWAPPING
    return (Swap(candidates=3) if affordable else Greedy())(problem, np.random.default_rng(0)).indices
