"""Shortlists under any metric, by trying every centre."""

import numpy as np

from ..._compiled.jit import kernel
from ..._compiled.state import Floats, FloatTable, Points
from ...typing import FloatArray
from ..shortlists import Piece, offer, rate_of
from .costs import Measured, cost_of
from .metric import Metric


class _Centers(Measured):
    points: Points
    centers: FloatTable
    prices: Floats


class Scan:
    def __init__(self, centers: FloatArray, metric: Metric) -> None:
        self.order, self.work_per_row = np.arange(len(centers)), len(centers) * (centers.shape[1] + 20.0)
        self._fields = metric.fields(centers) | {"centers": np.array(centers, np.float64, order="C")}

    def set_prices(self, prices: FloatArray) -> None:
        self._fields["prices"] = np.array(prices)

    def fill(self, points: FloatArray, piece: Piece) -> None:
        _scan(_Centers(points=points, **self._fields), piece)


@kernel
def _scan(state: _Centers, piece: Piece) -> None:
    for row in range(len(piece.rows)):
        for j in range(len(state.centers)):
            cost = cost_of(state, piece.rows[row], j, rate_of(piece, row))
            if cost + state.prices[j] < piece.priced[row, -1]:
                offer(piece, row, j, cost, cost + state.prices[j])
