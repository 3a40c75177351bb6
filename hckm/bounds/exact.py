"""Exact optima, where an instance is tiny or lies on a line."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InfeasibleInstance, TooLarge
from ..model.clustering import Clustering
from ..model.instance import Instance
from ..typing import FloatArray, IntArray, SizeLimit
from . import intervals, subsets

# Points count as collinear if they are so up to the rounding of a rotation, and the answer is accepted
# only if leaving the line adds no more than rounding to its cost.
_OFF_LINE, _SAME_COST = 1e-9, 1e-11


@dataclass(frozen=True, eq=False)
class Optimum:
    """An optimal partition.

    Attributes:
        labels: The cluster of each point, shape (n,). Cluster j meets the j-th limits.
        cost: The sum of squared distances from the points to their centroids.
        method: ``"subsets"``, ``"intervals"``, or ``"trivial"`` where only one partition exists.
    """

    labels: IntArray = field(repr=False)
    cost: float
    method: str


def optimum(
    X: ArrayLike,
    n_clusters: int,
    size_max: SizeLimit | None,
    *,
    size_min: SizeLimit = 0,
    demands: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
) -> Optimum:
    """The least-cost partition into ``n_clusters`` non-empty clusters within the size limits.

    In any dimension and with any limits this reaches n = 17, and up to 22 for few clusters. For points on a
    line (in any dimension) with equal limits it reaches n = 15,000 for any k, and a million for k up to 50.
    Unequal limits on a line are solved too, while there are few distinct ones. With demands or weights a
    line is no help.

    Args:
        X: Points, shape (n, d), or (n,) in one dimension.
        n_clusters: The number of clusters, k.
        size_max: The greatest cluster size: one number, one per cluster, or None for no limit.
        size_min: The least cluster size: one number, or one per cluster.
        demands: What each point counts against the limits, as in :func:`hckm.solve`.
        sample_weight: What multiplies each point's squared distance, likewise.

    Raises:
        TooLarge: At once, if the instance is beyond reach. :func:`hckm.lower_bound` answers at any size.
        InfeasibleInstance: If no partition meets the limits.

    Example:
        >>> round(optimum([0, 1, 2, 3, 20, 21], 2, 3).cost, 2)
        206.67
    """
    instance = Instance.create(
        X, n_clusters, size_max, size_min, demands=demands, sample_weight=sample_weight
    )
    found = optimum_in_reach(instance)
    if found is None:
        raise TooLarge(
            f"The exact optimum of {instance.n_points:,} points in {instance.n_features} dimension(s) with "
            f"{instance.n_clusters:,} clusters is out of reach. It is computed for up to 17 points (up to "
            f"{subsets.MAX_POINTS} with few clusters), and for up to 15,000 points on a line with equal "
            "limits (more with few clusters) and no demands or weights. "
            "Use hckm.lower_bound for a certified bound at any size."
        )
    return found


def optimum_in_reach(instance: Instance) -> Optimum | None:
    """The optimum, or None if no exact method reaches the instance."""
    n, k = instance.n_points, instance.n_clusters
    if k in (1, n) and instance.loads.admit(labels := np.arange(n) % k):
        return Optimum(labels, partition_cost(instance.points, labels, instance.sample_weight), "trivial")
    tiny = subsets.in_reach(n, instance.limits, None if instance.demands is None else instance.loads)
    # Below a dozen points, trying all subsets is quicker than looking for a line.
    if instance.plain and not (tiny and n <= 12) and (found := _optimum_on_line(instance)):
        return found
    return optimum_by_subsets(instance) if tiny else None


def optimum_by_subsets(instance: Instance) -> Optimum:
    """Raises InfeasibleInstance if the demands do not fit."""
    points, weights, n, k = instance.points, instance.sample_weight, instance.n_points, instance.n_clusters
    loads = None if instance.demands is None else instance.loads
    labels = subsets.best_labels(points, instance.limits, loads, weights)
    if not (instance.loads.admit(labels) and np.bincount(labels, minlength=k).all()):
        text = "none of the ways to put the {n} {points} into {k} clusters is within the limits. "
        raise InfeasibleInstance.because(text + "Loosen the limits or change {n_clusters}.", n=n, k=k)
    return Optimum(labels, partition_cost(points, labels, weights), "subsets")


def partition_cost(points: FloatArray, labels: IntArray, weights: FloatArray | None = None) -> float:
    """The cost at the centroids, accurate however far the clusters are from the origin and each other."""
    members = np.unique(labels, return_index=True)[1]
    if weights is not None:  # Offsets from a far point of no weight would lose the others' digits.
        rising = weights.argsort(kind="stable")
        members[labels[rising]] = rising
    return Clustering.from_labels(
        points - points[members[labels]], labels, len(members), sample_weight=weights
    ).cost


def _optimum_on_line(instance: Instance) -> Optimum | None:
    points, limits = instance.points, instance.limits
    # A few rows rule out most inputs, without a pass over all of them.
    if _line_coordinates(points[:: 1 + len(points) // 64]) is None:
        return None
    if not intervals.in_reach(len(points), limits) or (values := _line_coordinates(points)) is None:
        return None
    labels = intervals.best_labels(values, limits)
    cost = partition_cost(points, labels)
    # A projection raises no partition's cost, so the optimum on the line is a lower bound.
    if cost > (1 + _SAME_COST) * partition_cost(values[:, None], labels):
        return None
    return Optimum(labels, cost, "intervals")


def _line_coordinates(points: FloatArray) -> FloatArray | None:
    """The position of each point along the line through all of them, if there is one."""
    varying = np.flatnonzero(np.ptp(points, axis=0))
    if len(varying) <= 1:
        return points[:, varying[0] if len(varying) else 0]
    offsets = points - points[0]
    lengths = np.linalg.norm(offsets, axis=1)
    axis = offsets[lengths.argmax()] / lengths.max()
    values = (offsets * axis).sum(axis=1)
    offsets -= values[:, None] * axis
    return values if np.abs(offsets).max() <= _OFF_LINE * lengths.max() else None
