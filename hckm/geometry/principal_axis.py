"""The direction in which some points spread most."""

import numpy as np

from .._compiled.jit import kernel
from .._compiled.lanes import LANES, lane_sum, load, splat
from .._compiled.state import AnyPoints, Floats, FloatTable, Ints
from ..typing import FloatArray, IntArray, Vectors
from .distances import as_stored, in_pieces

_PROBE, _POWER_STEPS = 256, 6
_QUICKLY_PROBED = 2**18  # coordinates


def principal_axis(points: Vectors, rows: IntArray) -> FloatArray:
    """An origin and a direction, which power iteration finds from a few of the points."""
    probe = np.ascontiguousarray(points[rows[:: 1 + len(rows) // _PROBE]], np.float64)
    found = np.zeros((2, probe.shape[1]))
    _principal_axis(probe, found[0], found[1], np.empty(len(probe)))
    return found


def positions(points: Vectors, rows: IntArray, along: FloatArray | None = None) -> FloatArray:
    """Coordinates along an axis: by default, the principal one of these points."""
    origin, axis = principal_axis(points, rows) if along is None else along
    positions, points = np.empty(len(rows)), as_stored(points)
    in_pieces(
        lambda a, b: _project(points, rows[a:b], origin, axis, positions[a:b]), len(rows), 8 * len(axis)
    )
    return positions


def group_positions(points: Vectors, rows: IntArray, ends: IntArray) -> FloatArray:
    """The same for many groups at once, each along its own axis. A group's rows stop at its end."""
    positions, points, d = np.empty(len(rows)), as_stored(points), points.shape[1]
    bounds = np.append(0, ends)
    least = min(d * d // 4, _QUICKLY_PROBED // (d * len(ends)))  # More dimensions need more points.

    def piece(a: int, b: int) -> None:
        scratch = np.empty((_PROBE, d)), np.empty((2, d)), np.empty(_PROBE)
        _project_groups(points, rows, bounds[a : b + 1], least, *scratch, positions)

    in_pieces(piece, len(ends), 16 * d * len(rows) / len(ends))
    return positions


@kernel
def _project_groups(
    points: AnyPoints,
    rows: Ints,
    bounds: Ints,
    least: int,
    probe: FloatTable,
    found: FloatTable,
    along: Floats,
    out: Floats,
) -> None:
    for group in range(len(bounds) - 1):
        own = rows[bounds[group] : bounds[group + 1]]
        count = min(len(own), max(least, 4 + len(own) // 8), _PROBE)
        for f in range(points.shape[1]):
            found[0, f] = 0.0
        for at in range(count):
            for f in range(points.shape[1]):
                probe[at, f] = points[own[at * len(own) // count], f]
        _principal_axis(probe[:count], found[0], found[1], along)
        _project(points, own, found[0], found[1], out[bounds[group] : bounds[group + 1]])


@kernel
def _principal_axis(probe: FloatTable, origin: Floats, axis: Floats, along: Floats) -> None:
    """Add the mean to ``origin`` and the direction to ``axis``. It starts towards the farthest point."""
    (m, d), farthest, reach = probe.shape, 0, 0.0
    for i in range(m):
        for f in range(d):
            origin[f] += probe[i, f] / m
    for i in range(m):
        square = along[i] = 0.0
        for f in range(d):
            probe[i, f] -= origin[f]
            square += probe[i, f] ** 2
        farthest, reach = (i, square) if square > reach else (farthest, reach)
    along[farthest] = 1.0
    for _ in range(_POWER_STEPS + 1):
        largest = 0.0
        for f in range(d):
            axis[f] = 0.0
        for i in range(m):
            for f in range(d):
                axis[f] += along[i] * probe[i, f]
        for f in range(d):
            largest = max(largest, abs(axis[f]))
        for f in range(d):
            axis[f] /= largest or 1.0
        for i in range(m):
            total = 0.0
            for f in range(d):
                total += probe[i, f] * axis[f]
            along[i] = total


@kernel
def _project(points: AnyPoints, rows: Ints, origin: Floats, axis: Floats, out: Floats) -> None:
    whole = len(axis) - len(axis) % LANES
    for at in range(len(rows)):
        i, sums = rows[at], splat(0.0)
        for f in range(0, whole, LANES):
            sums += (load(points, (i, f)) - load(origin, f)) * load(axis, f)
        out[at] = lane_sum(sums)
        for f in range(whole, len(axis)):
            out[at] += (points[i, f] - origin[f]) * axis[f]
