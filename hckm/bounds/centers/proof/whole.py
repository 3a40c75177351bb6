"""Proves a floor for small clusters of whole points, and lowers the rewards where it does not hold.

The invariant: a cluster's reduced cost is at least the floor, or some entry of the stack has a box that holds
its centroid and a list that holds its points, and it takes every point that is *forced* in that list. Lower
rewards only raise a reduced cost, so they keep the invariant. The inequality is that of ``terms.py``.
"""

from math import inf

import numpy as np

from ...._compiled.jit import inner, kernel
from ...._compiled.state import Floats, FloatTable, Ints, State, zeroed
from ....typing import FloatArray, IntArray
from ..search.greedy import Greedy, fill, new_greedy, paid_by
from .boxes import TURN, longest_side
from .cloud import Cloud
from .terms import ROUNDING

_START, _STOP, _DECIDED, _TAKEN, _BOX = range(5)  # the columns of the stack
_SEEN = 2**16


class Sweep(State):
    coordinates: FloatTable
    masses: Floats
    loads: Floats
    rewards: Floats
    scales: Floats  # A set's points give up their rewards in these proportions.
    keys: Ints  # A set is known by the sum of its points' keys.
    least: float
    most: float
    target: float  # what the reduced cost of a low set is raised to
    floor: float
    tolerance: float
    near: float  # Sets below this are kept for the search.
    rows: FloatTable
    height: int
    lists: Ints  # twice a point, plus 1 if it is forced
    seen: Ints
    found: Ints  # the points of the kept sets, with each set's last point as its complement
    found_count: int
    work: int


class Sweeper:
    """One pass over all the centres, for clusters with a load from ``least`` to ``most``."""

    def __init__(self, cloud: Cloud, rewards: FloatArray, fees: FloatArray, **settings: object) -> None:
        d, n = cloud.columns.shape
        self.state = sweep = Sweep(
            coordinates=np.ascontiguousarray(cloud.columns.T),
            masses=cloud.masses,
            loads=cloud.loads,
            rewards=rewards,
            rows=np.empty((64, _BOX + 2 * d)),
            height=1,
            lists=2 * np.arange(n),
            **zeroed("seen found", _SEEN),
            **settings,
        )
        sweep.floor = sweep.target - sweep.tolerance
        sweep.rows[0] = 0, n, -1, 0, *cloud.columns.min(axis=1), *cloud.columns.max(axis=1)
        self._greedy = new_greedy(cloud, fees)

    def take_turn(self) -> int:
        """Examine boxes, and return the work."""
        sweep, n = self.state, len(self.state.masses)
        if sweep.height == len(sweep.rows):
            sweep.rows = np.vstack([sweep.rows, sweep.rows])
        for name, used in (("lists", sweep.rows[sweep.height - 1, _STOP]), ("found", sweep.found_count)):
            if used + n > len(array := getattr(sweep, name)):
                setattr(sweep, name, np.resize(array, 2 * int(used + n)))
        sweep.work = 20_000
        _examine(sweep, self._greedy)
        return sweep.work

    def found(self) -> tuple[IntArray, IntArray]:
        """The points of the sets that were kept, and where each set ends."""
        found = self.state.found[: self.state.found_count]
        return np.where(found < 0, ~found, found), np.flatnonzero(found < 0) + 1


@kernel
def _examine(sweep: Sweep, greedy: Greedy) -> None:
    """Take entries off the stack for one turn, or until a buffer is full."""
    n = len(sweep.masses)
    while 0 < sweep.height < len(sweep.rows) and sweep.work < TURN:
        row = sweep.rows[sweep.height - 1]
        if row[_STOP] + n > len(sweep.lists) or sweep.found_count + n > len(sweep.found):
            return
        size = _gather(sweep, greedy, row)
        floor = _floor(sweep, greedy, size) if _can_meet_limits(sweep, greedy) else inf
        sweep.work, greedy.work = sweep.work + greedy.work + 100 + 10 * greedy.count, 0
        if floor >= sweep.floor:
            sweep.height -= 1
        elif not _repaired(sweep, greedy):
            _split(sweep, greedy, row, floor)


@inner
def _gather(sweep: Sweep, greedy: Greedy, row: FloatArray) -> float:
    """Offer the entry's points with their terms. Returns the sum of the magnitudes in those."""
    d, count, size = sweep.coordinates.shape[1], 0, 0.0
    for entry in sweep.lists[int(row[_START]) : int(row[_STOP])]:
        point, forced = entry >> 1, entry & 1
        if point == row[_DECIDED]:
            if not row[_TAKEN]:
                continue
            forced = 1
        term = magnitude = 0.0
        for j in range(d):
            value = sweep.coordinates[point, j]
            product = (value - row[_BOX + j]) * (value - row[_BOX + d + j])
            term, magnitude = term + product, magnitude + abs(product)
        size += sweep.masses[point] * magnitude + abs(sweep.rewards[point])
        greedy.points[count], greedy.forced[count] = point, forced
        greedy.terms[count] = sweep.masses[point] * term - sweep.rewards[point]
        count += 1
    greedy.count = count
    return size


@inner
def _can_meet_limits(sweep: Sweep, greedy: Greedy) -> bool:
    """Sums of loads must be exact."""
    sure = offered = 0.0
    for e in range(greedy.count):
        load = sweep.loads[greedy.points[e]]
        sure, offered = sure + load * greedy.forced[e], offered + load
    return greedy.count > 0 and sure <= sweep.most and offered >= sweep.least


@inner
def _floor(sweep: Sweep, greedy: Greedy, size: float) -> float:
    """The inequality's right side less its rounding error. It leaves each t − θq in ``terms``."""
    fill(greedy, sweep.least, sweep.most)
    price, count, terms = greedy.price, greedy.count, greedy.terms
    floor, prices, total_load = min(price * sweep.least, price * sweep.most), abs(price), sweep.most
    for at in range(greedy.charged_count):
        s = greedy.charged_sets[at]
        charge = min(max(greedy.charges[s], 0.0), greedy.fees[s])
        floor, prices = floor - charge * greedy.thresholds[s], prices + charge
        for e in range(count if charge else 0):
            if greedy.firsts[s] <= greedy.sets[greedy.points[e]] <= s:
                terms[e] += charge * sweep.loads[greedy.points[e]]
    for e in range(count):
        load = sweep.loads[greedy.points[e]]
        terms[e] -= price * load
        floor += terms[e] if greedy.forced[e] else min(terms[e], 0.0)
        total_load += load
    operations = count + greedy.charged_count + sweep.coordinates.shape[1]
    return floor - ROUNDING * operations * (size + prices * total_load)


@inner
def _split(sweep: Sweep, greedy: Greedy, row: FloatArray, floor: float) -> None:
    """Replace an entry with two: for the halves of its box, or with and without a point that was split."""
    d, first, kept, mass = sweep.coordinates.shape[1], int(row[_STOP]), 0, 0.0
    short, undecided = (sweep.floor - floor) * (1 + ROUNDING), -1
    for e in range(greedy.count):
        # Taking a point, or leaving it out, adds the size of its reduced term to the box's floor.
        point, forced = greedy.points[e], greedy.forced[e] or -greedy.terms[e] >= short
        if forced or greedy.terms[e] < short:
            sweep.lists[first + kept] = 2 * point + (1 if forced else 0)
            kept += 1
            mass += sweep.masses[point] * greedy.shares[e]
            if not forced and 0 < greedy.shares[e] < 1:
                undecided = (
                    point if undecided < 0 or sweep.loads[point] > sweep.loads[undecided] else undecided
                )
    side, radius_squared = longest_side(row[_BOX:])
    low, high, loss = row[_BOX + side], row[_BOX + d + side], mass * radius_squared
    halved = low < (low + high) / 2 < high and loss > sweep.tolerance / 4
    if not halved and undecided < 0:  # Only rounding keeps the box below the floor.
        sweep.floor, sweep.height = floor, sweep.height - 1
        return
    row[_START], row[_STOP], row[_DECIDED], row[_TAKEN] = first, first + kept, -1, 0
    other = sweep.rows[sweep.height]
    for column in range(len(row)):
        other[column] = row[column]
    sweep.height += 1
    if undecided >= 0 and (not halved or loss < short):
        row[_DECIDED], other[_DECIDED], other[_TAKEN] = undecided, undecided, 1
    else:
        row[_BOX + d + side] = other[_BOX + side] = (low + high) / 2


@inner
def _repaired(sweep: Sweep, greedy: Greedy) -> bool:
    """Keep the whole points that the box took as a set, if they are a new one. Lower their rewards if it is
    below the target. Nothing here bears on the proof, but that no reward rises."""
    members, count, key, load = sweep.found[sweep.found_count :], 0, 0, 0.0
    for e in range(greedy.count):
        if greedy.shares[e] == 1:
            point = members[count] = greedy.points[e]
            count, key, load = count + 1, key + sweep.keys[point], load + sweep.loads[point]
    if count == 0 or load < sweep.least or sweep.seen[key % _SEEN] == key:
        return False
    sweep.seen[key % _SEEN], members, scale = key, members[:count], 0.0
    reduced = _scatter(sweep, members) + paid_by(greedy, members)
    for point in members:
        reduced, scale = reduced - sweep.rewards[point], scale + sweep.scales[point]
    low = reduced < sweep.target - sweep.tolerance / 2
    for point in members[: count if low else 0]:
        sweep.rewards[point] -= (sweep.target - reduced) * sweep.scales[point] / scale
    if reduced < sweep.target + sweep.near * scale:
        members[-1] = ~members[-1]
        sweep.found_count += count
    return low


@inner
def _scatter(sweep: Sweep, members: Ints) -> float:
    cost = 0.0
    for j in range(sweep.coordinates.shape[1]):
        mass, moment = 1e-300, 0.0
        for point in members:
            offset = sweep.coordinates[point, j] - sweep.coordinates[members[0], j]
            mass, moment = mass + sweep.masses[point], moment + sweep.masses[point] * offset
            cost += sweep.masses[point] * offset * offset
        cost -= moment * moment / mass
    return cost
