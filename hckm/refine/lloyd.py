"""Capacitated Lloyd."""

from dataclasses import dataclass

import numpy as np

from ..assignment.exact import partition
from ..checks import point_array, real_number, whole_number
from ..demands.assignment import first_partition
from ..model.instance import Instance
from ..typing import FloatArray
from .annealed import lloyd_steps
from .chains import refinement as schedule
from .descent.levels import SampleLevels, resume
from .protocol import Clustering


@dataclass(frozen=True)
class Lloyd:
    """Exact assignment and centroid steps in turn, each starting from the prices of the last.

    Attributes:
        max_iter: The most steps on all the points, and on each sample that a large instance starts with.
        tol: Stop once moving the centres gains at most this share of the cost. 0 runs to a fixed point. None
            does so on small instances, and stops at 4e-5 to 1e-4 on large ones.
    """

    max_iter: int = 300
    tol: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "max_iter", min(whole_number(self.max_iter, "max_iter", 1), 2**62))
        if self.tol is not None:
            object.__setattr__(self, "tol", real_number(self.tol, "tol", 0))

    def __call__(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        if instance.clock.expired():
            return start
        if not instance.plain:
            return lloyd_steps(instance, start, rng, self.max_iter, self.tol)
        if instance.limits.many(instance.n_points):
            return schedule.steps_only(instance, start, rng, self.max_iter, self.tol)
        levels = SampleLevels(instance, rng, self.max_iter, self.tol, exchanges=False)
        return levels.best_of(start, levels.descend_from(resume(start), 0))


def lloyd_from(instance: Instance, centers: FloatArray, rng: np.random.Generator, lloyd: Lloyd) -> Clustering:
    """Capacitated Lloyd from any k centres, without the paper's two subroutines."""
    centers, shape = point_array(centers, "init"), (instance.n_clusters, instance.n_features)
    if centers.shape != shape:
        raise ValueError(f"init must have the shape (n_clusters, n_features), {shape}, got {centers.shape}.")
    found = partition(instance, centers) if instance.plain else first_partition(instance, centers, rng)
    points, k, weights = instance.points, instance.n_clusters, instance.sample_weight
    start = Clustering.from_labels(points, found.labels, k, 1, found.prices, sample_weight=weights)
    return start if lloyd.max_iter == 1 else Lloyd(lloyd.max_iter - 1, lloyd.tol)(instance, start, rng)
