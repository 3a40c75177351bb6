"""Points, k, size limits, demands and weights, validated once."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import amount_vector, point_array, point_values, require_memory, whole_number
from ..clock import Clock
from ..errors import InfeasibleInstance, TooLarge
from ..geometry.duplicates import Merged, merge_duplicates
from ..geometry.wide import is_wide
from ..typing import FloatArray, IntArray, SizeLimit, Vectors
from .limits import MOST_DENSE_CLUSTERS, Limits
from .loads import Loads, require_fit


@dataclass(frozen=True, eq=False)
class Instance:
    """A valid instance. Build one with :meth:`create`. Without demands, it is also feasible.

    Attributes:
        points: Read-only float64 array of shape (n, d), in the caller's coordinates. Input of type
            float32 is converted when this is first read.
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
    ) -> "Instance":
        """Validate the arguments of :func:`hckm.solve`: steps 1 and 2 of Algorithm 1."""
        k = whole_number(n_clusters, "n_clusters", 1)
        points = point_array(X, "X", keep_float32=True)
        n = len(points)
        if k > n and not allow_empty:
            text = "{n_clusters} is {k}, but there are only {n} {points}. Lower {n_clusters} to {n} or less."
            raise InfeasibleInstance.because(text, n=n, k=k)
        if sample_weight is not None:
            sample_weight = point_values(sample_weight, "sample_weight", n)
            if not sample_weight.any():
                raise ValueError("sample_weight is zero for every point. At least one must be positive.")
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
        require_room(n, points.shape[1], k)
        return cls(points, lower, upper, clock or Clock(), demands, sample_weight)

    @property
    def n_points(self) -> int:
        return len(vars(self)["points"])

    @property
    def n_features(self) -> int:
        return vars(self)["points"].shape[1]

    @property
    def n_clusters(self) -> int:
        return len(self.size_max)

    @cached_property
    def wide(self) -> bool:
        """Whether the paths for many dimensions are taken."""
        return self.plain and is_wide(vars(self)["points"], self.n_clusters)

    @property
    def vectors(self) -> Vectors:
        """``points``, except that a wide instance that was given as float32 is not copied."""
        return vars(self)["points"] if self.wide else self.points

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
    def merged(self) -> Merged:
        """The points as the assignment takes them: duplicates are one point, of more load and mass."""
        return merge_duplicates(self.points)


def _float64_points(instance: Instance) -> FloatArray:
    fields = vars(instance)
    if fields["points"].dtype == np.float32:
        fields["points"] = point_array(fields["points"], "X")
    return fields["points"]


# Set from outside, since a property in the class would become the field's default.
Instance.points = property(  # type: ignore[assignment]
    _float64_points, lambda instance, given: vars(instance).update(points=given)
)


def require_room(n: int, d: int, k: int) -> None:
    """Refuse an instance whose working set, beside the points and a sample, cannot fit."""
    if n >= 2**31:
        raise TooLarge(f"At most {2**31 - 1:,} points are supported, got {n:,}.")
    require_memory(
        n * (1000 + 2 * d) + 40 * k * d if k > MOST_DENSE_CLUSTERS else n * (100 + 2 * d) + 100 * k * k,
        f"An instance with {n:,} points and {k:,} clusters",
        "Use fewer clusters or points, or cluster parts of the data one by one.",
    )
