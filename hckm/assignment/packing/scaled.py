"""An instance, or some of its clusters, in the form that the kernels take."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...checks import require_memory
from ...geometry.metric.metric import SQUARED, Metric
from ...model.clustering import Clustering
from ...model.instance import Instance
from ...model.limits import Limits
from ...model.loads import Loads
from ...model.objective import Objective
from ...typing import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Scaled:
    """Coordinates and masses are scaled to about 1, so that no product of them leaves the range of floats.

    A :class:`Clustering` of it is in the same units, and its prices are for a unit of load. Only squared
    distances to free centres are scaled.

    Attributes:
        masses: All positive. A point of no weight has a trace of it, and so joins a cluster near it.
        loads, limits: In whole units.
        centers: The centres if they are given, and None if they follow their clusters.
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
    metric: Metric = SQUARED

    @classmethod
    def of(
        cls, instance: Instance, centers: FloatArray | None = None, *, allow_empty: bool = False
    ) -> "Scaled":
        points, weights = instance.in_float64().points, instance.masses
        (n, d), k = points.shape, instance.n_clusters
        work = f"With demands, an instance with {n:,} points and {k:,} clusters"
        require_memory(n * (1000 + 32 * d), work, "Cluster parts of the data one by one.")
        if (metric := instance.metric).general:
            masses, loads = np.ones(n) if weights is None else weights, instance.loads
            centers = None if centers is None else metric.settled(centers)
            return cls(points, masses, loads.units, loads.limits, centers, allow_empty, metric=metric)
        length = 2.0 ** math.frexp(max(np.ptp(points), 0 if centers is None else np.ptp(centers)))[1]
        if weights is None:
            masses, weight = np.ones(len(points)), 1.0
        else:
            weight = float(weights.mean())
            masses = weights / weight
        centers = None if centers is None else centers / length
        loads = instance.loads
        return cls(points / length, masses, loads.units, loads.limits, centers, allow_empty, length, weight)

    @property
    def cost_unit(self) -> float:
        return self.length**2 * self.weight

    @property
    def objective(self) -> Objective:
        return Objective(self.points, self.masses, self.metric, self.loads)

    def part(self, rows: IntArray, clusters: IntArray, present: FloatArray) -> "Scaled":
        """The problem of sharing some points out among some clusters. The others keep their centres."""
        limits, metric = self.limits.take(clusters), self.metric
        centers = None if self.centers is None else self.centers[clusters]
        if metric.places is not None:
            metric = metric.take(rows, np.delete(present, clusters, axis=0))
        chosen = self.points[rows], self.masses[rows], self.loads[rows]
        return Scaled(*chosen, limits, centers, self.allow_empty, metric=metric)

    def limits_at(self, centers: FloatArray) -> Limits:
        """With the capacities of the centres' places."""
        if (capacities := self.metric.capacities) is None:
            return self.limits
        most = np.minimum(self.limits.upper, capacities[self.metric.locate(centers)])
        return replace(self.limits, upper=np.maximum(most, self.limits.lower))

    def clustering(
        self, labels: IntArray, prices: FloatArray | None, near: FloatArray | None = None
    ) -> Clustering:
        """With centres sought ``near`` others. Its cost is infinite outside the limits."""
        centers = self.centers
        if centers is None:
            rough = near is not None and self.metric.places is not None
            centers = self.objective.best_centers(labels, len(self.limits), near, rough=rough)
        feasible = Loads(self.loads, self.limits).admit(labels)
        cost = self.objective.cost(labels, centers) if feasible else math.inf
        return Clustering(labels, centers, cost, prices=prices)
