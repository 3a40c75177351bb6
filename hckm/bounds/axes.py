"""Principal axes, and the spectral bound.

A partition's cost is the sum of its costs in orthogonal subspaces, so bounds in such subspaces add up. Its k
centroids span k − 1 dimensions. Outside any p axes it therefore costs at least the eigenvalues of the
scatter matrix after the p + k − 1 largest, and with p = 0 that is the spectral bound.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..budget import Effort
from ..typing import FloatArray

EPSILON = float(np.finfo(np.float64).eps)
_QUICK = 3e8  # the work of a decomposition that need not be split
_MOST_AXES = 32


@dataclass(frozen=True, eq=False)
class Axes:
    """The points' coordinates on their first axes, and proved tails of the scatter's eigenvalues.

    Attributes:
        tails: Entry j is at most the sum of the eigenvalues after the j largest.
        error: How far the coordinates are, in all, from an exact projection on orthonormal axes.
    """

    directions: FloatArray
    head: FloatArray
    tails: FloatArray
    error: float
    k: int

    @classmethod
    def of(cls, points: FloatArray, masses: FloatArray | None, k: int, effort: Effort) -> "Axes":
        n, d = points.shape
        effort.before(8 * n * d)
        offsets = centered(points, masses)
        weighted = offsets if masses is None else offsets * np.sqrt(masses)[:, None]
        size = float(np.linalg.norm(weighted))
        if decomposition_work(n, d) < _QUICK or d > n:
            effort.before(decomposition_work(n, d))
            # Singular values keep twice the digits of the scatter's eigenvalues when columns differ in scale.
            _, singular, axes = np.linalg.svd(weighted, full_matrices=False)
            tails = _tails(singular, 8 * EPSILON * (n + d) * size)
        else:
            scatter = np.zeros((d, d))
            for block in np.array_split(weighted, 1 + n * d * d // 2**31):
                effort.before(block.size * (2 + d / 30))
                scatter += block.T @ block
            effort.before(0.3 * d**3)
            eigenvalues, vectors = np.linalg.eigh(scatter)
            axes = vectors.T[::-1]
            tails = np.maximum(eigenvalues.cumsum()[::-1] - 8 * EPSILON * (n + d) * d * size**2, 0)
        axes = np.ascontiguousarray(axes[:_MOST_AXES])
        skew = float(np.linalg.norm(axes @ axes.T - np.eye(len(axes))))
        return cls(axes, offsets @ axes.T, np.append(tails, 0.0), (skew + 64 * EPSILON * d) * size, k)

    @property
    def count(self) -> int:
        return self.head.shape[1]

    def coordinates(self, count: int) -> FloatArray:
        return np.ascontiguousarray(self.head[:, :count])

    def rest(self, count: int) -> float:
        """A lower bound on any partition's cost outside the first ``count`` axes."""
        return float(self.tails[min(count + self.k - 1, len(self.tails) - 1)])

    def lost(self, count: int) -> float:
        """The most by which that cost can exceed :meth:`rest`."""
        return float(self.tails[min(count, len(self.tails) - 1)]) - self.rest(count)

    def discounted(self, value: float, errors: int = 1) -> float:
        """A bound for the exact projection, from one for the coordinates. A cost's root is a seminorm."""
        return max(0.0, math.sqrt(max(value, 0.0)) * (1 - 64 * EPSILON) - errors * self.error) ** 2


def centered(points: FloatArray, masses: FloatArray | None = None) -> FloatArray:
    """The points about their mean. The second pass removes the rounding error of the first mean."""
    offsets = points - np.average(points, 0, masses).astype(float)
    offsets -= np.average(offsets, 0, masses)
    return offsets


def spectral_bound(points: FloatArray, masses: FloatArray | None, k: int) -> float:
    """The spectral bound of these points alone. They may be a sample: a partition also partitions it."""
    if min(len(points) - 1, points.shape[1]) < k or (masses is not None and not masses.any()):
        return 0.0
    offsets = centered(points, masses) * (1.0 if masses is None else np.sqrt(masses)[:, None])
    singular = np.linalg.svd(offsets, compute_uv=False)
    return float(_tails(singular, 8 * EPSILON * sum(points.shape) * math.hypot(*singular))[k - 1])


def decomposition_work(n: int, d: int) -> float:
    return n * d * (30 + 0.4 * min(n, d))


def _tails(singular: np.ndarray, error: float) -> FloatArray:
    return np.maximum(np.hypot.accumulate(singular[::-1])[::-1] - error, 0) ** 2
