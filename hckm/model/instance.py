"""Points, k, size limits, demands, weights and the metric, validated once."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import amount_vector, point_array, point_values, require_memory, whole_number
from ..clock import Clock
from ..errors import InfeasibleInstance, TooLarge
from ..geometry.blur import blur_of
from ..geometry.distances import frozen
from ..geometry.duplicates import Merged, merge_duplicates
from ..geometry.metric.metric import SQUARED, Metric
from ..typing import FloatArray, IntArray, SizeLimit
from .clustering import Clustering, checked_labels
from .limits import Limits
from .loads import Loads, require_fit
from .measures import measured, place_capacities, require_places, with_penalty
from .objective import Objective

_TRACE = 1e-9  # of the least positive weight


@dataclass(frozen=True, eq=False)
class Instance:
    """A valid instance. Build one with :meth:`create`. Without demands or facilities, it is feasible.

    Attributes:
        points: Read-only float64 array of shape (n, d), in the caller's coordinates. For a table of
            distances they are made up, and tell only which points are near each other.
        size_min: Least size of each cluster, shape (k,). At least 1, since no cluster is left empty.
        size_max: Greatest size of each cluster, shape (k,). At most n.
        clock: A long loop should return what it has once ``clock.expired()``.
        demands: What each point counts against the limits, shape (n,), or None for 1 each. With demands,
            ``size_min`` and ``size_max`` are floats as the caller gave them, and may be 0 and infinite.
        sample_weight: What multiplies each point's cost, shape (n,), or None for 1 each.
    """

    points: FloatArray
    size_min: NDArray[Any]
    size_max: NDArray[Any]
    clock: Clock = field(default_factory=Clock, repr=False)
    demands: FloatArray | None = field(default=None, repr=False)
    sample_weight: FloatArray | None = field(default=None, repr=False)
    _metric: Metric = field(default=SQUARED, repr=False)
    _flow_work = np.inf  # for each point, beyond which a rough assignment will do for a search

    @classmethod
    def create(
        cls,
        X: ArrayLike,
        n_clusters: int,
        size_max: SizeLimit | None,
        size_min: SizeLimit | None = 0,
        clock: Clock | None = None,
        *,
        demands: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
        power: float = 2,
        facilities: ArrayLike | str | None = None,
        metric: str = "euclidean",
        facility_capacity: ArrayLike | None = None,
        allow_empty: bool = False,
        keep_float32: bool = False,
    ) -> "Instance":
        """Validate the arguments of :func:`hckm.solve`: steps 1 and 2 of Algorithm 1."""
        k = whole_number(n_clusters, "n_clusters", 1)
        points, measure = measured(X, power, facilities, metric, keep_float32=keep_float32)
        n, d = points.shape
        if n >= 2**31:
            raise TooLarge(f"At most {2**31 - 1:,} points are supported, got {n:,}.")
        if k > n and not allow_empty:
            text = "{n_clusters} is {k}, but there are only {n} {points}. Lower {n_clusters} to {n} or less."
            raise InfeasibleInstance.because(text, n=n, k=k)
        if sample_weight is not None:
            sample_weight = point_values(sample_weight, "sample_weight", n)
            if not sample_weight.any():
                raise ValueError("sample_weight is zero for every point. At least one must be positive.")
            sample_weight = None if (sample_weight == 1).all() else sample_weight
        capacities = None if facility_capacity is None else place_capacities(measure, facility_capacity)
        lower: NDArray[Any]
        upper: NDArray[Any]
        if demands is None:
            limits = Limits.create(n, k, size_max, size_min, allow_empty=allow_empty)
            lower, upper = limits.lower, limits.upper
        else:
            demands = point_values(demands, "demands", n)
            lower = amount_vector(0 if size_min is None else size_min, "size_min", k)
            upper = amount_vector(np.inf if size_max is None else size_max, "size_max", k)
            require_fit(demands, lower, upper, allow_empty)
        require_memory(n * (100 + 2 * d), f"An instance with {n:,} points", "Cluster parts of it one by one.")
        instance = cls(points, lower, upper, clock or Clock(), demands, sample_weight, measure)
        return instance if measure.places is None else instance._with_places(capacities)

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords with which :func:`hckm.solve` poses this instance. A table has its power applied."""
        metric, places = self.metric, self.metric.places
        sizes = {"n_clusters": self.n_clusters, "size_max": self.size_max, "size_min": self.size_min}
        arguments = sizes | {
            "X": self.points,
            "demands": self.demands,
            "sample_weight": self.sample_weight,
            "power": self.power,
        }
        if places is not None:
            arguments["facilities"] = (
                "points" if places.own else places.coordinates if places.table is None else None
            )
        if metric.table is not None:
            arguments |= {"X": metric.table, "metric": "precomputed", "power": 1}
        if metric.capacities is not None:
            arguments["facility_capacity"] = self.loads.as_demands(metric.capacities)
        return arguments

    def _with_places(self, capacities: FloatArray | None) -> "Instance":
        """Capacities that are all equal, or that never bind, are only limits of the clusters."""
        metric, upper, loads = with_penalty(self.metric, self.masses), self.size_max, self.loads
        if capacities is not None:
            demands = np.ones(self.n_points) if self.demands is None else self.demands
            units = Loads.of(demands, np.zeros(len(capacities)), capacities).limits.upper
            metric = replace(metric, capacities=np.minimum(units, loads.limits.upper.max()))
        require_places(metric, loads)
        if metric.capacities is not None and not np.ptp(metric.capacities):
            assert capacities is not None
            if metric.capacities[0] >= max(loads.limits.lower.max(), loads.units.max()):
                metric, upper = metric.uncapped, np.minimum(upper, capacities.min()).astype(upper.dtype)
        return replace(self, size_max=upper, _metric=metric)

    @property
    def metric(self) -> Metric:
        """How the engines measure costs. Its parts are not public."""
        return self._metric

    @property
    def power(self) -> float:
        """That of the distances in the cost."""
        return self.metric.power

    @property
    def n_points(self) -> int:
        return len(self.points)

    @property
    def n_features(self) -> int:
        return self.points.shape[1]

    @property
    def n_clusters(self) -> int:
        return len(self.size_max)

    @property
    def objective(self) -> Objective:
        """What defines the cost and the best centres."""
        loads = None if self.metric.capacities is None else self.loads.units
        return Objective(self.points, self.sample_weight, self.metric, loads)

    def clustering(
        self,
        labels: ArrayLike,
        n_iter: int = 0,
        prices: FloatArray | None = None,
        near: FloatArray | None = None,
    ) -> Clustering:
        """These labels with their best centres and their cost, whether or not they meet the limits.

        Where there are too many facilities to try them all, those at the centres ``near`` are among the
        tried.
        """
        labels, objective = checked_labels(labels, self.n_points, self.n_clusters), self.objective
        centers = objective.best_centers(labels, self.n_clusters, near)
        found = Clustering(labels, centers, objective.cost(labels, centers), n_iter, prices)
        if self.metric.own and near is not None:
            near = self.metric.settled(near)
            if (cost := objective.cost(labels, near)) < found.cost:
                return replace(found, centers=near, cost=cost)
        return found

    def at_facilities(self, found: Clustering) -> tuple[Clustering, IntArray]:
        """A clustering as a caller gets it, and its places. It has true centres or none."""
        places = self.metric.places
        assert places is not None
        chosen = places.find(found.centers)
        if places.table is not None:
            return replace(found, centers=np.empty((len(chosen), 0))), chosen
        centers = places.coordinates[chosen]
        if not np.array_equal(centers, found.centers):
            free = Objective(self.points, self.sample_weight, replace(self.metric, places=None))
            found = replace(found, centers=centers, cost=free.cost(found.labels, centers))
        return found, chosen

    def allows(self, cost: float) -> bool:
        """Whether a clustering of this cost has no forbidden pair and overloads no facility."""
        return cost < self.metric.penalty / 2

    def part(self, rows: IntArray, limits: Limits, clock: Clock) -> "Instance":
        """Some points of a counted instance, under other limits."""
        masses, upper = (
            None if self.masses is None else self.masses[rows],
            np.minimum(limits.upper, len(rows)),
        )
        return Instance(
            frozen(self.points[rows]), limits.lower, upper, clock, None, masses, self.metric.take(rows)
        )

    def filled(self, labels: IntArray, centers: FloatArray | None) -> IntArray:
        """A flow's labels, with a point in every cluster. Only a flow that splits points leaves one empty."""
        return labels

    @property
    def vectors(self) -> FloatArray:
        """``points``, under a name that programs for 0.2 may use."""
        return self.points

    @property
    def wide(self) -> bool:
        """For programs for 0.2: whether the plan takes the paths for many dimensions."""
        from ..plan import is_wide

        return is_wide(self)

    @property
    def plain(self) -> bool:
        """Whether this is the paper's problem: squared distances, without demands, weights or facilities."""
        return self.analysed and self.power == 2

    @property
    def analysed(self) -> bool:
        """Whether the framework's ratio is proved for it: it is the paper's problem, but for the power."""
        amounts = self.demands is not None or self.sample_weight is not None
        return not (amounts or self.metric.places is not None or self.metric.radius)

    @cached_property
    def limits(self) -> Limits:
        """The limits on each cluster's number of points. With demands, they are those that follow."""
        if self.demands is None:
            return Limits(self.size_min, self.size_max)
        return self.loads.counts(allow_empty=False)

    @cached_property
    def loads(self) -> Loads:
        """The demands and their limits in whole units. Without demands, each point is one unit."""
        if self.demands is None:
            return Loads(np.ones(self.n_points, np.int64), self.limits)
        return Loads.of(self.demands, self.size_min, self.size_max)

    def loads_of(self, labels: IntArray) -> FloatArray | None:
        """The sum of each cluster's demands, or None without demands."""
        return None if self.demands is None else self.loads.as_demands(self.loads.sums(labels))

    @cached_property
    def counted(self) -> bool:
        """Whether ``limits`` say all: there are no demands, or they are equal, or they never bind."""
        if self.demands is None or self.metric.capacities is not None:
            return self.metric.capacities is None
        sums, counts, limits = (
            np.append(0, np.sort(self.loads.units).cumsum()),
            self.limits,
            self.loads.limits,
        )
        lightest, heaviest = sums[counts.lower], sums[-1] - sums[-1 - counts.upper]
        return bool(((limits.lower <= lightest) & (heaviest <= limits.upper)).all())

    @cached_property
    def masses(self) -> FloatArray | None:
        """The weights for the engines. A point of none has a trace, and so joins a cluster near it."""
        if (weights := self.sample_weight) is None:
            return None
        return np.maximum(weights, max(_TRACE * weights[weights > 0].min(), 1e-100 * weights.max(), 1e-300))

    @cached_property
    def rows(self) -> Merged:
        """The points as a flow takes them, with the loads that count against ``limits``."""
        return Merged(self.points, masses=self.masses, metric=self.metric)

    @cached_property
    def merged(self) -> Merged:
        """The same in float64. Without weights or places, duplicates are one point of more load and mass."""
        own = self.in_float64()
        if self.masses is not None or self.metric.places is not None:
            return own.rows
        return replace(merge_duplicates(own.points), metric=self.metric)

    @cached_property
    def blur(self) -> float:
        """Far below 1 where the points form clear clusters, and about 1 or more for embeddings."""
        return blur_of(self.points, self.n_clusters)

    @cached_property
    def _converted(self) -> "Instance":
        return replace(self, points=point_array(self.points, "X"))

    def in_float64(self) -> "Instance":
        """The instance itself, unless it was created with ``keep_float32``."""
        return self._converted if self.points.dtype == np.float32 else self
