"""Points, k, size limits, demands and weights, validated once."""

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
from ..typing import FloatArray, IntArray, SizeLimit
from .clustering import Clustering
from .limits import Limits
from .loads import Loads, require_fit
from .objective import Objective

_TRACE = 1e-9  # of the least positive weight


@dataclass(frozen=True, eq=False)
class Instance:
    """A valid instance. Build one with :meth:`create`. Without demands, it is also feasible.

    Attributes:
        points: Read-only float64 array of shape (n, d), in the caller's coordinates.
        size_min: Least size of each cluster, shape (k,). At least 1, since no cluster is left empty.
        size_max: Greatest size of each cluster, shape (k,). At most n.
        clock: A long loop should return what it has once ``clock.expired()``.
        demands: What each point counts against the limits, shape (n,), or None for 1 each. With demands,
            ``size_min`` and ``size_max`` are floats as the caller gave them, and may be 0 and infinite.
        sample_weight: What multiplies each point's squared distance, shape (n,), or None for 1 each.
    """

    points: FloatArray
    size_min: NDArray[Any]
    size_max: NDArray[Any]
    clock: Clock = field(default_factory=Clock, repr=False)
    demands: FloatArray | None = field(default=None, repr=False)
    sample_weight: FloatArray | None = field(default=None, repr=False)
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
        allow_empty: bool = False,
        keep_float32: bool = False,
    ) -> "Instance":
        """Validate the arguments of :func:`hckm.solve`: steps 1 and 2 of Algorithm 1."""
        k = whole_number(n_clusters, "n_clusters", 1)
        points = point_array(X, "X", keep_float32=keep_float32)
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
        return cls(points, lower, upper, clock or Clock(), demands, sample_weight)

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
        return Objective(self.points, self.sample_weight)

    def clustering(self, labels: ArrayLike, n_iter: int = 0, prices: FloatArray | None = None) -> Clustering:
        """These labels with their best centres and their cost, whether or not they meet the limits."""
        points, k, weights = self.points, self.n_clusters, self.sample_weight
        return Clustering.from_labels(points, labels, k, n_iter, prices, sample_weight=weights)

    def part(self, rows: IntArray, limits: Limits, clock: Clock) -> "Instance":
        """Some points of a counted instance, under other limits."""
        masses, upper = (
            None if self.masses is None else self.masses[rows],
            np.minimum(limits.upper, len(rows)),
        )
        return Instance(frozen(self.points[rows]), limits.lower, upper, clock, None, masses)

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
        """Whether this is the paper's problem, with neither demands nor weights."""
        return self.demands is None and self.sample_weight is None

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
        if self.demands is None:
            return True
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
        return Merged(self.points, masses=self.masses)

    @cached_property
    def merged(self) -> Merged:
        """The same in float64. Without weights, duplicates are one point of more load and mass."""
        own = self.in_float64()
        return merge_duplicates(own.points) if self.masses is None else own.rows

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
