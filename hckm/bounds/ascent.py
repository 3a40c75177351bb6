"""A few steps of L-BFGS on a concave function, with little overhead and without the GIL.

SciPy's takes longer for a step than the functions here take to evaluate, and cannot run on two threads.
"""

import numpy as np
from scipy import sparse

from .._compiled.jit import inner, kernel, rough
from .._compiled.state import Floats, FloatTable, Ints, State
from ..typing import FloatArray

_MEMORY = 16


class Ascent(State):
    """Evaluate the function at ``trial``, write its gradient to ``slope``, and call :func:`advance`."""

    trial: Floats
    slope: Floats
    point: Floats  # the best so far
    value: float
    gradient: Floats
    units: Floats  # The inverse Hessian is guessed to be diag(units) − RᵀMR, times the scale.
    middle: FloatTable  # M
    row_ends: Ints  # R, in compressed rows
    row_columns: Ints
    row_values: Floats
    products: Floats
    guessed: Floats
    scale: float
    direction: Floats
    step: float  # 0 before the first evaluation
    moved: FloatTable
    changed: FloatTable
    curvatures: Floats
    factors: Floats
    pairs: int


def new_ascent(point: FloatArray, units: FloatArray, scale: float) -> Ascent:
    vectors = {name: point.copy() for name in ("trial", "slope", "point", "gradient", "direction", "guessed")}
    tables = {name: np.empty((_MEMORY, len(point))) for name in ("moved", "changed")}
    ascent = Ascent(scale=scale, curvatures=np.empty(_MEMORY), factors=np.empty(_MEMORY), **vectors, **tables)
    guess(ascent, units, sparse.csr_array((0, 0)), np.empty((0, 0)))
    return ascent


def guess(ascent: Ascent, units: FloatArray, rows: sparse.csr_array, middle: FloatArray) -> None:
    """Take the inverse Hessian to be diag(units) − rowsᵀ · middle · rows."""
    ascent.units, ascent.middle, ascent.products = units, middle, np.empty(len(middle))
    ascent.row_ends, ascent.row_columns = rows.indptr.astype(np.int64), rows.indices.astype(np.int64)
    ascent.row_values = rows.data


@kernel
def advance(ascent: Ascent, value: float) -> bool:
    """Set the next ``trial``, and say whether the last one is the new ``point``."""
    promised = ascent.step * _dot(ascent.gradient, ascent.direction)
    accepted = ascent.step == 0 or value >= ascent.value + 1e-4 * promised
    if accepted:
        for i in range(len(ascent.point)):
            ascent.point[i] = ascent.trial[i]
        if ascent.step > 0:
            _remember(ascent)
        ascent.value, ascent.step = value, 1.0
        for i in range(len(ascent.point)):
            ascent.gradient[i] = ascent.slope[i]
        _aim(ascent)
    else:
        ratio = promised / (2 * (promised + ascent.value - value))  # the top of a parabola
        ascent.step *= min(ratio, 0.5) if ratio > 0.1 else 0.1
    for i in range(len(ascent.point)):
        ascent.trial[i] = ascent.point[i] + ascent.step * ascent.direction[i]
    return accepted


@inner
def _remember(ascent: Ascent) -> None:
    change = ascent.trial  # It is free until the next one is set.
    for i in range(len(change)):
        change[i] = ascent.gradient[i] - ascent.slope[i]
    _apply_guess(ascent, change)
    curvature, size = ascent.step * _dot(ascent.direction, change), _dot(ascent.guessed, change)
    if curvature > 1e-9 * size > 0:
        row = ascent.pairs % _MEMORY
        for i in range(len(ascent.point)):
            ascent.moved[row, i] = ascent.step * ascent.direction[i]
            ascent.changed[row, i] = change[i]
        ascent.curvatures[row], ascent.scale = curvature, min(curvature / size, 10.0)
        ascent.pairs += 1
    else:
        ascent.scale = min(3 * ascent.scale, 10.0)


@inner
def _aim(ascent: Ascent) -> None:
    direction, oldest = ascent.direction, max(0, ascent.pairs - _MEMORY)
    for i in range(len(direction)):
        direction[i] = ascent.gradient[i]
    for pair in range(ascent.pairs - 1, oldest - 1, -1):
        row = pair % _MEMORY
        ascent.factors[row] = _dot(ascent.moved[row], direction) / ascent.curvatures[row]
        _add(direction, -ascent.factors[row], ascent.changed[row])
    _apply_guess(ascent, direction)
    for i in range(len(direction)):
        direction[i] = ascent.scale * ascent.guessed[i]
    for pair in range(oldest, ascent.pairs):
        row = pair % _MEMORY
        undone = _dot(ascent.changed[row], direction) / ascent.curvatures[row]
        _add(direction, ascent.factors[row] - undone, ascent.moved[row])


@rough
def _apply_guess(ascent: Ascent, vector: Floats) -> None:
    """Write the guessed inverse Hessian times the vector to ``guessed``."""
    ends, columns, values, result = ascent.row_ends, ascent.row_columns, ascent.row_values, ascent.guessed
    for i in range(len(vector)):
        result[i] = ascent.units[i] * vector[i]
    for row in range(len(ascent.middle)):
        total = 0.0
        for e in range(ends[row], ends[row + 1]):
            total += values[e] * vector[columns[e]]
        ascent.products[row] = total
    for row in range(len(ascent.middle)):
        total = _dot(ascent.middle[row], ascent.products)
        for e in range(ends[row], ends[row + 1]):
            result[columns[e]] -= values[e] * total


@rough
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@rough
def _add(total: Floats, factor: float, vector: Floats) -> None:
    for i in range(len(total)):
        total[i] += factor * vector[i]
