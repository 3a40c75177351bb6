"""What a point costs at a centre under any metric, in compiled code."""

import math

from ..._compiled.jit import inner, kernel
from ..._compiled.lanes import LANES, load, root, store
from ..._compiled.state import Floats, FloatTable, Ints, Points, State
from ...typing import FloatArray
from ..kernels import distance, long_distance


class Measured(State):
    """What ``Metric.fields`` sets. A subclass adds the ``points`` and the ``centers``."""

    general: int  # If not, costs are squared distances, and no other field is set.
    power: float
    radius: float
    penalty: float
    table: Points  # empty where there are coordinates
    rows: Ints  # of the points in the table
    places: Ints  # of the centres


class Weighted(Measured):
    points: Points
    masses: Floats
    centers: FloatTable


@inner
def raised(squared: float, power: float, radius: float) -> float:
    """A distance to a power, from its square. With a ``radius`` a chord becomes its arc first."""
    if radius > 0:
        squared = (2 * radius * math.asin(min(math.sqrt(squared) / (2 * radius), 1.0))) ** 2
    return math.sqrt(squared) if power == 1 else squared if power == 2 else math.pow(squared, power / 2)


@inner
def raise_row(squares: FloatArray, row: int, count: int, power: float, radius: float) -> None:
    """Raise the first ``count`` entries of a row that is padded to whole vectors, in place."""
    if power == 1 and radius == 0:
        for j in range(0, count, LANES):
            store(squares, (row, j), root(load(squares, (row, j))))
    elif power != 2 or radius > 0:
        for j in range(count):
            squares[row, j] = raised(squares[row, j], power, radius)


@inner
def squared_distance(state: Measured, i: int, j: int) -> float:
    if state.points.shape[1] < 2 * LANES:
        return distance(state.points, i, state.centers, j)
    return long_distance(state.points, i, state.centers, j)


@inner
def cost_of(state: Measured, i: int, j: int, mass: float) -> float:
    """What point ``i``, with this mass, costs at centre ``j``. A forbidden pair costs the penalty."""
    if len(state.table):
        cost = state.table[state.rows[i], state.places[j]]
        return mass * cost if cost < math.inf else state.penalty
    return mass * raised(squared_distance(state, i, j), state.power, state.radius)


@kernel
def fill_costs(state: Weighted, rows: Ints, clusters: Ints, out: Floats) -> None:
    for at in range(len(rows)):
        out[at] = cost_of(state, rows[at], clusters[at], state.masses[rows[at]])


@kernel
def fill_table(state: Weighted, first: int, out: FloatTable) -> None:
    for row in range(len(out)):
        for j in range(out.shape[1]):
            out[row, j] = cost_of(state, first + row, j, state.masses[first + row])
