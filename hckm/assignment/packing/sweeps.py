"""The random walk of the annealing: exchanges along the borders, under soft limits.

The energy is an augmented Lagrangian. A cluster with the price λ and the load x pays ρ/2 times the squared
distance from x + λ/ρ to its limits, and a fine for each unit by which x itself breaks them. Prices follow the
loads, so a full cluster trades points as freely as any other while the stiffness ρ is low. Each cluster
counts ρ, its fine and the temperature in its own scale.
"""

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import Floats, Ints, State
from .borders import Borders, survey
from .exchanges import Partition, breach, cost_change, exchange, random_bits, recount

_DRAW_BITS = 10
EXPONENTIAL_QUANTILES = -np.log((np.arange(2**_DRAW_BITS) + 0.5) / 2**_DRAW_BITS)


class Walk(State):
    temperature: float
    stiffness: float
    price_rise: float
    price_fall: float
    fines: Floats
    least_fine: float
    fine_rise: float
    fine_fall: float
    strict: int  # whether no exchange may break a limit
    margin: float  # see borders.survey
    reach: float
    quantiles: Floats

    best_cost: float  # of the partitions within the limits
    best_labels: Ints
    unsaved: int  # whether the present labels are the best, and not yet copied


@inner
def _pressure(part: Partition, a: int, load: int, shift: float) -> float:
    return max((load - part.upper[a]) + shift, 0.0) + min((load - part.lower[a]) + shift, 0.0)


@inner
def penalty(part: Partition, walk: Walk, a: int, load: int, shift: float) -> float:
    soft = 0.5 * walk.stiffness * _pressure(part, a, load, shift) ** 2
    return part.scales[a] * (soft + walk.fines[a] * breach(part, a, load))


@inner
def save(part: Partition, walk: Walk) -> None:
    if walk.unsaved:
        for i in range(part.nobody):
            walk.best_labels[i] = part.labels[i]
        walk.unsaved = 0
        part.work += part.nobody // 2


@inner
def _cross(part: Partition, walk: Walk, members: Ints, a: int, b: int) -> None:
    """Offer each point of a border a swap with a random other, or a move if that one is on the same side."""
    softness = 0.0 if walk.strict else 1 / walk.stiffness
    shift_a, shift_b = part.prices[a] * softness / part.scales[a], part.prices[b] * softness / part.scales[b]
    temperature = walk.temperature * min(part.scales[a], part.scales[b])
    paid = penalty(part, walk, a, part.load[a], shift_a) + penalty(part, walk, b, part.load[b], shift_b)
    small, nobody = part.nobody < 2000, part.nobody
    for i in members:
        side = part.labels[np.uint64(i)]
        if side != a and side != b:
            continue
        bits = random_bits(part)
        j = members[np.uint64(((bits >> 20) * len(members)) >> 28)]
        j = j if part.labels[np.uint64(j)] == a + b - side else nobody
        if j == nobody and part.count[side] <= part.fewest:
            continue
        i, j = (i, j) if side == a else (j, i)
        moved = part.loads[np.uint64(i)] - part.loads[np.uint64(j)]
        load_a, load_b = part.load[a] - moved, part.load[b] + moved
        due = penalty(part, walk, a, load_a, shift_a) + penalty(part, walk, b, load_b, shift_b)
        if walk.strict and due > 0:
            continue
        change = cost_change(part, i, a, j, b)
        if change + (due - paid) < temperature * walk.quantiles[bits & (2**_DRAW_BITS - 1)]:
            if walk.unsaved and (change > 0 or not walk.strict):
                save(part, walk)
            exchange(part, i, a, j, b, change)
            paid = due
            if small and part.broken == 0 and part.cost < walk.best_cost:
                walk.best_cost, walk.unsaved = part.cost, 1


@inner
def _adapt(part: Partition, walk: Walk) -> None:
    for a in range(len(part.upper)):
        load, price = part.load[a], part.prices[a]
        stiffness = walk.stiffness * part.scales[a]
        target = stiffness * _pressure(part, a, load, price / stiffness)
        pace = walk.price_rise if abs(target) > abs(price) else walk.price_fall
        part.prices[a] += pace * (target - price)
        factor = walk.fine_rise if breach(part, a, load) > 0 else walk.fine_fall
        walk.fines[a] = min(max(walk.fines[a] * factor, walk.least_fine), 1e9 * walk.least_fine)


@inner
def sweep(part: Partition, borders: Borders, walk: Walk) -> None:
    for border in range(borders.count):
        members = borders.members[borders.start[border] : borders.start[border + 1]]
        _cross(part, walk, members, borders.ends[border, 0], borders.ends[border, 1])
    part.work += borders.start[borders.count] * (22 + part.points.shape[1] // 2) + 20 * borders.count
    if not walk.strict:
        _adapt(part, walk)
    if part.broken == 0 and part.cost < walk.best_cost:
        walk.best_cost, walk.unsaved = part.cost, 1
        save(part, walk)


@kernel
def run(part: Partition, borders: Borders, walk: Walk, surveys: int, sweeps: int) -> None:
    """Survey the borders ``surveys`` times, and sweep them ``sweeps`` times after each."""
    for _ in range(surveys):
        recount(part)
        survey(part, borders, walk.margin, walk.reach)
        for _ in range(sweeps):
            sweep(part, borders, walk)
    save(part, walk)
