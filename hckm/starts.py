"""A caller's warm start, as an assignment within the limits."""

import numpy as np
from numpy.typing import ArrayLike

from .assignment.first import first_assignment
from .assignment.protocol import Assignment
from .checks import point_array
from .km.cover import Cover
from .model.instance import Instance
from .model.solution import Solution
from .typing import FloatArray, IntArray


def assigned_from(start: Solution | ArrayLike, instance: Instance, rng: np.random.Generator) -> Assignment:
    """A solution counts by its labels. One for another number of points counts by its centres."""
    (n, d), k = instance.points.shape, instance.n_clusters
    if isinstance(start, Solution):
        if len(start.centers) != k:
            raise ValueError(f"start has {len(start.centers)} clusters, but n_clusters is {k}.")
        start = start.labels if len(start.labels) == n else start.centers
    start = getattr(start, "labels", start)  # What optimum and assign return will do too.
    given = np.empty((0, 0)) if np.isscalar(start) else point_array(start, "start")
    as_labels = np.shape(start) == (n,) and np.isin(given, np.arange(k)).all()
    if given.shape == (k, d) and not as_labels:
        instance.clock.note("the start's centres")
        return first_assignment(instance, given, rng)
    if np.shape(start) != (n,):
        raise ValueError(
            f"start must be a Solution, {n} labels or centres of shape {(k, d)}, got shape {np.shape(start)}."
        )
    if not as_labels:
        row = int(np.isin(given, np.arange(k)).argmin())
        raise ValueError(f"start must have labels from 0 to {k - 1}, got {given[row, 0]:g} in row {row}.")
    labels = given[:, 0].astype(np.int64)
    if np.bincount(labels, minlength=k).all() and instance.loads.admit(labels):
        instance.clock.note("the start's labels")
        return Assignment(labels, instance.clustering(labels).cost, np.zeros(k))
    instance.clock.note("the start's labels, repaired")
    return first_assignment(instance, _centers_of(labels, instance, rng), rng)


def _centers_of(labels: IntArray, instance: Instance, rng: np.random.Generator) -> FloatArray:
    """A cluster without points gets its centre by D² sampling, or else shares another's."""
    (used, numbered), k = np.unique(labels, return_inverse=True), instance.n_clusters
    centers = instance.objective.best_centers(numbered, len(used))
    if len(used) < k:
        cover = Cover(instance.points)
        cover.add(centers)
        cover.grow(k - len(used), rng)
        centers = np.resize(cover.sites, (k, instance.n_features))
    return centers[np.r_[used, np.setdiff1d(np.arange(k), used)].argsort()]
