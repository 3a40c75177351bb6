"""What every partition costs outside some axes: the greater of the spectral and the neighbour bound."""

import math

import numpy as np

from .reading import EPSILON, Certificate, Problem, require


def outside_axes(
    problem: Problem, file: Certificate, offsets: np.ndarray, axes: np.ndarray, size: float
) -> float:
    """``offsets`` are the centred points. Their rounding error is relative to ``size``."""
    n, d = offsets.shape
    # Outside p axes, k centroids leave at least the eigenvalues after the p + k − 1 largest.
    singular = np.linalg.svd(np.sqrt(problem.masses)[:, None] * offsets, compute_uv=False)
    spectral = np.linalg.norm(singular[len(axes) + problem.k - 1 :]) - 4 * EPSILON * (n + d) * size
    groups, prices = file.array("groups", "i", n), file.array("prices", "f", None)
    require((prices >= 0).all(), "A price is negative.")
    basis = np.linalg.qr(axes.T)[0]
    others = offsets - offsets @ basis @ basis.T
    total = sum(_neighbor_bound(others[groups == at], problem.k, price) for at, price in enumerate(prices))
    neighbors = math.sqrt(problem.masses.min() * total) - 64 * EPSILON * d * size
    return float(max(0.0, spectral, neighbors)) ** 2


def _neighbor_bound(points: np.ndarray, k: int, price: float) -> float:
    """Σ min over s of (g(s) + price/s) − price·k, with g(s) as in docs/bounds.md."""
    sizes, parts = np.arange(1, len(points) + 1), []
    for point in points:
        nearest = np.sort(np.square(points - point).sum(axis=1))
        parts.append(((nearest.cumsum() / 2 + price) / sizes).min())
    underflow = points.size * math.ulp(0.0) * 4
    return max(0.0, math.fsum(parts) * (1 - 4 * EPSILON * sum(points.shape)) - price * k - underflow)
