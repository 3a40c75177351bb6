"""Proves a floor under the reduced cost of each group's clusters, by halving boxes.

The invariant: a cluster's centroid lies in a box on some stack, or else its reduced cost is at least its
group's floor. A box leaves a stack only by being replaced with its two halves, or with a value from
``terms.floor_at`` that the floor does not exceed. So the floors hold once every stack is empty.
Where to halve, and which prices to try, is free.
"""

from math import inf

import numpy as np

from ...._compiled.jit import inner, kernel
from ...._compiled.lanes import LANES, aligned, padded
from ...._compiled.state import Floats, FloatTable, State
from ....typing import FloatArray, IntArray
from ..search.prices import Quote, begin_bids, bid_again
from ..search.shares import settle, spread
from .cloud import Cloud, Groups
from .cuts import Charges, new_charges
from .terms import (
    COORDINATES,
    FARTHEST,
    LOAD,
    MASS,
    REWARD,
    TERM,
    Views,
    charged_floor_at,
    floor_at,
    move,
    narrow,
    survey,
)

TURN = 10**7  # the work of a thread between two looks at the clock
_MAX_VIEWS, _LOWS = 48, 64
_GROUP, _VIEW, _AGE, _PRICE, _DENSITY, _BOX = range(6)  # the columns of a stack


class _Stack(State):
    rows: FloatTable
    height: int
    least: Floats
    most: Floats
    floors: Floats
    tolerance: float
    typical_mass: float
    sharpness: Floats  # for the search for the cuts' charges
    lows: FloatTable  # the latest rows that lowered a floor
    low_count: int
    work: int


class Boxes:
    """One thread's stack of boxes, and its own views of the points."""

    def __init__(
        self, cloud: Cloud, rewards: FloatArray, fees: FloatArray, groups: Groups, tolerance: float
    ) -> None:
        (d, n), width = cloud.columns.shape, padded(len(cloud))
        table = aligned(COORDINATES + d, 4 * width + 2**15 + LANES)
        table[:, n:width] = 0
        table[MASS, :n], table[LOAD, :n], table[REWARD, :n] = cloud.masses, cloud.loads, rewards
        table[COORDINATES:, :n] = cloud.columns
        hull = np.concatenate([groups.cells[:, :d].min(axis=0), groups.cells[:, d:].max(axis=0)])
        self.views = Views(
            table=table,
            box=np.zeros((_MAX_VIEWS, 2 * d)),
            edges=np.tile(cloud.edges, (_MAX_VIEWS, 1)),
            **{name: np.zeros(_MAX_VIEWS, np.int64) for name in ("start", "stop", "moves")},
            **{name: np.zeros(_MAX_VIEWS) for name in ("cap", "size", "total_load")},
        )
        self.views.stop[0], self.views.cap[0], self.views.total_load[0] = width, inf, cloud.loads.sum()
        survey(self.views, 0, hull)
        self.views.size[0] = table[FARTHEST, :n].sum() + 2 * np.abs(rewards).sum()
        self.stack = _Stack(
            rows=np.empty((len(groups) + 64 * d, _BOX + 2 * d)),
            least=groups.least,
            most=groups.most,
            tolerance=tolerance,
            typical_mass=cloud.masses.sum() / groups.counts.sum(),
            sharpness=np.full(n if len(fees) > 1 else 0, n / groups.counts.sum() / (4 * tolerance)),
            lows=np.empty((_LOWS, _BOX + 2 * d)),
            work=30_000 + 4 * n * len(table),
        )
        self.quote, self.charges = Quote(), new_charges(cloud.cuts, fees)

    def __len__(self) -> int:
        return self.stack.height

    def push_cells(self, cells: FloatArray, density: float) -> None:
        for group, cell in enumerate(cells):
            self.stack.rows[len(self)] = group, 0, 0, 0.0, density, *cell
            self.stack.height += 1

    def hand_over(self, idle: "Boxes") -> None:
        """Move the oldest and largest box to an empty stack, which has none of these views but the first."""
        rows, height = self.stack.rows, len(self) - 1
        idle.stack.rows[0], idle.stack.height = rows[0], 1
        idle.stack.rows[0, [_VIEW, _AGE]] = 0, inf
        rows[:height], self.stack.height = rows[1 : height + 1], height

    def take_turn(self, floors: FloatArray) -> int:
        """Examine boxes against a copy of the floors, and return the work."""
        self.stack.floors = floors.copy()
        _examine(self.stack, self.views, self.quote, self.charges)
        work, self.stack.work = self.stack.work, 0
        return work

    def lows(self) -> tuple[FloatArray, IntArray]:
        """The midpoints and groups of the latest boxes that lowered a floor."""
        lows, d = self.stack.lows[: self.stack.low_count], self.views.box.shape[1] // 2
        return (lows[:, _BOX : _BOX + d] + lows[:, _BOX + d :]) / 2, lows[:, _GROUP].astype(np.int64)


@kernel
def _examine(stack: _Stack, views: Views, quote: Quote, charges: Charges) -> None:
    """Take boxes off the stack for one turn."""
    while stack.height > 0 and stack.work < TURN:
        row = stack.rows[stack.height - 1]
        group, view = int(row[_GROUP]), int(row[_VIEW])
        floor = _box_floor(stack, views, row, quote, charges)
        if floor >= stack.floors[group]:
            stack.height -= 1
        else:
            _halve_or_retire(stack, views, row, quote, charges, floor)
        stack.work += 60 + (quote.passes + 2) * (views.stop[view] - views.start[view]) // 5


@inner
def _box_floor(stack: _Stack, views: Views, row: FloatArray, quote: Quote, charges: Charges) -> float:
    group, view = int(row[_GROUP]), int(row[_VIEW])
    quote.least, quote.most = stack.least[group], stack.most[group]
    quote.price, quote.density, quote.passes = row[_PRICE], row[_DENSITY], 0
    move(views, view, row[_BOX:])
    if len(charges.fees) == 1:
        return _best_floor(views, view, TERM, quote, stack.floors[group], 0.0)
    quote.price = _charged_price(stack, views, view, TERM, quote, charges)
    floor, _, quote.mass = charged_floor_at(views, view, charges, quote.price, quote.least, quote.most)
    return floor


@inner
def _halve_or_retire(
    stack: _Stack, views: Views, row: FloatArray, quote: Quote, charges: Charges, floor: float
) -> None:
    """Deal with a box whose floor falls short of its group's."""
    box, goal = row[_BOX:], stack.floors[int(row[_GROUP])]
    d, (side, radius_squared) = len(box) // 2, longest_side(box)
    loss = radius_squared * max(quote.mass, stack.typical_mass)  # what halving could gain
    middle = (box[side] + box[d + side]) / 2
    if loss > stack.tolerance and box[side] < middle < box[d + side] and stack.height < len(stack.rows):
        row[_PRICE], row[_DENSITY] = quote.price, quote.density
        room = max(floor + loss - goal, stack.tolerance)
        if row[_AGE] >= 2 + d // 2 and loss > room * 2 ** (8 / d + 2 / 3):
            _focus(stack, views, row, quote, charges, loss)
        _halve(stack, side, middle)
    else:
        if len(charges.fees) == 1:
            floor = max(floor, _best_floor(views, int(row[_VIEW]), TERM, quote, goal, loss / 20))
        _retire(stack, row, floor)


@inner
def longest_side(box: FloatArray) -> tuple[int, float]:
    """That side, and the box's squared radius."""
    d, side, radius_squared = len(box) // 2, 0, 0.0
    for j in range(d):
        side = j if box[d + j] - box[j] > box[d + side] - box[side] else side
        radius_squared += (box[d + j] - box[j]) ** 2 / 4
    return side, radius_squared


@inner
def _best_floor(views: Views, view: int, row: int, quote: Quote, goal: float, precision: float) -> float:
    """The greatest floor at any of the prices that the search bids."""
    best = -inf
    begin_bids(quote, views.cap[view])
    while True:
        floor, load, quote.mass = floor_at(views, view, row, quote.price, quote.least, quote.most)
        best = floor if floor > best else best
        if not bid_again(quote, load, goal - best, precision):
            return best


@inner
def _charged_price(stack: _Stack, views: Views, view: int, row: int, quote: Quote, charges: Charges) -> float:
    for s in range(len(charges.edges)):
        charges.edges[s] = views.edges[view, s]
    terms, loads = views.table[row][views.start[view] :], views.table[LOAD][views.start[view] :]
    price = settle(charges, terms, loads, stack.sharpness, quote.price, quote.least, quote.most, 0.01)
    stack.work, charges.work, quote.passes = stack.work + charges.work, 0, quote.passes + 8
    if price > views.cap[view]:
        price = views.cap[view]
        spread(charges, price)
    return price


@inner
def _retire(stack: _Stack, row: FloatArray, floor: float) -> None:
    """Take a box that is too small to halve off the stack, and lower its group's floor to its value."""
    group = int(row[_GROUP])
    if floor < stack.floors[group]:
        stack.floors[group] = floor
        for column in range(len(row)):
            stack.lows[stack.low_count % _LOWS, column] = row[column]
        stack.low_count += 1
    stack.height -= 1


@inner
def _halve(stack: _Stack, side: int, middle: float) -> None:
    first, second = stack.rows[stack.height - 1], stack.rows[stack.height]
    d = (len(first) - _BOX) // 2
    if first[_PRICE] != 0:  # The terms rise by about this much.
        first[_PRICE] += 0.75 * (middle - first[_BOX + side]) ** 2
    first[_AGE] += 1
    for column in range(len(first)):
        second[column] = first[column]
    first[_BOX + d + side] = second[_BOX + side] = middle
    stack.height += 1


@inner
def _focus(stack: _Stack, views: Views, row: FloatArray, quote: Quote, charges: Charges, loss: float) -> None:
    """Give a box that has many halvings ahead a view of its own. Boxes below it on the stack use none later
    than its present one, so the next view is free."""
    view, row[_AGE] = int(row[_VIEW]), 0
    width = views.stop[view] - views.start[view]
    if view + 1 < _MAX_VIEWS and views.stop[view] + width <= views.table.shape[1]:
        survey(views, view, row[_BOX:])
        if len(charges.fees) == 1:
            _best_floor(views, view, FARTHEST, quote, inf, loss / 20)
        else:
            price = _charged_price(stack, views, view, FARTHEST, quote, charges)
            quote.above = price + 1 / stack.sharpness[0]
        narrow(views, view, quote.above)
        quote.passes += 10 * len(views.table)
        narrowed = views.stop[view + 1] - views.start[view + 1]
        if narrowed < 0.8 * width or views.size[view + 1] < views.size[view] / 1e3:
            row[_VIEW] = view + 1
