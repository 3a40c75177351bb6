"""The assignment to given centres if a point may be split, which the flows find, and its rounding."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._compiled.threads import spans
from ...budget import Ration
from ...clock import Clock, OutOfTime
from ...geometry.centroids import centroids
from ...geometry.distances import frozen, paired
from ...geometry.duplicates import Merged
from ...geometry.index import CenterIndex
from ...model.clustering import Clustering
from ...model.instance import Instance
from ...model.limits import Limits
from ...model.loads import Loads
from ...model.objective import Objective
from ...typing import FloatArray, IntArray
from ..exact import flow_of, partition
from .scaled import Scaled

UNITS_PER_POINT, MOST_UNITS = 256, 2**30  # The flows count in 32 bits.
_BLOCK = 2**20  # costs at a time
_WORK_PER_POINT = 1e5  # of a flow. Beyond it a rough one will do, since the annealing mends it.
_NEAREST = 4  # points that an empty cluster looks at


@dataclass(frozen=True, eq=False)
class Relaxed(Instance):
    """A :class:`Scaled` problem whose points may be split, so that the engines for counts can work on it.

    Their labels name the cluster that has most of each point, and so nearly meet the limits. Every path of a
    flow moves at least one unit, and the units are coarse, so the paths are bounded by a multiple of n.

    Attributes:
        units: Each point's load, which ``size_min`` and ``size_max`` count.
        fineness: How many of these units make one of the problem.
    """

    units: IntArray = field(kw_only=True, repr=False)
    fineness: float = field(kw_only=True)
    allow_empty: bool = field(kw_only=True)
    _flow_work = _WORK_PER_POINT

    @classmethod
    def of(cls, problem: Scaled, clock: Clock, units_per_point: int = UNITS_PER_POINT) -> "Relaxed":
        loads = Loads(problem.loads, problem.limits)
        most = min(units_per_point * len(loads.units), MOST_UNITS)
        if not loads.units.all() or loads.units.sum() > most:
            loads = loads.coarse(most)
        sides = (
            np.maximum(side, not problem.allow_empty) for side in (loads.limits.lower, loads.limits.upper)
        )
        limits = Limits(*sides).admitting(int(loads.units.sum()))
        points = frozen(problem.points)
        return cls(
            points,
            limits.lower,
            limits.upper,
            clock,
            None,
            problem.masses,
            problem.metric.uncapped,
            units=loads.units,
            fineness=loads.scale,
            allow_empty=problem.allow_empty,
        )

    @cached_property
    def rows(self) -> Merged:
        return Merged(self.points, self.units, self.masses, metric=self.metric)

    def clustering(
        self,
        labels: ArrayLike,
        n_iter: int = 0,
        prices: FloatArray | None = None,
        near: FloatArray | None = None,
    ) -> Clustering:
        return super().clustering(self.filled(np.asarray(labels), None), n_iter, prices, near)

    def part(self, rows: IntArray, limits: Limits, clock: Clock) -> "Relaxed":
        """Rounding may have left the rows a little more or less load than the limits allow."""
        data = self.rows.select(rows)
        wider = limits.admitting(data.total_load)
        own: dict[str, Any] = {"size_min": wider.lower, "size_max": wider.upper, "_metric": data.metric}
        return replace(
            self, points=data.points, sample_weight=data.masses, units=data.units, clock=clock, **own
        )

    def assigned(self, centers: FloatArray, n_iter: int) -> Clustering:
        """A start for the engines. The annealing's prices would mislead a flow in dense spots."""
        flow = partition(self, centers, None, _WORK_PER_POINT * self.n_points)
        return self.clustering(flow.labels, n_iter, flow.prices, centers)

    def handed_back(self, found: Clustering) -> Clustering:
        return replace(found, prices=None if found.prices is None else found.prices * self.fineness)

    def filled(self, labels: IntArray, centers: FloatArray | None) -> IntArray:
        """Rounding can leave a cluster empty. It then takes a point near its centre, or else a costly one."""
        k = self.n_clusters
        counts = np.bincount(labels, minlength=k)
        if counts.all() or self.allow_empty:
            return labels
        labels, empty, n = labels.copy(), np.flatnonzero(counts == 0), len(labels)
        used = (np.cumsum(counts > 0) - 1)[labels]
        means = centroids(self.points, used, k - len(empty), self.sample_weight)
        costs = paired(self.points, np.arange(n), means, used)
        costly, near = iter((-costs).argsort(kind="stable").tolist()), np.empty((len(empty), 0), np.int64)
        if centers is not None and not self.clock.expired():
            near = CenterIndex(self.points).cheapest(centers[empty], min(_NEAREST, n)).centers
        for cluster, rows in zip(empty.tolist(), near.tolist(), strict=True):
            row = next(row for row in chain(rows, costly) if counts[labels[row]] > 1)
            counts[labels[row]] -= 1
            labels[row], counts[cluster] = cluster, 1
        return labels


def rounded(problem: Scaled, centers: FloatArray, prices: FloatArray | None, clock: Clock) -> Clustering:
    """The fractional optimum's labels and prices. Where every load is 1 no point is split."""
    relaxed = Relaxed.of(replace(problem, limits=problem.limits_at(centers)), clock)
    flow = partition(
        relaxed,
        centers,
        None if prices is None else prices / relaxed.fineness,
        _WORK_PER_POINT * relaxed.n_points,
    )
    return problem.clustering(flow.labels, flow.prices * relaxed.fineness, centers)


def finer_prices(problem: Scaled, centers: FloatArray, prices: FloatArray) -> FloatArray:
    """Those of the finest units. Paths can then be tiny, so their work is limited, and the given may stay."""
    relaxed = Relaxed.of(problem, Clock(), MOST_UNITS)
    counted = Ration(Clock(), most=1e9 + 1e5 * relaxed.n_points)
    with suppress(OutOfTime):
        flow = flow_of(relaxed, counted)(centers, prices / relaxed.fineness)
        return prices if flow is None else flow.prices * relaxed.fineness
    return prices


def dual_bound(problem: Scaled, centers: FloatArray, prices: FloatArray) -> float:
    """What the points pay at any prices, less the most that the clusters collect: nothing costs less."""
    (n, d), paid = problem.points.shape, np.empty(len(problem.points))
    for rows in (slice(*span) for span in spans(n, 1 + n * len(centers) // _BLOCK)):
        metric = problem.metric.take(rows)
        costs = Objective(problem.points[rows], problem.masses[rows], metric).costs(centers)
        if metric.own:
            homes = metric.homes(centers)[:, None]
            costs[(homes >= 0) & (homes != np.arange(len(centers)))] = math.inf
        paid[rows] = (costs + problem.loads[rows, None] * prices).min(axis=1)
    collected = prices * np.where(prices > 0, problem.limits.upper, problem.limits.lower)
    rounding = 1e-15 * (d + 4) * (np.abs(paid).sum() + 2 * np.abs(collected).sum())
    return max(math.fsum(paid) - math.fsum(collected) - rounding, 0.0)
