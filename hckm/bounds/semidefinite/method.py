"""Runs the semidefinite bound on all the points, or on groups of them."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ...budget import Effort
from ...model.instance import Instance
from ...typing import FloatArray, IntArray
from ..axes import EPSILON
from ..standing import Claim, Claims, Standing
from ..start import Start, find_start, refined
from .admm import PLAIN_STEPS, SETTLED, Admm
from .proof import Semidefinite, Triangles, certified_value

MOST_POINTS = 5_000  # about 1.5 GiB
_QUICK_TO_TRY = 1_000  # On so few points it does not fall behind before its triangles have had a chance.
_MOST_STEPS = 20_000
_ROUNDING_SHARE = 0.15  # of the work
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


class _Group:
    """The relaxation on some of the points, and the search for its multipliers."""

    def __init__(
        self, instance: Instance, rows: IntArray, sizes: tuple[int, int], start: Start, effort: Effort
    ) -> None:
        points, labels = instance.points[rows], start.labels[rows]
        (n, self._d), self._rows, self._effort = points.shape, rows, effort
        self.unit, self.proof_work = start.cost / instance.n_points, 3e5 + n * n * (60 + n / 12)
        effort.before(2e6 + n * n * (30 + self._d / 2) + n * instance.n_clusters**2 / 4)
        costs = cdist(points, points, "sqeuclidean") / (2 * self.unit)
        # Lower costs keep the bound valid. Pairs this far apart share no cluster, and would swamp the rest.
        self._cap = 16 * max(1.0, costs[labels[:, None] == labels].max())
        np.minimum(costs, self._cap, out=costs)
        self._relaxation = Semidefinite(costs, instance.n_clusters, 1 / sizes[1], 1 / sizes[0])
        self.search = Admm(self._relaxation, labels)

    def step(self) -> float:
        """Returns the work."""
        self._effort.before(work := self.search.step_work())
        self.search.step()
        return work

    def proved(self) -> _Part:
        self._effort.before(self.proof_work)
        multipliers, triangles, unit = self.search.multipliers(), self.search.triangles(), self.unit
        value = certified_value(self._relaxation, multipliers, triangles) * (1 - 4 * EPSILON * (self._d + 4))
        triangles = Triangles(triangles.corners, triangles.tolls * unit)
        return _Part(value * unit, self._rows, self._cap * unit, multipliers * unit, triangles)


def semidefinite_bound(instance: Instance, standing: Standing, effort: Effort) -> Claims:
    """Proves the multipliers ever less often, and now and then rounds the matrix to a solution."""
    assert standing.best is not None
    n, claim = instance.n_points, Claim(0.0, "semidefinite")
    yield claim._replace(wait=n * instance.n_clusters**2)  # Many clusters make each step long.
    limits = instance.limits.tightened(n)
    sizes = int(limits.lower.min()), int(limits.upper.max())
    group = _Group(instance, np.arange(n), sizes, standing.best, effort)
    search, work, due, rounding, stalls = group.search, 0.0, 2 * group.proof_work, 0.0, 0
    while search.steps < _MOST_STEPS and stalls < 2:
        work += group.step()
        settled = search.steps > SETTLED
        if work >= due and search.steps >= 20:
            part, due = group.proved(), work + max(6 * group.proof_work, 0.2 * work)
            stalled = abs(part.value - claim.value) <= _STALLED * (standing.best.cost - claim.value)
            stalls = stalls + 1 if stalled and settled else 0
            claim = _claim(instance, [part]) if part.value > claim.value else claim
        elif work >= rounding and search.steps > PLAIN_STEPS and instance.counted:
            before, found = effort.work, find_start(instance, effort, search.smoothed(instance.points))
            standing.improve(refined(instance, found.labels, effort))
            rounding = work + max((effort.work - before) / _ROUNDING_SHARE, 0.03 * work)
        untried = not settled and n <= _QUICK_TO_TRY
        yield claim._replace(hope=math.inf if untried else settled * search.estimate() * group.unit)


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
            union = _Group(instance, rows, (1, len(rows)), start, effort)
            for _ in range(_GROUP_STEPS):
                union.step()
                yield claim
            if (proved := union.proved()).value > sum(part.value for part in groups[at]):
                groups[at] = [proved]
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
