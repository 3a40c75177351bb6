"""A partition with its centres and its cost."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..typing import FloatArray, IntArray
from .objective import Objective


@dataclass(frozen=True, eq=False)
class Clustering:
    """k non-empty clusters with their best centres. Build one with ``Instance.clustering``.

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
        """Step 12 for squared distances: move each centre to the centroid of its cluster."""
        labels = checked_labels(labels, len(points), n_clusters)
        objective = Objective(points, sample_weight)
        centers = objective.best_centers(labels, n_clusters)
        return cls(labels, centers, objective.cost(labels, centers), n_iter, prices)


def checked_labels(labels: ArrayLike, n_points: int, n_clusters: int) -> IntArray:
    labels = np.asarray(labels)
    if labels.shape != (n_points,) or labels.dtype.kind not in "iu" or labels.min() < 0:
        raise ValueError(f"labels must be {n_points} integers from 0 to {n_clusters - 1}, got {labels!r}.")
    labels = np.ascontiguousarray(labels, np.int64)
    if labels.max() >= n_clusters or not np.bincount(labels, minlength=n_clusters).all():
        raise ValueError(f"labels must use each number from 0 to {n_clusters - 1}, got {np.unique(labels)}.")
    return labels
