"""Runs the semidefinite bound on all the points, or on groups of them."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from ...budget import Effort, Steps
from ...model.instance import Instance
from ...typing import FloatArray, IntArray
from ..axes import EPSILON
from ..start import Start
from .admm import Admm
from .proof import Semidefinite, certified_value

MOST_POINTS = 5_000  # about 1.5 GiB
_MOST_STEPS, _STALLED = 20_000, 5e-5
_GROUP_STEPS = 120
_FIRST_GROUP, _LARGEST_GROUP = 150, 2_500


def semidefinite_bound(instance: Instance, start: Start, effort: Effort) -> Steps:
    limits = instance.limits.tightened(instance.n_points)
    sizes = int(limits.lower.min()), int(limits.upper.max())
    return _solve(
        instance.points, instance.n_clusters, sizes, start.labels, start.cost / instance.n_points, effort
    )


def grouped_bound(instance: Instance, start: Start, effort: Effort) -> Steps:
    """A partition also partitions each group of the points, though no longer within the size limits. Larger
    groups lose less, so the bounds of four groups are replaced by that of their union, again and again."""
    n, k = instance.n_points, instance.n_clusters
    order, size = np.random.default_rng(0).permutation(n), max(_FIRST_GROUP, 8 * k)
    values = np.zeros(4 ** max(0, round(math.log(n / size, 4))))
    while len(values) > 1 and n / len(values) <= _LARGEST_GROUP:
        for group in range(len(values)):
            rows = order[n * group // len(values) : n * (group + 1) // len(values)]
            steps = _solve(
                instance.points[rows], k, (1, len(rows)), start.labels[rows], start.cost / n, effort, True
            )
            for value in steps:
                values[group] = max(values[group], value)
                yield float(values.sum()) * (1 - n * EPSILON)
        values = values.reshape(-1, 4).sum(axis=1)


def _solve(
    points: FloatArray,
    k: int,
    sizes: tuple[int, int],
    labels: IntArray,
    unit: float,
    effort: Effort,
    brief: bool = False,
) -> Steps:
    """``unit`` is about the cost of a point. A brief search proves only its last multipliers."""
    n, d = points.shape
    effort.before(2e6 + n * n * (30 + d / 2))
    costs = cdist(points, points, "sqeuclidean") / (2 * unit)
    # Lower costs keep the bound valid. Pairs this far apart share no cluster, and would swamp the rest.
    np.minimum(costs, 16 * max(1.0, costs[labels[:, None] == labels].max()), out=costs)
    relaxation = Semidefinite(costs, k, 1 / sizes[1], 1 / sizes[0])
    search, best, proof_work = Admm(relaxation, labels), 0.0, 3e5 + n * n * (60 + n / 12)
    work, due, stalls = 0.0, 2 * proof_work, 0
    while search.steps < (_GROUP_STEPS if brief else _MOST_STEPS) and stalls < 2:
        effort.before(step_work := search.step_work())
        search.step()
        work += step_work
        if search.steps == _GROUP_STEPS if brief else work >= due and search.steps >= 20:
            effort.before(proof_work)
            value = certified_value(relaxation, search.multipliers()) * unit * (1 - 4 * EPSILON * (d + 4))
            stalls = stalls + 1 if abs(value - best) < _STALLED * best else 0
            best, due = max(best, value), work + max(6 * proof_work, 0.2 * work)
        yield best
