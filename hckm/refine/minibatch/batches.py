"""One batch of the annealing: :func:`shortlist` its points, :func:`decide` where each goes, :func:`pull`.

A centre is a weighted mean of its points. A visit gives a point its mass as a weight, which then fades.
Its load fades alike. Both are 1 on average. Threads may split the first and the last step in any way.
"""

from math import exp, inf

from ..._compiled.jit import inner, kernel
from ..._compiled.lanes import LANES, load, minimum, splat, splat_index, store, where
from ..._compiled.state import AnyPoints, Floats, FloatTable, Ints, IntTable, State
from ...geometry.kernels import long_distance
from ...geometry.screen import BLOCK, LENGTH, Columns, Rows, multiply_rows, round_center

_TRUSTED = 4.0  # An estimate below so many times the bound on its error is replaced by the distance.


class Memory(State):
    # Points.
    labels: Ints
    masses: Floats
    loads: Floats
    visits: Floats  # the value of ``fading`` at the last visit
    fading: float  # the logarithm of how much a weight has shrunk since the start

    # Clusters, padded like the columns of the screen.
    weights: Floats
    held: Floats  # the faded loads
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
def _charge(state: Memory, j: int, faded: float) -> float:
    """The slope of the augmented Lagrangian."""
    held, price = faded * state.load_per_weight, state.prices[j]
    above, below = held - state.upper[j], held - state.lower[j]
    return max(0.0, price + state.stiffness * above) + min(0.0, price + state.stiffness * below)


@kernel
def begin(state: Memory, k: int, fade: float, pace: float) -> None:
    """Fade the weights, and move each price towards its charge by ``pace`` for each unit of weight."""
    state.fading += fade
    total, kept = 0.0, exp(-fade)
    for j in range(k):
        state.weights[j] = max(kept * state.weights[j], 0.1)
        state.held[j] = max(kept * state.held[j], 0.1)
        total += state.held[j]
    state.load_per_weight = len(state.labels) / total
    for j in range(k):
        weight, held = state.weights[j], state.held[j]
        state.prices[j] += min(1.0, pace / total) * (_charge(state, j, held) - state.prices[j])
        state.shrinks[j], state.charges[j] = weight / (weight + 1), _charge(state, j, held)


@kernel
def shortlist(
    state: Memory, columns: Columns, rows: Rows, points: AnyPoints, batch: Ints, start: int, stop: int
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
                costs = state.masses[i] * load(distances, j) * load(state.shrinks, j)
                costs += state.loads[i] * load(state.charges, j)
                blocks = where(costs < best, splat_index(j), blocks)
                best = minimum(costs, best)
            store(state.candidates, (at, 0), blocks)
            store(state.costs, (at, 0), best)


@kernel
def decide(state: Memory, batch: Ints, changes: Floats) -> None:
    """Move the points one by one, so that each sees the loads that the others left.

    ``changes`` is room for how far each cluster's charge has risen within the batch.
    """
    weights, held = state.weights, state.held
    changes[:] = 0.0
    for at in range(len(batch)):
        i = batch[at]
        a = b = state.labels[i]
        mass, load, faded = state.masses[i], state.loads[i], exp(state.visits[i] - state.fading)
        # The centre is judged as it would be without this point, unless the point is most of it.
        old = faded * mass if 1.5 * faded * mass < weights[a] else 0.0
        rest, held[a] = weights[a] - old, held[a] - (faded * load if 1.5 * faded * load < held[a] else 0.0)
        own = mass * state.own[at] * weights[a] ** 2 / (rest * (rest + mass))
        least = own * (1 + state.restlessness) + load * _charge(state, a, held[a])
        for lane in range(LANES):
            j = state.candidates[at, lane] + lane
            cost = state.costs[at, lane] + load * changes[j]
            if cost < inf and mass != 1:  # The list took the shift of the centre for a mass of 1.
                paid = state.costs[at, lane] - load * state.charges[j]
                cost -= paid * (mass - 1) / (weights[j] + max(mass, 1.0))
            if cost < least:
                b, least = j, cost
        weights[a] = rest
        weights[b] += mass
        held[b] += load
        state.pulls[at, 0] = 0.0 if a == b else -old / rest
        state.pulls[at, 1] = (mass - old if a == b else mass) / weights[b]
        changes[a] = _charge(state, a, held[a]) - state.charges[a]
        changes[b] = _charge(state, b, held[b]) - state.charges[b]
        state.left[at], state.labels[i], state.visits[i] = a, b, state.fading


@kernel
def pull(
    state: Memory, columns: Columns, rows: Rows, points: AnyPoints, batch: Ints, start: int, stop: int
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
