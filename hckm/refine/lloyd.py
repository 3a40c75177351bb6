"""Capacitated Lloyd."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from ..assignment.exact import flow_of
from ..assignment.first import first_assignment
from ..assignment.packing.feasibility import packer
from ..assignment.packing.scaled import Scaled
from ..budget import MOMENT, Ration
from ..checks import point_array, real_number, whole_number
from ..model.clustering import Clustering
from ..model.instance import Instance
from ..plan import Plan
from ..support import EVERYTHING
from ..typing import FloatArray
from .alternation import lloyd_steps
from .descent.levels import SampleLevels, resume

_GAIN = 1e-4
STEP_WORK = 1e5
"""For each point. A search ends a descent that would take more."""


@dataclass(frozen=True)
class Lloyd:
    """Exact assignments and moves of the centres in turn, each starting from the prices of the last.

    Attributes:
        max_iter: The most steps on all the points, and on each sample that a large instance starts with.
        tol: Stop once moving the centres gains at most this share of the cost. 0 runs to a fixed point. None
            does so on small instances, and stops at 4e-5 to 1e-4 on large ones.
    """

    max_iter: int = 300
    tol: float | None = None
    supports = EVERYTHING
    _reads_float32 = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "max_iter", min(whole_number(self.max_iter, "max_iter", 1), 2**62))
        if self.tol is not None:
            object.__setattr__(self, "tol", real_number(self.tol, "tol", 0))

    def __call__(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        return descend(self, instance, start, rng, inf)


def descend(
    lloyd: Lloyd,
    instance: Instance,
    start: Clustering,
    rng: np.random.Generator | None = None,
    work: float = STEP_WORK,
) -> Clustering:
    """Lloyd's steps by the plan's engine, as part of a search. Without ``rng``, no samples are drawn."""
    if instance.clock.expired():
        return start
    engine = Plan.of(instance).assignment
    if engine == "dense":
        levels = SampleLevels(instance, rng, lloyd.max_iter, lloyd.tol, exchanges=False)
        return levels.best_of(start, levels.descend_from(resume(start), 0))
    if engine == "packing":
        return _packed_steps(instance, start, lloyd, rng or np.random.default_rng(0))
    found = exact_steps(instance, start, lloyd.max_iter, lloyd.tol, work)
    return found if found.cost <= start.cost else start


def exact_steps(
    instance: Instance, start: Clustering, max_iter: int, tol: float | None, work: float = inf
) -> Clustering:
    """The last of Lloyd's steps on a counted instance, by the plan's flow, or ``start`` if there was none."""
    clock, engine, last = instance.clock, Plan.of(instance).assignment, start
    tol = _GAIN if tol is None else tol

    assign = flow_of(instance, Ration(clock, most=MOMENT + work * instance.n_points))
    # On wide data a further assignment is dear, so the gain of moving the centres decides.
    steps = lloyd_steps(assign, instance.objective, start, clock, max_iter, tol, by_centers=engine == "wide")
    for last in steps:
        clock.found(last.cost)
        if max_iter > 1 and start.cost < np.inf:
            clock.report(1 - 0.97 ** (last.n_iter - start.n_iter))
    if instance.metric.general and last is not start:  # The steps sought the centres only roughly.
        return instance.clustering(last.labels, last.n_iter, last.prices, last.centers)
    return last


def _packed_steps(
    instance: Instance, start: Clustering, lloyd: Lloyd, rng: np.random.Generator
) -> Clustering:
    problem, clock, tol = Scaled.of(instance), instance.clock, _GAIN if lloyd.tol is None else lloyd.tol
    clock.note("fractional flow and packing")
    last = first = replace(problem.clustering(start.labels, start.prices, start.centers), n_iter=start.n_iter)
    assign = packer(problem, rng, clock)
    for last in lloyd_steps(assign, problem.objective, first, clock, lloyd.max_iter, tol):
        clock.found(last.cost * problem.cost_unit)
    return instance.clustering(last.labels, last.n_iter, last.prices, last.centers)


def given_centers(centers: FloatArray, shape: tuple[int, int]) -> FloatArray:
    centers = point_array(centers, "init")
    if centers.shape != shape:
        raise ValueError(f"init must have the shape (n_clusters, n_features), {shape}, got {centers.shape}.")
    return centers


def lloyd_from(instance: Instance, centers: FloatArray, rng: np.random.Generator, lloyd: Lloyd) -> Clustering:
    """Capacitated Lloyd from any k centres, without the paper's two subroutines."""
    centers = given_centers(centers, (instance.n_clusters, instance.n_features))
    found = first_assignment(instance, centers, rng)
    start = instance.clustering(found.labels, 1, found.prices, centers)
    return start if lloyd.max_iter == 1 else Lloyd(lloyd.max_iter - 1, lloyd.tol)(instance, start, rng)
