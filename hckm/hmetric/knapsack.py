"""What one more centre saves: it takes the units of load that gain most, as many as its limits allow."""

from math import inf

import numpy as np

from .._compiled.jit import inner
from .._compiled.state import Floats, FloatTable, Ints, State, zeroed
from ..typing import FloatArray, IntArray


class Pieces(State):
    """The regions' loads, in pieces that each pay one price a unit."""

    distances: FloatTable
    count: int
    region: Ints
    load: Ints
    paying: Floats
    # Set by :func:`saving`: a heap of the pieces taken, with the least gain a unit on top.
    n_taken: int
    taken: Ints
    gain: Floats
    left_over: int  # the units of the top piece that are not taken


def whole_regions(distances: FloatArray, loads: IntArray, spare: int) -> Pieces:
    """One piece a region, with room for ``spare`` more."""
    m = len(loads)
    arrays = zeroed("region load taken", m + spare) | zeroed("paying gain", m + spare, np.float64)
    pieces = Pieces(distances=distances, count=m, **arrays)
    pieces.region[:m], pieces.load[:m] = np.arange(m), loads
    return pieces


@inner
def _push(pieces: Pieces, piece: int, gain: float) -> None:
    at = pieces.n_taken
    pieces.n_taken += 1
    while at > 0 and pieces.gain[(at - 1) // 2] > gain:
        pieces.taken[at], pieces.gain[at] = pieces.taken[(at - 1) // 2], pieces.gain[(at - 1) // 2]
        at = (at - 1) // 2
    pieces.taken[at], pieces.gain[at] = piece, gain


@inner
def _pop(pieces: Pieces) -> None:
    taken, gain = pieces.taken, pieces.gain
    pieces.n_taken -= 1
    last, at = pieces.n_taken, 0
    while 2 * at + 1 < last:
        child = 2 * at + 1
        if child + 1 < last and gain[child + 1] < gain[child]:
            child += 1
        if gain[child] >= gain[last]:
            break
        taken[at], gain[at], at = taken[child], gain[child], child
    taken[at], gain[at] = taken[last], gain[last]


@inner
def saving(pieces: Pieces, site: int, lower: int, upper: int) -> float:
    """The most that a centre at ``site`` saves with ``lower`` to ``upper`` units. Sets what it takes."""
    load, taken, gains = pieces.load, pieces.taken, pieces.gain
    pieces.n_taken = held = needed = 0
    bar = -inf  # what a further piece must gain to be of use
    for piece in range(pieces.count):
        gain = pieces.paying[piece] - pieces.distances[site, pieces.region[piece]]
        if gain <= bar:
            continue
        _push(pieces, piece, gain)
        held += load[piece]
        while pieces.n_taken > 0:
            needed = upper if gains[0] > 0 else lower
            if held - load[taken[0]] < needed:
                break
            held -= load[taken[0]]
            _pop(pieces)
        if held >= lower:
            bar = 0.0 if pieces.n_taken == 0 else gains[0] if held >= upper else min(gains[0], 0.0)
    pieces.left_over = max(held - needed, 0)
    total = 0.0
    for at in range(pieces.n_taken):
        total += (load[taken[at]] - (pieces.left_over if at == 0 else 0)) * gains[at]
    return total
