"""The best free centre for any power of the distance, which for a power of 1 is the geometric median.

Weiszfeld's step moves a centre to a weighted mean of the points. Here it is stretched by Barzilai and
Borwein's estimate of the curvature. Below a power of 2 the cost has a crease at each point, where such steps
stall. So a point that dominates the mean is tried as the centre, and is left only if the others outweigh it.
"""

import math

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import FloatTable, Ints
from ...typing import FloatArray, IntArray
from ..distances import in_pieces
from .costs import Measured, Weighted, raised, squared_distance

EXACT, ROUGH = (1e-8, 1000), (1e-3, 4)
"""The slope at which a search ends, as a share of the cost over a typical distance, and its most steps."""

_SHORTEST = 1e-7  # of Weiszfeld's step: rounding alone can make a longer one fail


def improve_centers(state: Weighted, members: IntArray, starts: IntArray, *, rough: bool) -> None:
    """Move the state's centres. Cluster j has the points ``members[starts[j]:starts[j + 1]]``."""
    k, d = state.centers.shape

    def piece(a: int, b: int) -> None:
        _improve_each(state, members, starts, a, b, np.empty((3, d)), *(ROUGH if rough else EXACT))

    in_pieces(piece, k, (4 if rough else 12) * (d + 30) * len(members) / k)


@kernel
def _improve_each(
    state: Weighted,
    members: Ints,
    starts: Ints,
    first: int,
    stop: int,
    scratch: FloatTable,
    tolerance: float,
    most_steps: int,
) -> None:
    for j in range(first, stop):
        improve_center(state, members[starts[j] : starts[j + 1]], j, scratch, tolerance, most_steps)


@inner
def _survey(state: Measured, members: IntArray, j: int, shift: FloatArray) -> tuple[float, float, float, int]:
    """Write Weiszfeld's step. Return the cost, the sum of the step's weights, the steepest slope as a share
    of the cost over a typical distance, and the nearest point if it dominates, or else −1."""
    points, center, power, radius = state.points, state.centers[j], state.power, state.radius
    cost = total = held = mass = nearest_weight = 0.0
    nearest, least, shift[:] = -1, math.inf, 0.0
    for i in members:
        squared, mass = squared_distance(state, i, j), mass + state.masses[i]
        if squared == 0:
            held += state.masses[i]
            continue
        own = state.masses[i] * raised(squared, power, radius)
        if radius > 0:  # The arc times its projection on the tangent plane
            sine = math.sqrt(squared * max(1 - squared / (4 * radius**2), 1e-12))
            squared = raised(squared, 1.0, radius) * sine
        weight = own / squared
        cost, total = cost + own, total + weight
        if squared <= least:  # Points that coincide count together.
            nearest, nearest_weight, least = i, weight + nearest_weight * (squared == least), squared
        for f in range(len(shift)):
            shift[f] += weight * (points[i, f] - center[f])
    if total == 0:
        return cost, 1.0, 0.0, -1
    outward = length = 0.0
    for f in range(len(shift) if radius > 0 else 0):
        outward += shift[f] * center[f] / radius**2
    for f in range(len(shift)):
        shift[f] = (shift[f] - outward * center[f]) / total
        length += shift[f] ** 2
    force = total * math.sqrt(length) - (held if power == 1 else 0.0)
    slope = force / cost * math.pow(cost / mass, 1 / power)
    return cost, total, slope, nearest if power < 2 and 2 * nearest_weight > total else -1


@inner
def _onto_sphere(center: FloatArray, radius: float) -> None:
    length = 0.0
    for f in range(len(center) if radius > 0 else 0):
        length += center[f] ** 2
    for f in range(len(center) if radius > 0 else 0):
        center[f] = center[f] * (radius / math.sqrt(length)) if length > 0 else radius * (f == 0)


@inner
def improve_center(
    state: Measured, members: IntArray, j: int, scratch: FloatArray, tolerance: float, most_steps: int
) -> float:
    """Move centre ``j`` while that lowers the cost of its members, and return that cost."""
    center, kept, shift, next_shift = state.centers[j], scratch[0], scratch[1], scratch[2]
    _onto_sphere(center, state.radius)
    cost, total, slope, dominant = _survey(state, members, j, shift)
    stretch = plain = 1 / max(1.0, state.power - 1)
    tried = -1
    for _ in range(most_steps):
        jumps = dominant >= 0 and dominant != tried
        if slope <= 0 or (not jumps and (slope <= tolerance or stretch < _SHORTEST * plain)):
            break
        for f in range(len(center)):
            kept[f] = center[f]
            center[f] = state.points[dominant, f] if jumps else center[f] + stretch * shift[f]
        _onto_sphere(center, 0.0 if jumps else state.radius)
        tried, found = dominant if jumps else tried, _survey(state, members, j, next_shift)
        if not found[0] < cost:
            for f in range(len(center)):
                center[f] = kept[f]
            stretch /= 1 if jumps else 4
            continue
        moved = bent = 0.0
        for f in range(len(center)):
            moved += (center[f] - kept[f]) ** 2
            bent += (center[f] - kept[f]) * (shift[f] * (total / found[1]) - next_shift[f])
            shift[f] = next_shift[f]
        stretch = plain if jumps else min(max(moved / bent, plain), 1e9) if bent > 0 else 4 * stretch
        cost, total, slope, dominant = found
    return cost
