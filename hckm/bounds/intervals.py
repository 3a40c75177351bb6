"""The exact optimum on a line, by dynamic programming over intervals.

Exchanging two points that are out of order keeps every size and does not raise the cost, so under any limits
some optimal partition consists of intervals. A state says how many clusters of each kind (each distinct pair
of limits) cover a prefix of the sorted points. Equal limits are one kind, which makes k + 1 states.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from .._compiled.jit import inner, kernel
from .._compiled.state import FloatCube, Floats, FloatTable, Ints, IntTable, ShortInts, SmallInts
from ..geometry.metric.costs import Weighted
from ..geometry.metric.medians import EXACT, improve_center
from ..geometry.metric.metric import Metric
from ..model.limits import Limits
from ..typing import FloatArray, IntArray

_MAX_POINTS = 2**20
_MAX_STATES = 100_000
_MAX_CELLS = 6e7
_MAX_TABLE_WORK = 1e10
_State = tuple[int, ...]


class _Kinds:
    """The distinct pairs of limits, and the clusters that have each."""

    def __init__(self, limits: Limits) -> None:
        self.limits, self.clusters = zip(*limits.kinds().items(), strict=True)

    def states(self) -> list[_State]:
        """Every state, each after those that lead to it."""
        return list(product(*(range(len(group) + 1) for group in self.clusters)))

    def prefixes(self, n: int) -> list[list[int]]:
        """For each state, the shortest and longest prefix that leaves the other clusters a feasible rest."""
        used = np.array(self.states()) @ np.array(self.limits)
        rest = used[-1] - used
        shortest, longest = np.maximum(used[:, 0], n - rest[:, 1]), np.minimum(used[:, 1], n - rest[:, 0])
        return np.column_stack([shortest, longest]).tolist()


class _Moments(NamedTuple):
    """A disjoint sparse table: sums of x − pivot and of its square, from each point to a pivot beside it.

    Every interval is read about a pivot that lies inside it. Prefix sums would lose every digit of a tight
    cluster that is far from the others.
    """

    sums: FloatCube  # (levels, padded n, 2)
    level: SmallInts  # the highest set bit of each index
    power: float
    values: Floats
    table: FloatTable  # for a power other than 1 or 2: the cost of each interval, by its start and length


class _Row(NamedTuple):
    """The least cost of each prefix in one state, and the start and kind of its last interval."""

    shortest: int
    costs: Floats
    starts: ShortInts
    kinds: SmallInts


def in_reach(n: int, limits: Limits, power: float = 2) -> bool:
    """Whether :func:`best_labels` ends within seconds. With equal limits it does for any k at n = 15,000."""
    kinds = _Kinds(limits)
    if _table_work(n, limits, power) > _MAX_TABLE_WORK:
        return False
    if n > _MAX_POINTS or math.prod(len(group) + 1 for group in kinds.clusters) > _MAX_STATES:
        return False
    cells = sum(longest - shortest + 1 for shortest, longest in kinds.prefixes(n))
    return cells * len(kinds.limits) <= _MAX_CELLS


def work(n: int, limits: Limits, power: float = 2) -> float:
    """About the nanoseconds that :func:`best_labels` takes, for limits that are in reach or all equal."""
    kinds = _Kinds(limits)
    prefixes = kinds.prefixes(n)
    cells = sum(longest - shortest + 1 for shortest, longest in prefixes)
    return (
        3e5
        + len(kinds.limits) * (2e4 * len(prefixes) + 4 * cells * math.log2(n))
        + 600 * n
        + _table_work(n, limits, power)
    )


def _table_work(n: int, limits: Limits, power: float) -> float:
    return 0.0 if power in (1, 2) else 100.0 * n * float(limits.upper.max()) ** 2


def best_labels(values: FloatArray, limits: Limits, power: float = 2) -> IntArray:
    """An optimal partition of n numbers, in O(n log n) time for each state and kind."""
    order = np.argsort(values, kind="stable")
    kinds = _Kinds(limits)
    choices = _fill(_moments(values[order], float(power), int(limits.upper.max())), kinds)
    labels, end = np.empty(len(values), np.int64), len(values)
    state = tuple(map(len, kinds.clusters))
    while end > 0:
        shortest, starts, last_kinds = choices[state]
        start, kind = int(starts[end - shortest]), int(last_kinds[end - shortest])
        labels[order[start:end]] = kinds.clusters[kind][state[kind] - 1]
        state, end = _without(state, kind), start
    return labels


def _without(state: _State, kind: int) -> _State:
    return (*state[:kind], state[kind] - 1, *state[kind + 1 :])


def _fill(moments: _Moments, kinds: _Kinds) -> dict[_State, tuple[int, np.ndarray, np.ndarray]]:
    """The shortest prefix of each state, and the start and kind of the last interval of each prefix."""
    values, stack = moments.values, np.empty((64, 4), np.int64)
    empty, *states = kinds.states()
    rows = {empty: _Row(0, np.zeros(1), np.zeros(1, np.int32), np.zeros(1, np.int8))}
    choices = {}
    for state, (shortest, longest) in zip(states, kinds.prefixes(len(values))[1:], strict=True):
        count = longest - shortest + 1
        row = _Row(shortest, np.full(count, np.inf), np.zeros(count, np.int32), np.zeros(count, np.int8))
        for kind, (least, most) in enumerate(kinds.limits):
            if state[kind]:
                _add_interval(moments, rows[_without(state, kind)], row, kind, least, most, stack)
        if state[0]:
            del rows[_without(state, 0)]  # No later state follows from it.
        rows[state], choices[state] = row, (shortest, row.starts, row.kinds)
    return choices


def _moments(values: FloatArray, power: float, longest: int) -> _Moments:
    levels = max(1, (len(values) - 1).bit_length())
    padded = np.pad(values, (0, 2**levels - len(values)), mode="edge")
    sums = np.empty((levels, 2**levels, 2))
    for level in range(levels):
        blocks = padded.reshape(-1, 2, 2**level)
        offsets = blocks - blocks[:, 1:, :1]
        powers = np.stack([offsets, offsets**2], axis=-1)
        halves = sums[level].reshape(powers.shape)
        halves[:, 0, ::-1] = powers[:, 0, ::-1].cumsum(axis=1)
        halves[:, 1] = powers[:, 1].cumsum(axis=1)
    table = np.zeros((0 if power in (1, 2) else len(values), longest))
    for first in range(len(table)):
        offsets = values[first : first + longest, None] - values[first]
        state = Weighted(
            points=offsets, masses=np.ones(len(offsets)), centers=np.zeros((1, 1)), **Metric(power).fields()
        )
        _search_centers(state, np.arange(len(offsets)), np.empty((3, 1)), table[first], *EXACT)
    return _Moments(sums, (np.frexp(np.arange(2**levels))[1] - 1).astype(np.int8), power, values, table)


@kernel
def _search_centers(
    state: Weighted,
    members: Ints,
    scratch: FloatTable,
    costs: Floats,
    tolerance: float,
    most_steps: int,
) -> None:
    for last in range(1, len(members)):
        costs[last] = improve_center(state, members[: last + 1], 0, scratch, tolerance, most_steps)


@inner
def _sum_above(moments: _Moments, first: int, last: int, base: float) -> float:
    if first == last:
        return moments.values[first] - base
    level = moments.level[first ^ last]
    pivot = moments.values[last >> level << level]
    return moments.sums[level, first, 0] + moments.sums[level, last, 0] + (last - first + 1) * (pivot - base)


@inner
def _interval_cost(moments: _Moments, first: int, last: int) -> float:
    if first == last:
        return 0.0
    if moments.power == 1:  # The upper half less the lower one
        half, base = (last - first + 1) // 2, moments.values[first]
        return _sum_above(moments, last - half + 1, last, base) - _sum_above(
            moments, first, first + half - 1, base
        )
    if moments.power != 2:
        return moments.table[first, last - first]
    sums, level = moments.sums, moments.level[first ^ last]
    total = sums[level, first, 0] + sums[level, last, 0]
    return sums[level, first, 1] + sums[level, last, 1] - total * total / (last - first + 1)


@kernel
def _add_interval(
    moments: _Moments, before: _Row, row: _Row, kind: int, least: int, most: int, stack: IntTable
) -> None:
    """Improve ``row`` by one more interval after ``before``.

    The best start never falls as the end rises (the costs are Monge), so the middle end of a range splits
    the starts that the other ends need to try.
    """
    start_min, start_max = before.shortest, before.shortest + len(before.costs) - 1
    end_min = max(row.shortest, start_min + least)
    end_max = min(row.shortest + len(row.costs) - 1, start_max + most)
    depth = 0
    while end_min <= end_max or depth > 0:
        if end_min > end_max:
            depth -= 1
            end_min, end_max = stack[depth, 0], stack[depth, 1]
            start_min, start_max = stack[depth, 2], stack[depth, 3]
            continue
        end, best, best_start = (end_min + end_max) // 2, np.inf, start_min
        for start in range(max(start_min, end - most), min(start_max, end - least) + 1):
            cost = before.costs[start - before.shortest] + _interval_cost(moments, start, end - 1)
            if cost < best:
                best, best_start = cost, start
        at = end - row.shortest
        if best < row.costs[at]:
            row.costs[at], row.starts[at], row.kinds[at] = best, best_start, kind
        stack[depth, 0], stack[depth, 1] = end + 1, end_max
        stack[depth, 2], stack[depth, 3] = best_start, start_max
        depth += 1
        end_max, start_max = end - 1, best_start
