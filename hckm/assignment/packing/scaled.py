"""An instance, or some of its clusters, in the form that the kernels take."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...checks import require_memory
from ...geometry.centroids import centroids, cost_at
from ...model.instance import Instance
from ...model.limits import Limits
from ...model.loads import Loads
from ...typing import FloatArray, IntArray

PAUSE = 20_000_000
"""The work between two returns to Python, which hears Ctrl-C and looks at the clock."""

_WEIGHTLESS = 1e-9  # of the least positive weight


@dataclass(frozen=True, eq=False)
class Problem:
    """Coordinates and masses are scaled to about 1, so that no product of them leaves the range of floats.

    Attributes:
        masses: All positive. A point of no weight has a trace of it, and so joins a cluster near it.
        loads, limits: In whole units.
        centers: The centres if they are given, and None if they are the centroids.
        length, weight: What 1 stands for in ``points`` and ``masses``.
    """

    points: FloatArray
    masses: FloatArray
    loads: IntArray
    limits: Limits
    centers: FloatArray | None = None
    allow_empty: bool = False
    length: float = 1.0
    weight: float = 1.0

    @classmethod
    def of(
        cls, instance: Instance, centers: FloatArray | None = None, *, allow_empty: bool = False
    ) -> "Problem":
        points, weights = instance.points, instance.sample_weight
        (n, d), k = points.shape, instance.n_clusters
        work = f"With demands or weights, an instance with {n:,} points and {k:,} clusters"
        require_memory(n * (300 + 24 * d) + 24 * k * k, work, "Cluster parts of the data one by one.")
        length = 2.0 ** math.frexp(max(np.ptp(points), 0 if centers is None else np.ptp(centers)))[1]
        if weights is None:
            masses, weight = np.ones(len(points)), 1.0
        else:
            weight = float(weights.mean())
            masses = np.maximum(
                weights / weight, max(_WEIGHTLESS * weights[weights > 0].min() / weight, 1e-100)
            )
        centers = None if centers is None else centers / length
        loads = instance.loads
        return cls(points / length, masses, loads.units, loads.limits, centers, allow_empty, length, weight)

    @property
    def cost_unit(self) -> float:
        return self.length**2 * self.weight

    def part(self, rows: IntArray, clusters: IntArray) -> "Problem":
        """The problem of sharing some points out among some clusters."""
        limits = Limits(self.limits.lower[clusters], self.limits.upper[clusters])
        centers = None if self.centers is None else self.centers[clusters]
        return Problem(
            self.points[rows], self.masses[rows], self.loads[rows], limits, centers, self.allow_empty
        )


@dataclass(frozen=True, eq=False)
class Draft:
    """A partition of a :class:`Problem`, in its units.

    Attributes:
        prices: What a unit of load should pay in each cluster.
        cost: Infinite unless the partition is known to be within the limits.
        work: What it took to find, in about nanoseconds.
    """

    labels: IntArray = field(repr=False)
    prices: FloatArray = field(repr=False)
    centers: FloatArray = field(repr=False)
    cost: float = math.inf
    work: int = 0

    @classmethod
    def of(cls, problem: Problem, labels: IntArray, prices: FloatArray) -> "Draft":
        k, centers = len(problem.limits), problem.centers
        if centers is None:
            centers = centroids(problem.points, labels, k, problem.masses)
        if not Loads(problem.loads, problem.limits).admit(labels):
            return cls(labels, prices, centers)
        return cls(labels, prices, centers, cost_at(problem.points, labels, centers, problem.masses))

    @property
    def feasible(self) -> bool:
        return self.cost < math.inf
