"""The centroids of a labelling, and its cost."""

import numpy as np

from .._compiled.jit import kernel
from .._compiled.state import AnyPoints, Floats, FloatTable, Ints
from ..typing import FloatArray, IntArray
from .distances import as_stored, in_pieces
from .kernels import distance

_WORK_PER_VALUE = 16  # These passes wait for memory, not for arithmetic.
_FEWEST_MEMBERS = 64


def centroids(
    points: FloatArray, labels: IntArray, count: int, weights: FloatArray | None = None
) -> FloatArray:
    """The mean of each of ``count`` groups, none of them empty. A group of no weight has its plain mean.

    Points are summed as offsets from a member of their group, which is exact for equal points and keeps its
    digits far from the origin.
    """
    points, masses = as_stored(points), np.empty(0)
    if weights is not None:
        masses = np.where(np.bincount(labels, weights, count)[labels] > 0, weights, 1.0)
        masses /= np.bincount(labels, masses, count)[labels]
    members, totals = np.zeros(count, np.int64), np.zeros(count)
    _survey(labels, masses, members, totals)
    origins = points[members].astype(np.float64, copy=False)

    def piece(a: int, b: int) -> FloatArray:
        sums = np.zeros_like(origins)
        _add_offsets(points[a:b], labels[a:b], masses[a:b], origins, sums)
        return sums

    # Each piece has sums of its own, which only large groups repay.
    work = _WORK_PER_VALUE * points.shape[1] * (len(points) >= _FEWEST_MEMBERS * count)
    return origins + sum(in_pieces(piece, len(points), work)) / totals[:, None]


def cost_at(
    points: FloatArray, labels: IntArray, centers: FloatArray, weights: FloatArray | None = None
) -> float:
    """The sum of squared distances from each point to the centre that its label names."""
    points, centers = as_stored(points), np.array(centers, np.float64, order="C")
    masses = np.empty(0) if weights is None else np.array(weights)

    def piece(a: int, b: int) -> float:
        return _cost(points[a:b], labels[a:b], centers, masses[a:b])

    return sum(in_pieces(piece, len(points), _WORK_PER_VALUE * points.shape[1]))


@kernel
def _survey(labels: Ints, masses: Floats, members: Ints, totals: Floats) -> None:
    for i in range(len(labels)):
        mass = masses[i] if len(masses) else 1.0
        if mass > 0:
            members[labels[i]] = i
            totals[labels[i]] += mass


@kernel
def _add_offsets(
    points: AnyPoints, labels: Ints, masses: Floats, origins: FloatTable, sums: FloatTable
) -> None:
    for i in range(len(points)):
        j, mass = labels[i], masses[i] if len(masses) else 1.0
        for f in range(points.shape[1]):
            sums[j, f] += mass * (points[i, f] - origins[j, f])


@kernel
def _cost(points: AnyPoints, labels: Ints, centers: FloatTable, masses: Floats) -> float:
    total = 0.0
    for i in range(len(points)):
        total += (masses[i] if len(masses) else 1.0) * distance(points, i, centers, labels[i])
    return total
