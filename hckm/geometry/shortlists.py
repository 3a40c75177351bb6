"""For each of many points, the few centres of least squared distance plus price."""

from dataclasses import dataclass
from math import inf

import numpy as np

from .._compiled.jit import inner
from .._compiled.state import Floats, FloatTable, Ints, IntTable, State
from ..typing import FloatArray, IntArray

NO_CENTER = -1


@dataclass(frozen=True, eq=False)
class Shortlists:
    """One row a point, cheapest first. A row that is not full ends in ``NO_CENTER`` and its ceiling.

    Attributes:
        distances: Squared distances times the point's rate, without the prices.
        priced: The same with the prices.
    """

    centers: IntArray
    distances: FloatArray
    priced: FloatArray

    @classmethod
    def empty(cls, n_rows: int, length: int, ceilings: FloatArray | None) -> "Shortlists":
        priced = np.empty((n_rows, length))
        priced[:] = inf if ceilings is None else ceilings[:, None]
        return cls(np.full(priced.shape, NO_CENTER), np.full(priced.shape, inf), priced)

    def piece(self, rows: IntArray, start: int, stop: int, rates: FloatArray | None = None) -> "Piece":
        tables = {name: table[start:stop] for name, table in vars(self).items()}
        return Piece(rows=rows[start:stop], rates=np.empty(0) if rates is None else rates, **tables)


class Piece(State):
    """The shortlists that one thread fills, and the rows of their points."""

    rows: Ints
    rates: Floats  # of all the points, or empty where all are 1
    centers: IntTable
    distances: FloatTable
    priced: FloatTable


@inner
def rate_of(piece: Piece, row: int) -> float:
    return piece.rates[piece.rows[row]] if len(piece.rates) else 1.0


@inner
def offer(piece: Piece, row: int, center: int, distance: float, priced: float) -> None:
    """Insert a centre that is cheaper than the last of the row."""
    at = piece.priced.shape[1] - 1
    while at > 0 and piece.priced[row, at - 1] > priced:
        piece.centers[row, at], piece.priced[row, at] = piece.centers[row, at - 1], piece.priced[row, at - 1]
        piece.distances[row, at] = piece.distances[row, at - 1]
        at -= 1
    piece.centers[row, at], piece.distances[row, at], piece.priced[row, at] = center, distance, priced
