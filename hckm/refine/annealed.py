"""The built-in refinements on an instance with demands or weights."""

import math

import numpy as np

from ..assignment.packing.scaled import Draft, Problem
from ..model.instance import Instance
from .metropolis.search import descend, search, short_work
from .protocol import Clustering

_LONG_WORK = 2e10
_TOL = 1e-4


def lloyd_steps(
    instance: Instance, start: Clustering, rng: np.random.Generator, max_iter: int, tol: float | None
) -> Clustering:
    problem, draft = _draft(instance, start)
    found, steps = descend(problem, draft, max_iter, _TOL if tol is None else tol, rng, instance.clock)
    return _clustering(instance, found, start.n_iter + steps)


def short_search(instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
    problem, draft = _draft(instance, start)
    return _clustering(
        instance, search(problem, draft, rng, instance.clock, short_work(problem)), start.n_iter
    )


def long_search(
    instance: Instance, start: Clustering, rng: np.random.Generator, trials: int | None
) -> Clustering:
    problem, draft = _draft(instance, start)
    work, count = math.inf, trials or math.inf
    if trials is None and instance.clock.time_limit == math.inf:
        work, count = max(_LONG_WORK, 2 * short_work(problem)), 50 * instance.n_clusters
    return _clustering(instance, search(problem, draft, rng, instance.clock, work, count), start.n_iter)


def _draft(instance: Instance, start: Clustering) -> tuple[Problem, Draft]:
    problem = Problem.of(instance)
    prices = np.zeros(instance.n_clusters) if start.prices is None else start.prices
    return problem, Draft.of(problem, start.labels, prices)


def _clustering(instance: Instance, draft: Draft, n_iter: int) -> Clustering:
    points, k, weights = instance.points, instance.n_clusters, instance.sample_weight
    return Clustering.from_labels(points, draft.labels, k, n_iter, draft.prices, sample_weight=weights)
