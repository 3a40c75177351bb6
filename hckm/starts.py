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


def assigned_from(
    start: Solution | ArrayLike, instance: Instance, rng: np.random.Generator
) -> tuple[Assignment, FloatArray]:
    """A solution counts by its labels. One for another number of points counts by its centres."""
    (n, d), k, near = instance.points.shape, instance.n_clusters, facilities_of(start, instance)
    if isinstance(start, Solution):
        if len(start.centers) != k:
            raise ValueError(f"start has {len(start.centers)} clusters, but n_clusters is {k}.")
        if len(start.labels) != n and near is not None and not instance.metric.own:
            instance.clock.note("the start's facilities")
            return first_assignment(instance, near, rng), near
        start = start.labels if len(start.labels) == n else start.centers
    start = getattr(start, "labels", start)  # What optimum and assign return will do too.
    if instance.metric.table is not None and np.shape(start) != (n,):
        raise ValueError(
            f"With a table of distances, start must be a Solution or {n} labels, got shape {np.shape(start)}."
        )
    given = np.empty((0, 0)) if np.isscalar(start) else point_array(start, "start")
    as_labels = np.shape(start) == (n,) and np.isin(given, np.arange(k)).all()
    if given.shape == (k, d) and not as_labels:
        instance.clock.note("the start's centres")
        return first_assignment(instance, given, rng), given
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
        found = instance.clustering(labels, near=near)
        return Assignment(labels, found.cost, np.zeros(k)), found.centers
    instance.clock.note("the start's labels, repaired")
    centers = _centers_of(labels, instance, rng)
    return first_assignment(instance, centers, rng), centers


def facilities_of(start: object, instance: Instance) -> FloatArray | None:
    """The addresses of a result's facilities, if it has some that fit the instance."""
    chosen, places = getattr(start, "facilities", None), instance.metric.places
    if chosen is None or places is None or len(chosen) != instance.n_clusters or chosen.max() >= len(places):
        return None
    return places.addresses[chosen]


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
