"""Capacitated k-means in the metric H, which does not depend on n."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..assignment.dense.solver import Solver
from ..assignment.exact import FLOWS
from ..budget import MOMENT, Ration
from ..checks import point_array, real_number, require_memory
from ..clock import Clock, OutOfTime
from ..geometry.duplicates import Merged
from ..geometry.metric.metric import Metric
from ..km.protocol import RepresentingSet
from ..model.instance import Instance
from ..model.limits import Limits
from ..model.objective import Objective
from ..plan import MANY_CLUSTERS, flow_for
from ..typing import FloatArray, IntArray

_WORK_PER_SITE = 3e4


@dataclass(frozen=True, eq=False)
class HProblem:
    """Place k centres on sites, so that shipping each site's weight to them costs least.

    With centres in S the points of a region are all alike, so cost_H(C) = ``base_cost`` + T(C), where T is an
    m × k transportation problem. Sites may repeat: that is how a dense region gets more capacity.

    Attributes:
        sites: The representing set, shape (m, d).
        weights: The number of points in each region, shape (m,): both its load and its mass.
        size_min: The least weight of each centre, shape (k,).
        size_max: The greatest.
        base_cost: cost(S).
        clock: A long loop should return what it has once ``clock.expired()``.
        power: That of the distances in the cost.
    """

    sites: FloatArray
    weights: IntArray
    size_min: IntArray
    size_max: IntArray
    base_cost: float = 0.0
    clock: Clock = field(default_factory=Clock, repr=False)
    power: float = 2.0

    @classmethod
    def create(
        cls,
        sites: ArrayLike,
        weights: ArrayLike,
        size_min: ArrayLike,
        size_max: ArrayLike,
        base_cost: float = 0.0,
        clock: Clock | None = None,
        *,
        power: float = 2,
    ) -> "HProblem":
        """Validate a problem. ``size_max`` has one entry per centre."""
        points, counts = point_array(sites, "sites"), np.asarray(weights)
        if counts.shape != (len(points),) or counts.dtype.kind not in "iu" or counts.min() < 1:
            raise ValueError(
                f"weights must be one positive integer per site ({len(points)}), got {weights!r}."
            )
        if counts.sum() >= 2**31:
            raise ValueError(f"weights must add up to less than 2**31, got {counts.sum():,}.")
        if np.ndim(size_max) != 1:
            raise ValueError(f"size_max must have one entry per centre, got {size_max!r}.")
        limits = Limits.create(int(counts.sum()), np.size(size_max), size_max, size_min, allow_empty=True)
        sizes = counts.astype(np.int64), limits.lower, limits.upper
        return cls(points, *sizes, base_cost, clock or Clock(), real_number(power, "power", 1))

    @classmethod
    def of(cls, instance: Instance, S: RepresentingSet) -> "HProblem":
        """The problem that a representing set leaves of an instance."""
        limits = instance.limits
        return cls(S.sites, S.weights, limits.lower, limits.upper, S.cost, instance.clock, instance.power)

    @property
    def limits(self) -> Limits:
        return Limits(self.size_min, self.size_max)

    @property
    def loads(self) -> IntArray:
        """What each region counts against a limit."""
        return self.weights

    @property
    def masses(self) -> IntArray:
        """What multiplies each region's cost at a centre."""
        return self.weights

    @property
    def n_clusters(self) -> int:
        return len(self.size_max)

    @property
    def many(self) -> bool:
        """Whether there are too many centres for tables over all their pairs."""
        return self.n_clusters > MANY_CLUSTERS

    @cached_property
    def distances(self) -> FloatArray:
        """The distances between the sites, each to the power, shape (m, m)."""
        m = len(self.sites)
        require_memory(16 * m * m, f"The table of distances between {m:,} sites", "Lower the oversampling.")
        return Objective(self.sites, metric=Metric(self.power)).costs(self.sites)

    @property
    def vector_count(self) -> int:
        """The number of distinct placements: C(m + k − 1, k) multiplicity vectors if all limits are equal."""
        kinds = self.limits.kinds().values()
        return math.prod(math.comb(len(self.sites) + len(kind) - 1, len(kind)) for kind in kinds)

    def transport_cost(self, placement: ArrayLike) -> float:
        """T for the centres at ``sites[placement]``, exactly."""
        return self._flow(site_indices(self, placement), Clock())

    def cost_in_time(self, placement: IntArray, work: float = math.inf) -> float:
        """T, or infinity if the time or this much work for each site runs out first."""
        try:
            return self._flow(placement, Ration(self._ration, most=MOMENT + work * len(self.sites)))
        except OutOfTime:
            return math.inf

    def cheapest(self, *placements: IntArray) -> IntArray:
        """That of least T. A flow that takes long must carry load far, so it is given up as a loser."""
        return min(placements, key=lambda placement: self.cost_in_time(placement, _WORK_PER_SITE))

    def _flow(self, placement: IntArray, clock: Clock) -> float:
        if (key := placement.tobytes()) not in self._known:
            # Centres on one site are one node, with the sum of their limits.
            used, node_of = np.unique(placement, return_inverse=True)
            sides = (np.bincount(node_of, side).astype(np.int64) for side in (self.size_min, self.size_max))
            solve, prices = FLOWS[flow_for(len(used), len(self.sites))], np.zeros(len(used))
            if len(self._known) > 8:
                self._known.clear()
            self._known[key] = solve(_regions(self), Limits(*sides), self.sites[used], prices, clock).cost
        return self._known[key]

    @cached_property
    def _ration(self) -> Ration:
        """What all the flows get together once the time is up."""
        return Ration(self.clock, MOMENT)

    @cached_property
    def _known(self) -> dict[bytes, float]:
        """The last few costs. A subroutine has often measured the placement that it returns."""
        return {}


def _regions(problem: HProblem) -> Merged:
    return Merged(problem.sites, problem.loads, metric=Metric(problem.power))


def new_solver(problem: HProblem) -> Solver:
    return Solver(_regions(problem), problem.limits)


def site_indices(problem: HProblem, placement: ArrayLike) -> IntArray:
    indices, k, m = np.asarray(placement), problem.n_clusters, len(problem.sites)
    if indices.shape != (k,) or indices.dtype.kind not in "iu" or indices.min() < 0 or indices.max() >= m:
        raise ValueError(
            f"An H subroutine must give each of the {k} centres the index of a site, from 0 to {m - 1}, "
            f"got {placement!r}."
        )
    return indices.astype(np.int64)
