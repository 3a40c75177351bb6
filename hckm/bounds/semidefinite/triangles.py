"""The search for violated triangles, and for their tolls. Nothing here bears on the proof."""

from math import inf

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import IntTable, Singles, SingleTable
from ...typing import IntArray

DRAWS = 30  # for each point
_VIOLATED = 3e-4  # as a share of the diagonal
_NORM = 2.0  # The squared norm of a triangle's coefficients is 2.5, so this overshoots a little.


def violated(matrix: Singles, rng: np.random.Generator) -> IntArray:
    """Each point draws some that it shares a cluster with, and for each finds the worst third corner."""
    n, found = len(matrix), []
    apexes, running = np.arange(n), np.maximum(matrix, 0).cumsum(dtype=float)
    ends = running[n - 1 :: n]
    for drawn in ends - rng.random((DRAWS, n)) * np.diff(ends, prepend=0):
        second = running.searchsorted(drawn) % n
        third = (matrix - matrix[second]).argmax(axis=1)
        taken = matrix[apexes, second] + matrix[apexes, third] - matrix[second, third]
        corners = np.column_stack([apexes, np.minimum(second, third), np.maximum(second, third)])
        found.append(corners[taken > (1 + _VIOLATED) * matrix.diagonal()])
    return np.vstack(found)


@kernel
def sweep(
    corners: IntTable, tolls: Singles, sums: SingleTable, target: SingleTable, least: float, most: float
) -> None:
    """One pass of Hildreth's method. ``sums`` holds the tolls already, and ``target`` gets them."""
    for t in range(len(tolls)):
        i, j, h = corners[t, 0], corners[t, 1], corners[t, 2]
        slack = min(max(sums[i, i], least), most) + max(sums[j, h], 0.0)
        slack -= max(sums[i, j], 0.0) + max(sums[i, h], 0.0)
        rise = max(-tolls[t], -slack / _NORM)
        toll = tolls[t] = tolls[t] + rise
        if toll != 0 or rise != 0:
            _shift(sums, target, i, i, rise, toll, least, most)
            _shift(sums, target, j, h, rise / 2, toll / 2, 0.0, inf)
            _shift(sums, target, i, j, -rise / 2, -toll / 2, 0.0, inf)
            _shift(sums, target, i, h, -rise / 2, -toll / 2, 0.0, inf)


@inner
def _shift(
    sums: Singles, target: Singles, i: int, j: int, rise: float, toll: float, least: float, most: float
) -> None:
    before, after = sums[i, j], sums[i, j] + rise
    moved = min(max(after, least), most) - min(max(before, least), most)
    sums[i, j] = sums[j, i] = after
    target[i, j] = target[j, i] = target[i, j] + 2 * moved - rise + toll
