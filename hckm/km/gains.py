"""What adding one candidate site would save."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from .._compiled.jit import kernel
from .._compiled.lanes import LANES, aligned, load, maximum, splat, store
from .._compiled.state import Floats, FloatTable, Points
from ..geometry.distances import frozen, in_pieces, panel_of, row_work
from ..geometry.kernels import BATCH, measure
from ..geometry.metric.costs import raise_row
from ..typing import FloatArray

_BLOCK = 256  # candidates whose panel stays in the cache


def gains(points: FloatArray, costs: FloatArray, candidates: FloatArray, power: float = 2) -> FloatArray:
    """For each candidate y, the sum of max(0, cost(x) − d(x, y)) over the points x."""
    blocks = (candidates[at : at + _BLOCK] for at in range(0, len(candidates), _BLOCK))
    found = (summed_over(_add_gains, (frozen(points), costs), block, 1, power)[0] for block in blocks)
    return np.concatenate(list(found))


def summed_over(
    add: Callable[..., None],
    columns: tuple[np.ndarray, ...],
    candidates: FloatArray,
    n_rows: int,
    power: float,
) -> FloatArray:
    """A table with a column for each candidate, to which the kernel adds for each piece of the points."""
    panel = panel_of(candidates)

    def piece(a: int, b: int) -> FloatArray:
        totals = np.zeros((n_rows, panel.shape[1]))
        add(*(column[a:b] for column in columns), float(power), panel, aligned(BATCH, panel.shape[1]), totals)
        return totals

    return reduce(np.add, in_pieces(piece, len(columns[0]), row_work(*panel.shape)))[:, : len(candidates)]


@kernel
def _add_gains(
    points: Points,
    costs: Floats,
    power: float,
    panel: FloatTable,
    rows: FloatTable,
    totals: FloatTable,
) -> None:
    for first in range(0, len(points), BATCH):
        count = min(BATCH, len(points) - first)
        measure(points, first, count, panel, rows, 0)
        for row in range(count if power != 2 else 0):
            raise_row(rows, row, panel.shape[1], power, 0.0)
        for j in range(0, panel.shape[1], LANES):
            total = load(totals, (0, j))
            for row in range(count):
                total += maximum(costs[first + row] - load(rows, (row, j)), splat(0.0))
            store(totals, (0, j), total)
