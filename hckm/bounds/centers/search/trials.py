"""Trial centres, which stand in for all centres while the rewards are searched for.

A centre takes shares of the points, which makes its value smooth in the rewards. It keeps a list of the
points that it nearly takes.
"""

from math import inf

import numpy as np

from ...._compiled.jit import inner, kernel, rough
from ...._compiled.state import Floats, FloatTable, Ints, ShortInts, State
from ..proof.cloud import Cloud, Groups
from ..proof.cuts import Charges
from ..proof.terms import charge
from .shares import add_up, settle

MASS, LOAD, REWARD, SHARPNESS, REDUCED, COORDINATES = range(6)  # Sharpness is 1 over the band's width.
_LISTED, _LISTED_BESIDES = 2.0, 24  # times the points taken, and on top
_OVERSHOOT = 1.7  # A step towards the centroid of less than twice the distance lowers the value.


class Trials(State):
    table: FloatTable  # the points
    edges: Ints  # of the cuts' sets
    cells: FloatTable  # of each group
    least: Floats
    most: Floats
    centers: FloatTable
    group: Ints
    moves: Ints  # the steps that each centre is to make
    prices: Floats
    kinks: FloatTable
    excesses: FloatTable
    values: Floats  # smoothed
    floors: Floats  # not smoothed
    begin: Ints  # A centre's list is this range of the three arrays below.
    end: Ints
    members: ShortInts
    costs: Floats
    shares: Floats


def new_trials(cloud: Cloud, groups: Groups) -> Trials:
    table = np.empty((COORDINATES + len(cloud.columns), len(cloud)))
    table[MASS], table[LOAD], table[COORDINATES:] = cloud.masses, cloud.loads, cloud.columns
    return Trials(table=table, edges=cloud.edges, cells=groups.cells, least=groups.least, most=groups.most)


@kernel
def make_lists(
    trials: Trials, charges: Charges, local: FloatTable, first: int, last: int, at: int, limit: int
) -> int:
    """List and move the centres from ``first`` to ``last``, in the entries from ``at`` to ``limit``.

    Returns the work, or −1 if the entries do not suffice.
    """
    table, m, d, work, cutoff = trials.table, trials.table.shape[1], trials.centers.shape[1], 0, 2.0
    for c in range(first, last):
        group, center = trials.group[c], trials.centers[c]
        least, most = trials.least[group], trials.most[group]
        _measure(table, center, local[REDUCED], m)
        for s in range(len(charges.edges)):
            charges.edges[s] = trials.edges[s]
        price = settle(
            charges, local[REDUCED], table[LOAD], table[SHARPNESS], trials.prices[c], least, most, 0.1
        )
        if len(charges.fees) > 1:
            charge(charges, local[REDUCED], table[LOAD], local[REDUCED])
        _rank(local[REDUCED], table[LOAD], table[SHARPNESS], m, price)
        wanted = _LISTED * _below(local[REDUCED], m, 0.5) + _LISTED_BESIDES
        cutoff, count = _cutoff(local[REDUCED], m, wanted, cutoff)
        while count < m and _load_below(local[REDUCED], table[LOAD], m, cutoff) < 1.2 * least:
            wanted *= 2
            cutoff, count = _cutoff(local[REDUCED], m, wanted, cutoff)
        if at + count >= limit:
            return -1
        members, count = trials.members[at:], 0
        for i in range(m):
            members[count] = i
            count += local[REDUCED, i] < cutoff
        for row in range(len(table)):
            if row != REDUCED:
                for e in range(count):
                    local[row, e] = table[row, members[e]]
        _find_edges(trials, charges, members[:count])
        for step in range(trials.moves[c] + 1):
            if step:
                _step(local, trials.shares[at:], count, center, trials.cells[group])
            _measure(local, center, local[REDUCED], count)
            price = _evaluate(trials, charges, c, local, trials.shares[at:], count, price)
        if len(charges.fees) > 1:
            _measure(local, center, local[REDUCED], count)
        for e in range(count):
            trials.costs[at + e] = local[REDUCED, e] + local[REWARD, e]
        trials.begin[c], trials.end[c] = at, at + count
        at, work = at + count, work + 300 + m * (10 + d) // 4 + count * (4 + d) * (3 + trials.moves[c]) // 3
    return work


@kernel
def evaluate(trials: Trials, charges: Charges, local: FloatTable, first: int, last: int) -> None:
    """The centres' values, prices and shares at the rewards in the table."""
    table = trials.table
    for c in range(first, last):
        begin, end = trials.begin[c], trials.end[c]
        members, costs = trials.members[begin:end], trials.costs[begin:end]
        for e in range(len(members)):
            i = members[e] & 0x7FFFFFFF  # The compiler then knows that it is not negative.
            local[REDUCED, e] = costs[e] - table[REWARD, i]
            local[LOAD, e], local[SHARPNESS, e] = table[LOAD, i], table[SHARPNESS, i]
        _find_edges(trials, charges, members)
        for s in range(len(charges.kinks)):
            charges.kinks[s] = trials.kinks[c, s]
        _evaluate(trials, charges, c, local, trials.shares[begin:end], end - begin, trials.prices[c])


@kernel
def add_cover(trials: Trials, weights: Floats, cover: Floats, first: int, last: int) -> None:
    """How much of each point the centres take, when each counts with its weight."""
    for i in range(len(cover)):
        cover[i] = 0.0
    for c in range(first, last):
        weight, begin, end = weights[c], trials.begin[c], trials.end[c]
        if weight > 1e-6:
            members, shares = trials.members[begin:end], trials.shares[begin:end]
            for e in range(len(members)):
                cover[members[e] & 0x7FFFFFFF] += weight * shares[e]


@kernel
def add_takers(trials: Trials, weights: Floats, sums: FloatTable) -> None:
    """Sum the centres that take each point, and in the last row their weights. Those that take only a part of
    it count for more, since they decide how the reward changes nearby."""
    d = trials.centers.shape[1]
    for c in range(len(weights)):
        for e in range(trials.begin[c], trials.end[c]):
            share, i = trials.shares[e], trials.members[e]
            weight = (weights[c] + 1e-9) * (1e-6 + share * (1 + 10 * (1 - share)))
            sums[d, i] += weight
            for j in range(d):
                sums[j, i] += weight * trials.centers[c, j]


@inner
def _find_edges(trials: Trials, charges: Charges, members: ShortInts) -> None:
    at = 0
    for s in range(len(charges.edges) - 1):
        while at < len(members) and members[at] < trials.edges[s]:
            at += 1
        charges.edges[s] = at
    charges.edges[-1] = len(members)


@inner
def _evaluate(
    trials: Trials, charges: Charges, c: int, local: FloatTable, shares: Floats, count: int, price: float
) -> float:
    least, most, cut = trials.least[trials.group[c]], trials.most[trials.group[c]], len(charges.fees) > 1
    price = settle(charges, local[REDUCED], local[LOAD], local[SHARPNESS], price, least, most, 0.02)
    paid = min(price * least, price * most)
    if cut:
        paid -= charge(charges, local[REDUCED], local[LOAD], local[REDUCED])
    value, floor = _share_out(local[REDUCED], local[LOAD], local[SHARPNESS], shares, count, price)
    trials.prices[c], trials.values[c], trials.floors[c] = price, value + paid, floor + paid
    if cut:
        add_up(charges, local[LOAD], shares, True)
        for s in range(len(charges.fees)):
            trials.kinks[c, s] = charges.kinks[s]
            trials.excesses[c, s] = max(charges.held[s] - charges.thresholds[s], 0.0)
        charges.work += 2 * count + 12 * len(charges.fees)
    return price


@rough
def _measure(table: FloatTable, center: Floats, reduced: Floats, count: int) -> None:
    masses, rewards = table[MASS], table[REWARD]
    for i in range(count):
        reduced[i] = -rewards[i]
    for j in range(len(center)):
        values, value = table[COORDINATES + j], center[j]
        for i in range(count):
            reduced[i] += masses[i] * (values[i] - value) * (values[i] - value)


@rough
def _share_out(
    reduced: Floats, loads: Floats, sharpness: Floats, shares: Floats, count: int, price: float
) -> tuple[float, float]:
    value = floor = 0.0
    for i in range(count):
        net = reduced[i] - price * loads[i]
        share = shares[i] = min(max(0.5 - net * sharpness[i], 0.0), 1.0)
        value += share * (net - 0.5 * (1 - share) / sharpness[i])
        floor += min(net, 0.0)
    return value, floor


@rough
def _rank(reduced: Floats, loads: Floats, sharpness: Floats, count: int, price: float) -> None:
    """Turn reduced costs into widths of the band: a point is taken below 1/2."""
    for i in range(count):
        reduced[i] = (reduced[i] - price * loads[i]) * sharpness[i]


@rough
def _below(ranks: Floats, count: int, cutoff: float) -> int:
    total = 0
    for i in range(count):
        total += ranks[i] < cutoff
    return total


@rough
def _load_below(ranks: Floats, loads: Floats, count: int, cutoff: float) -> float:
    total = 0.0
    for i in range(count):
        total += loads[i] if ranks[i] < cutoff else 0.0
    return total


@inner
def _cutoff(ranks: Floats, count: int, wanted: float, cutoff: float) -> tuple[float, int]:
    """A rank below which lie about ``wanted`` points, and their number."""
    if wanted >= count:
        return inf, count
    low, high, cutoff = 0.5, inf, min(cutoff, 1e6)
    for _ in range(30):
        found = _below(ranks, count, cutoff)
        if 0.85 * wanted <= found <= 1.25 * wanted:
            return cutoff, found
        low, high = (cutoff, high) if found < wanted else (low, cutoff)
        growth = min(max(wanted / (found + 1), 1.5) ** 2, 100)
        cutoff = cutoff * growth if high == inf else (low * high) ** 0.5
    return cutoff, _below(ranks, count, cutoff)


@rough
def _step(local: FloatTable, shares: Floats, count: int, center: Floats, cell: Floats) -> None:
    """Move a centre past the centroid of what it takes, as far as its cell allows."""
    d, masses, mass = len(center), local[MASS], 1e-100
    for i in range(count):
        shares[i] *= masses[i]
        mass += shares[i]
    for j in range(d):
        values, value, offset = local[COORDINATES + j], center[j], 0.0
        for i in range(count):
            offset += shares[i] * (values[i] - value)
        center[j] = min(max(value + _OVERSHOOT * offset / mass, cell[j]), cell[d + j])
