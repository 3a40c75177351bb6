"""What a refinement is given, and what it returns."""

from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..checks import name_of
from ..geometry.centroids import centroids, cost_at
from ..model.instance import Instance
from ..typing import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Clustering:
    """k non-empty clusters with their centroids. Build one with :meth:`from_labels`.

    Attributes:
        labels: Shape (n,).
        centers: Shape (k, d).
        cost: The cost of ``labels`` at ``centers``.
        n_iter: The number of Lloyd steps behind it.
        prices: A warm start for the next assignment, if one is known.
    """

    labels: IntArray = field(repr=False)
    centers: FloatArray = field(repr=False)
    cost: float
    n_iter: int = 0
    prices: FloatArray | None = field(default=None, repr=False)

    @classmethod
    def from_labels(
        cls,
        points: FloatArray,
        labels: ArrayLike,
        n_clusters: int,
        n_iter: int = 0,
        prices: FloatArray | None = None,
        *,
        sample_weight: FloatArray | None = None,
    ) -> "Clustering":
        """Step 12: move each centre to the centroid of its cluster."""
        labels = np.asarray(labels)
        if labels.shape != (len(points),) or labels.dtype.kind not in "iu" or labels.min() < 0:
            raise ValueError(
                f"labels must be {len(points)} integers from 0 to {n_clusters - 1}, got {labels!r}."
            )
        labels = np.ascontiguousarray(labels, np.int64)
        if labels.max() >= n_clusters or not np.bincount(labels, minlength=n_clusters).all():
            raise ValueError(
                f"labels must use each number from 0 to {n_clusters - 1}, got {np.unique(labels)}."
            )
        centers = centroids(points, labels, n_clusters, sample_weight)
        return cls(labels, centers, cost_at(points, labels, centers, sample_weight), n_iter, prices)


class Refinement(Protocol):
    def __call__(
        self, instance: Instance, start: Clustering, rng: np.random.Generator
    ) -> Clustering | ArrayLike:
        """Return a clustering within the limits, or its labels. One worse than ``start`` is discarded."""


@dataclass(frozen=True)
class NoRefinement:
    """Stop where the paper stops."""

    def __call__(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        return start


def improve(
    refine: Refinement, instance: Instance, start: Clustering, rng: np.random.Generator
) -> Clustering:
    """Call a refinement, and keep its answer only if that is feasible and no worse."""
    # It may work in place, and still end up worse.
    given = replace(start, labels=start.labels.copy(), centers=start.centers.copy())
    result = refine(instance, given, rng)
    if result is given and np.array_equal(given.labels, start.labels):
        return start
    if result is given or not isinstance(result, Clustering):
        labels: Any = given.labels if result is given else result
        try:
            result = Clustering.from_labels(instance.points, labels, instance.n_clusters, start.n_iter)
        except ValueError as error:
            raise ValueError(
                f"The refinement {name_of(refine)} returned {type(result).__name__}, not a Clustering or its "
                f"labels: {error}"
            ) from error
    if instance.sample_weight is not None:  # A refinement that knows no weights has left them out.
        points, k, weights = instance.points, instance.n_clusters, instance.sample_weight
        result = Clustering.from_labels(points, result.labels, k, result.n_iter, sample_weight=weights)
    if instance.demands is not None and not instance.loads.admit(result.labels):
        loads = instance.loads_of(result.labels)
        raise ValueError(
            f"The refinement {name_of(refine)} returned clusters with demands of {loads}, outside the limits."
        )
    sizes = np.bincount(result.labels, minlength=instance.n_clusters)
    if not instance.limits.admit(sizes):
        raise ValueError(
            f"The refinement {name_of(refine)} returned clusters of sizes {sizes}, outside their limits."
        )
    return result if result.cost <= start.cost else start
