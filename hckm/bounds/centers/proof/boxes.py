"""Proves a floor under the reduced cost of each group's clusters, by halving boxes.

The invariant: a cluster's centroid lies in a box on some stack, or else its reduced cost is at least its
group's floor. A box leaves a stack only by being replaced with its two halves, or with a value from
``terms.floor_at`` that the floor does not exceed. So the floors hold once every stack is empty.
"""

from collections.abc import Generator
from dataclasses import dataclass
from math import inf

import numpy as np

from ...._compiled.jit import inner, kernel
from ...._compiled.lanes import LANES, aligned, padded
from ...._compiled.state import Floats, FloatTable, State
from ...._compiled.threads import run_each
from ....budget import Effort
from ....typing import FloatArray, IntArray
from ..search.prices import Quote, best_floor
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
    move,
    narrow,
    survey,
)

_WORKERS = 4  # Each has a stack. Their number is fixed, so that the threads do not change the result.
_TURN = 10**7  # the work of a worker between two looks at the clock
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


@dataclass(frozen=True, eq=False)
class Floors:
    """The floor of each group, and the midpoints and groups of some boxes that fell short of the targets."""

    values: FloatArray
    low_centers: FloatArray
    low_groups: IntArray


def prove_floors(
    cloud: Cloud,
    rewards: FloatArray,
    fees: FloatArray,
    groups: Groups,
    targets: FloatArray,
    tolerance: float,
    effort: Effort,
) -> Generator[None, None, Floors]:
    """Floors that meet their targets, or are within about ``tolerance`` of the least reduced cost.

    It yields after each turn.
    """
    d = len(cloud.columns)
    if not all(np.isfinite(values).all() for values in (rewards, fees, targets)):
        raise FloatingPointError("The search for rewards has diverged.")
    workers = [_Worker(cloud, rewards, fees, groups, tolerance)]
    density = float(cloud.loads.sum() ** 2 / groups.counts.sum() / (np.abs(rewards).sum() + tolerance))
    for group, cell in enumerate(groups.cells):
        workers[0].push(np.array([group, 0, 0, 0.0, density, *cell]))
    floors = targets.copy()
    while busy := [worker for worker in workers if worker.stack.height]:
        for worker in busy:
            worker.stack.floors = floors.copy()
        effort.after(sum(run_each(_Worker.turn, busy, _TURN * len(busy))))
        floors = np.min([worker.stack.floors for worker in busy], axis=0)
        while (fullest := max(busy, key=lambda worker: worker.stack.height)).stack.height > 1:
            idle = [worker for worker in workers if not worker.stack.height]
            if not idle and len(workers) == _WORKERS:
                break
            if not idle:
                workers.append(_Worker(cloud, rewards, fees, groups, tolerance))
            (idle or workers)[-1].push(fullest.give_up_oldest())
        yield None
    lows = np.vstack([worker.stack.lows[: worker.stack.low_count] for worker in workers])
    midpoints = (lows[:, _BOX : _BOX + d] + lows[:, _BOX + d :]) / 2
    return Floors(floors, midpoints, lows[:, _GROUP].astype(np.int64))


class _Worker:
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
        _survey_all(self.views, hull)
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

    def push(self, row: FloatArray) -> None:
        self.stack.rows[self.stack.height] = row
        self.stack.height += 1

    def give_up_oldest(self) -> FloatArray:
        """The largest box. Another worker has none of this one's views but the first."""
        rows, height = self.stack.rows, self.stack.height - 1
        oldest = rows[0].copy()
        rows[:height], self.stack.height = rows[1 : height + 1], height
        oldest[_VIEW], oldest[_AGE] = 0, inf
        return oldest

    def turn(self) -> int:
        _examine(self.stack, self.views, self.quote, self.charges)
        work, self.stack.work = self.stack.work, 0
        return work


@kernel
def _survey_all(views: Views, box: FloatArray) -> None:
    survey(views, 0, box)


@kernel
def _examine(stack: _Stack, views: Views, quote: Quote, charges: Charges) -> None:
    """Take boxes off the stack for one turn."""
    d, plain = views.box.shape[1] // 2, len(charges.fees) == 1
    while stack.height > 0 and stack.work < _TURN:
        row = stack.rows[stack.height - 1]
        group, view, box = int(row[_GROUP]), int(row[_VIEW]), row[_BOX:]
        quote.least, quote.most = stack.least[group], stack.most[group]
        quote.price, quote.density, quote.passes = row[_PRICE], row[_DENSITY], 0
        move(views, view, box)
        if plain:
            floor = best_floor(views, view, TERM, quote, stack.floors[group], 0.0)
        else:
            quote.price = _charged_price(stack, views, view, TERM, quote, charges)
            floor, _, quote.mass = charged_floor_at(
                views, view, charges, quote.price, quote.least, quote.most
            )
        if floor >= stack.floors[group]:
            stack.height -= 1
        else:
            side, radius_squared = 0, 0.0
            for j in range(d):
                side = j if box[d + j] - box[j] > box[d + side] - box[side] else side
                radius_squared += (box[d + j] - box[j]) ** 2 / 4
            loss = radius_squared * max(quote.mass, stack.typical_mass)  # what halving could gain
            middle = (box[side] + box[d + side]) / 2
            if (
                loss > stack.tolerance
                and box[side] < middle < box[d + side]
                and stack.height < len(stack.rows)
            ):
                row[_PRICE], row[_DENSITY] = quote.price, quote.density
                room = max(floor + loss - stack.floors[group], stack.tolerance)
                if row[_AGE] >= 2 + d // 2 and loss > room * 2 ** (8 / d + 2 / 3):
                    _focus(stack, views, row, quote, charges, loss)
                _halve(stack, side, middle)
            else:
                if plain:
                    floor = max(floor, best_floor(views, view, TERM, quote, stack.floors[group], loss / 20))
                _settle(stack, row, floor)
        stack.work += 60 + (quote.passes + 2) * (views.stop[view] - views.start[view]) // 5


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
def _settle(stack: _Stack, row: FloatArray, floor: float) -> None:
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
            best_floor(views, view, FARTHEST, quote, inf, loss / 20)
        else:
            quote.above = (
                _charged_price(stack, views, view, FARTHEST, quote, charges) + 1 / stack.sharpness[0]
            )
        narrow(views, view, quote.above)
        quote.passes += 10 * len(views.table)
        if (
            views.stop[view + 1] - views.start[view + 1] < 0.8 * width
            or views.size[view + 1] < views.size[view] / 1e3
        ):
            row[_VIEW] = view + 1
