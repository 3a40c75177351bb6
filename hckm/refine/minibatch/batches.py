"""One batch of the annealing: :func:`shortlist` its points, :func:`decide` where each goes, :func:`pull`.

A centre is a weighted mean of its points. A visit gives a point the weight 1, which then fades. The same
weights measure a cluster's load. The first and the last step may be split between threads in any way.
"""

from math import exp, inf

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.lanes import LANES, load, minimum, splat, splat_index, store, where
from ..._compiled.state import Floats, FloatTable, Ints, IntTable, State
from ...geometry.kernels import long_distance
from ...geometry.screen import BLOCK, LENGTH, Columns, Rows, multiply_rows, round_center
from ...typing import IntArray, Vectors

_TRUSTED = 4.0  # An estimate below so many times the bound on its error is replaced by the distance.


class Memory(State):
    # Points.
    labels: Ints
    visits: Floats  # the value of ``fading`` at the last visit
    fading: float  # the logarithm of how much a weight has shrunk since the start

    # Clusters, padded like the columns of the screen.
    weights: Floats
    prices: Floats
    lower: Floats
    upper: Floats
    shrinks: Floats  # the share of a newcomer's distance that the cluster's cost rises by
    charges: Floats  # the price and the penalty on the present load, and inf in the padding
    load_per_weight: float
    stiffness: float  # the penalty for each unit of load beyond a limit
    restlessness: float  # the share by which a point overrates the distance to its own centre

    # The points of the batch. Candidate l is the best other cluster whose number is l modulo LANES.
    candidates: IntTable
    costs: FloatTable  # of the candidates, with the charges that the batch began with
    own: Floats
    left: Ints  # the cluster that the point was in
    pulls: FloatTable  # how far that centre and the new one move towards it


@inner
def _charge(state: Memory, j: int, weight: float) -> float:
    """The slope of the augmented Lagrangian."""
    held, price = weight * state.load_per_weight, state.prices[j]
    above, below = held - state.upper[j], held - state.lower[j]
    return max(0.0, price + state.stiffness * above) + min(0.0, price + state.stiffness * below)


@kernel
def begin(state: Memory, k: int, fade: float, pace: float) -> None:
    """Fade the weights, and move each price towards its charge by ``pace`` for each unit of weight."""
    state.fading += fade
    total, kept = 0.0, exp(-fade)
    for j in range(k):
        state.weights[j] = max(kept * state.weights[j], 0.1)
        total += state.weights[j]
    state.load_per_weight = len(state.labels) / total
    for j in range(k):
        weight = state.weights[j]
        state.prices[j] += min(1.0, pace / total) * (_charge(state, j, weight) - state.prices[j])
        state.shrinks[j], state.charges[j] = weight / (weight + 1), _charge(state, j, weight)


@kernel
def shortlist(
    state: Memory, columns: Columns, rows: Rows, points: Vectors, batch: IntArray, start: int, stop: int
) -> None:
    distances, lengths = rows.estimates[0], columns.lengths
    for first in range(start, stop, BLOCK):
        which = batch[first : min(first + BLOCK, stop)]
        multiply_rows(columns, rows, points, which)
        for row in range(len(which)):
            i, length, at = which[row], rows.lengths[row], first + row
            slope, doubt = splat(-2 * length / (LENGTH * LENGTH)), splat(_TRUSTED * columns.error * length)
            for j in range(0, len(distances), LANES):
                there = load(lengths, j)
                cross = there * (slope * load(rows.products, (row, j)))
                estimates = length * length + load(columns.bases, j) + cross
                store(distances, j, estimates)
                doubtful = estimates < doubt * there
                if doubtful:
                    for lane in range(LANES):
                        if doubtful >> lane & 1:
                            distances[j + lane] = long_distance(points, i, columns.centers, j + lane)
            state.own[at], distances[state.labels[i]] = distances[state.labels[i]], inf
            best, blocks = splat(inf), splat_index(0)
            for j in range(0, len(distances), LANES):
                costs = load(distances, j) * load(state.shrinks, j) + load(state.charges, j)
                blocks = where(costs < best, splat_index(j), blocks)
                best = minimum(costs, best)
            store(state.candidates, (at, 0), blocks)
            store(state.costs, (at, 0), best)


@kernel
def decide(state: Memory, batch: IntArray, changes: np.ndarray) -> None:
    """Move the points one by one, so that each sees the loads that the others left.

    ``changes`` is room for how far each cluster's charge has risen within the batch.
    """
    weights = state.weights
    changes[:] = 0.0
    for at in range(len(batch)):
        i = batch[at]
        a = b = state.labels[i]
        # The centre is judged as it would be without this point, unless the point is most of it.
        old = exp(state.visits[i] - state.fading)
        old = old if 1.5 * old < weights[a] else 0.0
        rest = weights[a] - old
        own = state.own[at] * weights[a] ** 2 / (rest * (rest + 1))
        least = own * (1 + state.restlessness) + _charge(state, a, rest)
        for lane in range(LANES):
            j = state.candidates[at, lane] + lane
            if state.costs[at, lane] + changes[j] < least:
                b, least = j, state.costs[at, lane] + changes[j]
        weights[a] = rest
        weights[b] += 1
        state.pulls[at, 0] = 0.0 if a == b else -old / rest
        state.pulls[at, 1] = (1 - old if a == b else 1.0) / weights[b]
        changes[a] = _charge(state, a, weights[a]) - state.charges[a]
        changes[b] = _charge(state, b, weights[b]) - state.charges[b]
        state.left[at], state.labels[i], state.visits[i] = a, b, state.fading


@kernel
def pull(
    state: Memory, columns: Columns, rows: Rows, points: Vectors, batch: IntArray, start: int, stop: int
) -> None:
    """Move the centres from ``start`` to ``stop`` as was decided, and round them for the next batch."""
    centers, d = columns.centers, points.shape[1]
    for at in range(len(batch)):
        i = batch[at]
        for side in range(2):
            j, share = state.labels[i] if side else state.left[at], state.pulls[at, side]
            if start <= j < stop and share != 0:
                for f in range(0, d - d % LANES, LANES):
                    center = load(centers, (j, f))
                    step = share * (load(points, (i, f)) - center)
                    store(centers, (j, f), center + step)
                for f in range(d - d % LANES, d):
                    centers[j, f] += share * (points[i, f] - centers[j, f])
    for j in range(start, stop):
        round_center(columns, rows, j)
