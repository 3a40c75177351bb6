"""Squared distances between many points and a few centres, on all cores and without an n × k matrix."""

from collections.abc import Callable
from math import inf
from typing import TypeVar

import numpy as np

from .._compiled.jit import kernel
from .._compiled.lanes import (
    LANES,
    aligned,
    column_of,
    least,
    load,
    minimum,
    padded,
    splat,
    splat_index,
    where,
)
from .._compiled.state import AnyPoints, Floats, FloatTable, Ints, Points
from .._compiled.threads import run_each, spans
from ..typing import FloatArray, IntArray, Vectors
from .kernels import BATCH, long_distance, measure

R = TypeVar("R")

# In multiply-adds. A piece is long enough to hide its call, and short enough for Ctrl-C to be heard.
_SHORTEST_PIECE, _LONGEST_PIECE, _USUAL_PIECES = 8e6, 1e9, 16


def frozen(array: FloatArray, dtype: type = np.float64) -> FloatArray:
    """A read-only view. Kernels take points in this one form, so that each compiles once."""
    view: FloatArray = np.ascontiguousarray(array, dtype).view()
    view.flags.writeable = False
    return view


def as_stored(points: Vectors) -> Vectors:
    """:func:`frozen` without a copy of float32, for the kernels that convert each value as they read it."""
    return frozen(points, np.float32 if points.dtype == np.float32 else np.float64)


def panel_of(centers: FloatArray) -> FloatArray:
    panel = aligned(centers.shape[1], padded(len(centers)))
    panel[:, : len(centers)] = centers.T
    panel[:, len(centers) :] = inf
    return panel


def row_work(n_features: int, n_centers: int) -> int:
    """Roughly the multiply-adds that one point's distances and their bookkeeping are worth."""
    return (n_features + 6) * (padded(n_centers) + 16)


def in_pieces(task: Callable[[int, int], R], n_rows: int, work_per_row: float) -> list[R]:
    """Run ``task(start, stop)`` over all rows. The pieces do not depend on the number of threads."""
    work = n_rows * work_per_row
    if work < 2 * _SHORTEST_PIECE:
        return [task(0, n_rows)]
    count = max(min(_USUAL_PIECES, work // _SHORTEST_PIECE), work // _LONGEST_PIECE)
    return run_each(lambda span: task(*span), spans(n_rows, int(count)), work)


def pairwise(points: FloatArray, centers: FloatArray) -> FloatArray:
    """The squared distance from each point to each centre, shape (n, k)."""
    points, panel = frozen(points), panel_of(centers)
    out = aligned(len(points), panel.shape[1])
    in_pieces(lambda a, b: _fill(points[a:b], panel, out[a:b]), len(points), row_work(*panel.shape))
    return np.ascontiguousarray(out[:, : len(centers)])


def paired(points: FloatArray, rows: IntArray, centers: FloatArray, clusters: IntArray) -> FloatArray:
    """The squared distance from each of ``points[rows]`` to its own one of ``centers[clusters]``."""
    out = np.empty(len(rows))
    _pair(as_stored(points), rows, frozen(centers), clusters, out)
    return out


def nearest(points: FloatArray, centers: FloatArray) -> tuple[IntArray, FloatArray]:
    """Each point's nearest centre, and the squared distance to it."""
    labels, costs = np.zeros(len(points), np.int64), np.full(len(points), inf)
    improve_nearest(points, centers, 0, labels, costs)
    return labels, costs


def improve_nearest(
    points: FloatArray, centers: FloatArray, first_label: int, labels: IntArray, costs: FloatArray
) -> None:
    """Update ``labels`` and ``costs`` in place for further centres, numbered from ``first_label``."""
    points, panel = frozen(points), panel_of(centers)

    def piece(a: int, b: int) -> None:
        _improve(points[a:b], panel, first_label, labels[a:b], costs[a:b], aligned(BATCH, panel.shape[1]))

    in_pieces(piece, len(points), row_work(*panel.shape))


@kernel
def _fill(points: Points, panel: FloatTable, out: FloatTable) -> None:
    for first in range(0, len(points), BATCH):
        measure(points, first, min(BATCH, len(points) - first), panel, out, first)


@kernel
def _improve(
    points: Points,
    panel: FloatTable,
    first_label: int,
    labels: Ints,
    costs: Floats,
    rows: FloatTable,
) -> None:
    for first in range(0, len(points), BATCH):
        count = min(BATCH, len(points) - first)
        measure(points, first, count, panel, rows, 0)
        for row in range(count):
            best, blocks = splat(inf), splat_index(0)
            for j in range(0, panel.shape[1], LANES):
                values = load(rows, (row, j))
                blocks = where(values < best, splat_index(j), blocks)
                best = minimum(values, best)
            i, cost = first + row, least(best)
            labels[i] = first_label + column_of(best, cost, blocks) if cost < costs[i] else labels[i]
            costs[i] = min(cost, costs[i])


@kernel
def _pair(points: AnyPoints, rows: Ints, centers: Points, clusters: Ints, out: Floats) -> None:
    for at in range(len(rows)):
        out[at] = long_distance(points, rows[at], centers, clusters[at])
