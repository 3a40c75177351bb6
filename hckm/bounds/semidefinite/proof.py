"""The semidefinite relaxation, and the bound that any multipliers prove for it.

A partition is the matrix Z with 1/|cluster| where two points share a cluster, and costs ⟨D, Z⟩/2 for the
squared distances D. The relaxation keeps 0 ⪯ Z ⪯ I, Z ≥ 0, Z1 = 1, tr Z = k and the range of Z's diagonal.
It also keeps some *triangles*, Z_ii + Z_jh ≥ Z_ij + Z_ih: two points in the cluster of i share a cluster.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...typing import FloatArray, IntArray
from ..axes import EPSILON


@dataclass(frozen=True, eq=False)
class Semidefinite:
    """Minimise ⟨costs, Z⟩ with ``least`` ≤ Z_ii ≤ ``most``, for k clusters. The costs are at most D/2."""

    costs: FloatArray
    k: int
    least: float
    most: float


class Triangles(NamedTuple):
    """The corners i, j and h of each, and its multiplier."""

    corners: IntArray
    tolls: FloatArray


def certified_value(relaxation: Semidefinite, multipliers: FloatArray, triangles: Triangles) -> float:
    """A lower bound on the relaxation, for any symmetric matrix N of multipliers, and any tolls.

    Off the diagonal N prices Z ≥ 0 and is clipped at zero; on it, N prices the limit that its sign selects.
    The tolls give a matrix T. What remains is the least ⟨costs − N − T, Z⟩ over 0 ⪯ Z ⪯ I, Z1 = 1, tr Z = k.
    Such a Z is 11ᵀ/n plus a part of trace k − 1 orthogonal to 1, so that is a sum of eigenvalues, and the row
    sums need no multipliers.
    """
    n, k, diagonal = len(multipliers), relaxation.k, multipliers.diagonal()
    priced = np.maximum(multipliers, 0)
    np.fill_diagonal(priced, diagonal)
    tolls = np.maximum(triangles.tolls, 0)
    tolled = _tolled(n, triangles.corners, tolls)
    matrix = relaxation.costs - priced - tolled
    limits = np.where(diagonal > 0, relaxation.least, relaxation.most)
    value = diagonal @ limits + matrix.sum() / n + np.linalg.eigvalsh(_across_ones(matrix))[: k - 1].sum()
    # Each eigenvalue is off by at most a small multiple of n·ε times the matrix's norm.
    size = sum(map(np.linalg.norm, (relaxation.costs, priced, tolled))) + np.abs(diagonal) @ limits
    return float(value - 16 * EPSILON * (n * k * size + len(tolls) * tolls.sum()))


def _tolled(n: int, corners: IntArray, tolls: FloatArray) -> FloatArray:
    """The symmetric matrix whose product with Z is the sum of each toll times its triangle's slack."""
    (i, j, h), half = corners.T, np.zeros((n, n))
    for rows, columns, sign in ((i, i, 1), (j, h, 1), (i, j, -1), (i, h, -1)):
        np.add.at(half, (rows, columns), sign * tolls / 2)
    return half + half.T


def _across_ones(matrix: FloatArray) -> FloatArray:
    """The matrix on the subspace orthogonal to 1, by the reflection that takes 1 to the first axis."""
    normal = np.ones(len(matrix))
    normal[0] += math.sqrt(len(matrix))
    normal /= np.linalg.norm(normal)
    image = matrix @ normal
    update = np.outer(normal, 2 * (image - (normal @ image) * normal))
    return (matrix - update - update.T)[1:, 1:]
