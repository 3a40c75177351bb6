"""The inequality behind the bound over centres, and its margin for rounding.

Give point x, of mass w and load q, a reward λ. For a box from a to b its *term* is

    t = w · Σ_j (x_j − a_j)(x_j − b_j) − λ.

Take any cluster whose centroid is in the box and whose load is from l to u, and any *price* θ. Then

    the cluster's cost less its rewards  ≥  Σ_x min(0, t − θq) + min(θl, θu).

With cuts, each cluster also pays a cut's *fee* on its excess, which is at least any charge η up to the fee
times the load that it takes from the cut's set, less η times the threshold.

A *view* is a range of columns in the table: the points that can add to this sum anywhere inside one box, at
prices up to the view's cap. Columns that pad a view are zero, and add nothing.
"""

from ...._compiled.jit import inner, kernel
from ...._compiled.lanes import LANES, lane_sum, load, minimum, splat, where
from ...._compiled.state import Floats, FloatTable, Ints, IntTable, State
from .cuts import Charges

MASS, LOAD, REWARD, TERM, NEAREST, FARTHEST, COORDINATES = range(7)  # the rows of the table
ROUNDING = 32 * 2.0**-52


class Views(State):
    table: FloatTable
    start: Ints
    stop: Ints
    edges: IntTable  # where each set's points begin, counted from the start
    cap: Floats
    box: FloatTable  # the box that the row TERM is for
    size: Floats  # the sum of the terms' greatest magnitudes
    total_load: Floats
    moves: Ints  # how often the terms were updated


@inner
def floor_at(
    views: Views, view: int, row: int, price: float, least: float, most: float
) -> tuple[float, float, float]:
    """The inequality's right side less its rounding error, and the load and mass of the points in the sum."""
    table, start, stop = views.table, views.start[view], views.stop[view]
    price = min(price, views.cap[view])
    zero = values = loads = masses = splat(0.0)
    for i in range(start, stop, LANES):
        demand = load(table, (LOAD, i))
        reduced = load(table, (row, i)) - price * demand
        taken = reduced < zero
        values += minimum(reduced, zero)
        loads += where(taken, demand, zero)
        masses += where(taken, load(table, (MASS, i)), zero)
    operations = views.moves[view] + len(table) + stop - start
    margin = ROUNDING * operations * (views.size[view] + abs(price) * (views.total_load[view] + most))
    return lane_sum(values) + min(price * least, price * most) - margin, lane_sum(loads), lane_sum(masses)


@inner
def charge(charges: Charges, terms: Floats, loads: Floats, result: Floats) -> float:
    """Add the charges of the cuts around each point to its term, and return what they give back."""
    top, refund = len(charges.parents) - 1, 0.0
    for s in range(top, -1, -1):
        charged = min(max(charges.charged[s], 0.0), charges.fees[s]) if s < top else 0.0
        around = charges.discounts[charges.parents[s]] if s < top else 0.0
        discount = charges.discounts[s] = charged + around
        refund += charged * charges.thresholds[s]
        for i in range(charges.edges[s], charges.edges[s + 1]):
            result[i] = terms[i] + discount * loads[i]
    return refund


@inner
def charged_floor_at(
    views: Views, view: int, charges: Charges, price: float, least: float, most: float
) -> tuple[float, float, float]:
    """:func:`floor_at` with cuts, whose edges must be the view's. It overwrites the row FARTHEST."""
    table, start, stop, fees = views.table, views.start[view], views.stop[view], 0.0
    for i in range(start + charges.edges[-1], stop):
        table[FARTHEST, i] = 0.0
    refund = charge(charges, table[TERM][start:stop], table[LOAD][start:stop], table[FARTHEST][start:stop])
    floor, load, mass = floor_at(views, view, FARTHEST, price, least, most)
    for fee in charges.fees:
        fees += fee
    margin = ROUNDING * (len(charges.fees) + stop - start) * (refund + fees * views.total_load[view])
    return floor - refund - margin, load, mass


@inner
def move(views: Views, view: int, box: Floats) -> None:
    """Update the terms for another box inside the view's. Each side that differs takes one pass."""
    d, start, stop = len(box) // 2, views.start[view], views.stop[view]
    old, terms, masses = views.box[view], views.table[TERM][start:stop], views.table[MASS][start:stop]
    for j in range(d):
        low, high = box[j], box[d + j]
        if low != old[j] or high != old[d + j]:
            slope, offset = (old[j] - low) + (old[d + j] - high), (low - old[j]) * (old[d + j] - low)
            values = views.table[COORDINATES + j][start:stop]
            for i in range(len(terms)):
                terms[i] += masses[i] * (slope * (values[i] - low) + offset)
            old[j], old[d + j] = low, high
            views.moves[view] += 1


@kernel
def survey(views: Views, view: int, box: Floats) -> None:
    """Compute each point's term afresh, and the least and greatest that it can be for boxes inside."""
    d, table, start, stop = len(box) // 2, views.table, views.start[view], views.stop[view]
    terms, nearest = table[TERM][start:stop], table[NEAREST][start:stop]
    farthest = table[FARTHEST][start:stop]
    masses, rewards = table[MASS][start:stop], table[REWARD][start:stop]
    for i in range(len(terms)):
        terms[i] = nearest[i] = farthest[i] = -rewards[i]
    for j in range(d):
        values, low, high = table[COORDINATES + j][start:stop], box[j], box[d + j]
        for i in range(len(terms)):
            a, b = values[i] - low, values[i] - high
            terms[i] += masses[i] * (a * b)
            nearest[i] += masses[i] * min(a * b, min(a * a, b * b))
            farthest[i] += masses[i] * max(a * a, b * b)
        views.box[view, j], views.box[view, d + j] = low, high
    views.moves[view] = 0


@inner
def narrow(views: Views, view: int, cap: float) -> None:
    """After a survey, fill the next view with the points that can be below zero at prices up to ``cap``."""
    table, cap = views.table, min(cap, views.cap[view])
    first = kept = views.stop[view]
    size = total_load = 0.0
    start, edges = views.start[view], views.edges
    for s in range(edges.shape[1] - 1):
        for i in range(start + edges[view, s], start + edges[view, s + 1]):
            magnitude = table[FARTHEST, i] + 2 * abs(table[REWARD, i])
            offered = cap * table[LOAD, i] if table[LOAD, i] > 0 else 0.0
            if table[NEAREST, i] - offered < ROUNDING * len(table) * (magnitude + abs(offered)):
                for row in range(len(table)):
                    table[row, kept] = table[row, i]
                kept, size, total_load = kept + 1, size + magnitude, total_load + table[LOAD, i]
        edges[view + 1, s + 1] = kept - first
    while kept % LANES:
        for row in range(len(table)):
            table[row, kept] = 0.0
        kept += 1
    inside = view + 1
    views.start[inside], views.stop[inside], views.cap[inside], views.moves[inside] = first, kept, cap, 0
    views.size[inside], views.total_load[inside] = size, total_load
    for j in range(views.box.shape[1]):
        views.box[inside, j] = views.box[view, j]
