"""Runs the semidefinite bound on all the points, or on groups of them."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ...budget import Effort
from ...model.instance import Instance
from ...typing import FloatArray, IntArray
from ..axes import EPSILON
from ..standing import Claim, Claims
from ..start import Start
from .admm import PLAIN_STEPS, Admm
from .proof import Semidefinite, Triangles, certified_value

MOST_POINTS = 5_000  # about 1.5 GiB
_MOST_STEPS = 20_000
_STALLED = 3e-3  # as a share of the gap
_GROUP_STEPS = 120
_FIRST_GROUP, _LARGEST_GROUP = 150, 2_500


class _Part(NamedTuple):
    """What some multipliers prove for a group of the points. They and the cap count in units of cost."""

    value: float
    rows: IntArray
    cap: float
    multipliers: FloatArray
    triangles: Triangles


def semidefinite_bound(instance: Instance, start: Start, effort: Effort) -> Claims:
    limits = instance.limits.tightened(instance.n_points)
    sizes = int(limits.lower.min()), int(limits.upper.max())
    for parts in _solve(instance, np.arange(instance.n_points), sizes, start, effort):
        yield _claim(instance, parts)


def grouped_bound(instance: Instance, start: Start, effort: Effort) -> Claims:
    """A partition also partitions each group of the points, though no longer within the size limits. Larger
    groups lose less, so the bounds of four groups are replaced by that of their union, again and again."""
    n, k = instance.n_points, instance.n_clusters
    order, size = np.random.default_rng(0).permutation(n), max(_FIRST_GROUP, 8 * k)
    groups: list[list[_Part]] = [[] for _ in range(4 ** max(0, round(math.log(n / size, 4))))]
    claim = Claim(0.0, "semidefinite")
    while len(groups) > 1 and n / len(groups) <= _LARGEST_GROUP:
        for at in range(len(groups)):
            rows = np.sort(order[n * at // len(groups) : n * (at + 1) // len(groups)])
            for parts in _solve(instance, rows, (1, len(rows)), start, effort):
                if sum(part.value for part in parts) > sum(part.value for part in groups[at]):
                    groups[at] = parts
                    claim = _claim(instance, [part for group in groups for part in group])
                yield claim
        groups = [
            [part for group in groups[at : at + 4] for part in group] for at in range(0, len(groups), 4)
        ]


def _claim(instance: Instance, parts: list[_Part]) -> Claim:
    value = math.fsum(part.value for part in parts) * (1 - EPSILON)
    return Claim(value, "semidefinite", partial(_arrays, instance.n_points, parts))


def _arrays(n: int, parts: list[_Part]) -> dict[str, np.ndarray]:
    groups = np.full(n, -1)
    for at, part in enumerate(parts):
        groups[part.rows] = at
    return {
        "groups": groups,
        "caps": np.array([part.cap for part in parts]),
        "multipliers": np.concatenate([part.multipliers.ravel() for part in parts]),
        "triangles": np.vstack([part.rows[part.triangles.corners] for part in parts]),
        "tolls": np.concatenate([part.triangles.tolls for part in parts]),
    }


def _solve(
    instance: Instance, rows: IntArray, sizes: tuple[int, int], start: Start, effort: Effort
) -> Iterator[list[_Part]]:
    """Yields the best proof, once there is one. The search for a group is brief, and is proved only once."""
    points, labels, unit = instance.points[rows], start.labels[rows], start.cost / instance.n_points
    (n, d), k, brief = points.shape, instance.n_clusters, len(rows) < instance.n_points
    effort.before(2e6 + n * n * (30 + d / 2))
    costs = cdist(points, points, "sqeuclidean") / (2 * unit)
    # Lower costs keep the bound valid. Pairs this far apart share no cluster, and would swamp the rest.
    cap = 16 * max(1.0, costs[labels[:, None] == labels].max())
    np.minimum(costs, cap, out=costs)
    relaxation = Semidefinite(costs, k, 1 / sizes[1], 1 / sizes[0])
    search, best, proof_work = Admm(relaxation, labels), 0.0, 3e5 + n * n * (60 + n / 12)
    work, due, stalls, parts = 0.0, 2 * proof_work, 0, list[_Part]()
    while search.steps < (_GROUP_STEPS if brief else _MOST_STEPS) and stalls < 2:
        effort.before(step_work := search.step_work())
        search.step()
        work += step_work
        if search.steps == _GROUP_STEPS if brief else work >= due and search.steps >= 20:
            effort.before(proof_work)
            multipliers, triangles = search.multipliers(), search.triangles()
            value = certified_value(relaxation, multipliers, triangles) * unit * (1 - 4 * EPSILON * (d + 4))
            if value > best:
                triangles = Triangles(triangles.corners, triangles.tolls * unit)
                parts = [_Part(value, rows, cap * unit, multipliers * unit, triangles)]
            stalled = abs(value - best) <= _STALLED * abs(start.cost - best)
            stalls = stalls + 1 if stalled and search.steps > 2 * PLAIN_STEPS else 0
            best, due = max(best, value), work + max(6 * proof_work, 0.2 * work)
        yield parts
