"""The semidefinite bound, on all the points or on groups of them."""

import math
from collections.abc import Iterator

import numpy as np

from .reading import EPSILON, Certificate, Problem, require, tightened


def check_semidefinite(problem: Problem, file: Certificate, value: float) -> Iterator[float]:
    """Refuse the file unless the groups' bounds add up to ``value``. It yields the share that is done."""
    require((problem.masses == 1).all(), "The semidefinite bound takes no masses.")
    n, caps = len(problem.points), file.array("caps", "f", None)
    group_of = file.array("groups", "i", n)  # A point in none of the groups counts for nothing.
    groups = [np.flatnonzero(group_of == group) for group in range(len(caps))]
    lengths = [len(rows) ** 2 for rows in groups]
    matrices = np.split(file.array("multipliers", "f", sum(lengths)), np.cumsum(lengths, dtype=int))
    tolls = file.array("tolls", "f", None)
    triangles = file.array("triangles", "i", len(tolls), 3)
    require((tolls >= 0).all(), "A toll is negative.")
    bounds: list[float] = []
    for rows, cap, matrix in zip(groups, caps, matrices[:-1], strict=True):
        yield len(bounds) / len(groups)
        require(len(rows) >= problem.k, "A group has fewer points than there are clusters.")
        sizes = _sizes(problem) if len(rows) == n else (1, len(rows))
        within = np.isin(triangles, rows).all(axis=1)
        tolled, error = _tolled(len(rows), rows.searchsorted(triangles[within]), tolls[within])
        costs = np.minimum(sum(np.square(x[:, None] - x) for x in problem.points[rows].T) / 2, cap)
        bounds.append(_bound(problem, sizes, costs, matrix.reshape(len(rows), -1), tolled) - error)
    total = math.fsum(bounds) * (1 - EPSILON)
    require(total >= value, f"Its multipliers prove {total:.10g}, short of {value:.10g}.")


def _sizes(problem: Problem) -> tuple[int, int]:
    """The fewest and the most points of any cluster."""
    rising = np.sort(problem.loads)
    fewest = np.append(0, rising[::-1].cumsum()).searchsorted(problem.lower).clip(1)
    most = rising.cumsum().searchsorted(problem.upper, "right")
    fewest, most = tightened(fewest, most, len(rising))
    require(1 <= fewest.min() <= most.max(), "Its limits cannot be met.")
    return int(fewest.min()), int(most.max())


def _tolled(n: int, triangles: np.ndarray, tolls: np.ndarray) -> tuple[np.ndarray, float]:
    """A matrix T with ⟨T, Z⟩ ≥ 0, since Z_ii + Z_jh − Z_ij − Z_ih ≥ 0 always, and its rounding error."""
    (i, j, h), matrix = triangles.T, np.zeros((n, n))
    for entries, signed in (((i, i), tolls), ((j, h), tolls), ((i, j), -tolls), ((i, h), -tolls)):
        np.add.at(matrix, entries, signed)
    return (matrix + matrix.T) / 2, 16 * EPSILON * len(tolls) * tolls.sum()


def _bound(
    problem: Problem, sizes: tuple[int, int], costs: np.ndarray, multipliers: np.ndarray, tolled: np.ndarray
) -> float:
    """A partition is a matrix Z ≥ 0, and costs at least ⟨costs, Z⟩."""
    n, d, k = len(costs), problem.points.shape[1], problem.k
    # Off the diagonal, a multiplier N ≥ 0 takes N·Z ≥ 0 out of the cost. On it, Z is 1 over a size.
    diagonal = multipliers.diagonal()
    priced = np.maximum(multipliers + multipliers.T, 0) / 2
    np.fill_diagonal(priced, diagonal)
    constant = np.minimum(diagonal / sizes[0], diagonal / sizes[1])
    # Z is 11ᵀ/n plus a projection on k − 1 directions orthogonal to 1, which is moved out of their way.
    matrix = costs - priced - tolled
    means, size = matrix.mean(axis=0), sum(map(np.linalg.norm, (costs, priced, tolled)))
    across = matrix - means - means[:, None] + means.mean() + size / n
    value = constant.sum() + means.sum() + np.linalg.eigvalsh(across)[: k - 1].sum()
    return float(value - 4 * EPSILON * (k * (2 * n + d) * size + n * np.abs(constant).sum()))
