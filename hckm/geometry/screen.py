"""Screens centres in many dimensions by products of vectors rounded to 16 bits.

Points and centres are taken from a common origin, scaled to the length ``LENGTH`` and rounded. No product of
two such vectors leaves 32 bits. Rounding moves each by at most √d / 2, so the estimate of a squared distance
is off by at most ``error`` · ‖x‖ · ‖c‖. Only the centres that this bound cannot rule out are measured
exactly.
"""

from math import inf, sqrt

import numpy as np

from .._compiled.jit import inner, kernel
from .._compiled.lanes import LANES, load, prefetch, store_rounded
from .._compiled.products import PAIRED_COLUMNS, PAIRED_ROWS, multiply_block
from .._compiled.state import AnyPoints, Floats, FloatTable, Int16Table, Int32Table, State
from ..typing import FloatArray, IntArray, Vectors
from .kernels import long_distance
from .shortlists import Piece, offer, rate_of

BLOCK = 48
"""Points that are multiplied at once, so that each column of centres is fetched once for them all."""

LENGTH = 32_000.0
_ROUNDING = 1e-12  # of ‖x‖² + ‖c‖²: far more than float64 loses in an estimate


class Columns(State):
    """The centres. Arrays with one entry a centre are padded to whole blocks of columns."""

    centers: FloatTable
    origin: FloatTable  # one row
    panel: Int16Table
    lengths: Floats
    prices: Floats
    bases: Floats  # squared lengths, and inf in the padding
    error: float


class Rows(State):
    """One thread's block of points, and their products with all the centres."""

    rounded: Int16Table
    lengths: Floats
    products: Int32Table
    estimates: FloatTable  # one row


class Screen:
    def __init__(self, centers: FloatArray) -> None:
        k, d = centers.shape
        blocks, self._width = -(-k // PAIRED_COLUMNS), d + -d % 4
        self.order = np.arange(k)
        self.work_per_row = (d + 40) * (k + 100) / 4
        slip = sqrt(d) / 2 / LENGTH
        self.columns = Columns(
            centers=np.array(centers, np.float64, order="C"),
            origin=np.median(centers[:: 1 + k // 64], axis=0).astype(np.float64)[None],
            panel=np.zeros((blocks, PAIRED_COLUMNS * self._width), np.int16),
            lengths=np.zeros(blocks * PAIRED_COLUMNS),
            prices=np.zeros(blocks * PAIRED_COLUMNS),
            bases=np.full(blocks * PAIRED_COLUMNS, inf),
            error=2 * slip * (2 + slip),
        )
        _round_centers(self.columns, self.new_rows())

    def new_rows(self) -> Rows:
        width = len(self.columns.bases)
        return Rows(
            rounded=np.zeros((BLOCK, self._width), np.int16),
            lengths=np.zeros(BLOCK),
            products=np.empty((BLOCK, width), np.int32),
            estimates=np.empty((1, width)),
        )

    def set_prices(self, prices: FloatArray) -> None:
        self.columns.prices[: len(prices)] = prices

    def fill(self, points: Vectors, piece: Piece) -> None:
        _fill(self.columns, self.new_rows(), points, piece, np.empty(piece.priced.shape[1]))


@inner
def _round(vectors: Vectors, i: int, origin: FloatArray, rounded: np.ndarray, row: int) -> float:
    """Round one vector into a row of ``rounded``, and return its length."""
    d, length = vectors.shape[1], sqrt(long_distance(vectors, i, origin, 0))
    scale, whole = LENGTH / length if length > 1e-150 else 0.0, d - d % LANES
    for f in range(0, whole, LANES):
        offsets = load(vectors, (i, f)) - load(origin, (0, f))
        store_rounded(rounded, (row, f), offsets * scale)
    for f in range(whole, d):
        rounded[row, f] = np.rint((vectors[i, f] - origin[0, f]) * scale)
    return length


@inner
def round_center(columns: Columns, rows: Rows, j: int) -> None:
    """Take up the present place of one centre."""
    pairs, panel = rows.rounded[0].view(np.int32), columns.panel.view(np.int32)
    length = columns.lengths[j] = _round(columns.centers, j, columns.origin, rows.rounded, 0)
    columns.bases[j] = length * length
    block, column = j // PAIRED_COLUMNS, j % PAIRED_COLUMNS
    for pair in range(len(pairs)):
        panel[block, pair * PAIRED_COLUMNS + column] = pairs[pair]


@kernel
def _round_centers(columns: Columns, rows: Rows) -> None:
    for j in range(len(columns.centers)):
        round_center(columns, rows, j)


@inner
def multiply_rows(columns: Columns, rows: Rows, points: Vectors, which: IntArray) -> None:
    """Fill ``rows`` for at most BLOCK points."""
    for row in range(len(which)):
        ahead = which[min(row + 2, len(which) - 1)]
        for f in range(0, points.shape[1], 64 // points.itemsize):
            prefetch(points, (ahead, f))
        rows.lengths[row] = _round(points, which[row], columns.origin, rows.rounded, row)
    for block in range(len(columns.panel)):
        for row in range(0, len(which), PAIRED_ROWS):
            column = block * PAIRED_COLUMNS
            multiply_block(rows.rounded, (row, 0), columns.panel, (block, 0), rows.products, (row, column))


@inner
def estimate(columns: Columns, rows: Rows, row: int, rate: float, errors: float) -> None:
    """Estimate one point's priced distances, and add so many times the bound on their error."""
    length, estimates = rows.lengths[row], rows.estimates[0]
    slope, margin = -2 * length / (LENGTH * LENGTH), errors * columns.error * length
    own, rounding = length * length * (1 + errors * _ROUNDING), errors * _ROUNDING
    products, lengths, bases, prices = rows.products[row], columns.lengths, columns.bases, columns.prices
    for j in range(len(estimates)):
        cross = lengths[j] * (slope * products[j] + margin + rounding * lengths[j])
        estimates[j] = rate * (own + bases[j] + cross) + prices[j]


@kernel
def _fill(columns: Columns, rows: Rows, points: AnyPoints, piece: Piece, lowest: Floats) -> None:
    last, estimates = len(lowest) - 1, rows.estimates[0]
    for first in range(0, len(piece.rows), BLOCK):
        which = piece.rows[first : first + BLOCK]
        multiply_rows(columns, rows, points, which)
        for row in range(len(which)):
            # The shortlist costs no more than the lowest upper bounds do.
            rate = rate_of(piece, first + row)
            estimate(columns, rows, row, rate, 1.0)
            lowest[:] = piece.priced[first + row, last]
            for block in range(0, len(estimates), LANES):
                if load(estimates, block) < lowest[last]:
                    for j in range(block, block + LANES):
                        if estimates[j] < lowest[last]:
                            at = last
                            while at > 0 and lowest[at - 1] > estimates[j]:
                                lowest[at], at = lowest[at - 1], at - 1
                            lowest[at] = estimates[j]
            estimate(columns, rows, row, rate, -1.0)
            for block in range(0, len(estimates), LANES):
                if (lowest[last] < load(estimates, block)) == 2**LANES - 1:
                    continue
                for j in range(block, min(block + LANES, len(columns.centers))):
                    if estimates[j] <= min(lowest[last], piece.priced[first + row, last]):
                        squared = rate * long_distance(points, which[row], columns.centers, j)
                        if squared + columns.prices[j] < piece.priced[first + row, last]:
                            offer(piece, first + row, j, squared, squared + columns.prices[j])
