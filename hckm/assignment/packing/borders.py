"""The points worth exchanging: for each pair of clusters, those of either that would do well in the other."""

from contextlib import suppress

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import Floats, Ints, IntTable, State
from ...clock import Clock, OutOfTime
from ...geometry.groups import neighbourhoods
from ...geometry.index import CenterIndex
from ...geometry.metric.metric import Metric
from ...typing import IntArray
from .exchanges import NONE, Partition, cost_at, keep_least, random_bits

_CHOICES = 8
_ENTRIES_PER_POINT, _SPARE_ENTRIES = 3, 50_000
_MOST_TO_MEASURE = 32  # clusters. Of more, a point looks only at those that its neighbours know.


class Borders(State):
    # Border t lies between the clusters ends[t], and has the points members[start[t]:start[t + 1]].
    count: int
    ends: IntTable
    start: Ints
    members: Ints

    # An entry is a point and the two clusters of a border. The second table is for sorting them.
    entries: IntTable
    sorted: IntTable
    counts: Ints


def borders_for(part: Partition) -> Borders:
    n, k = part.nobody, len(part.upper)
    room = min(n * part.choices.shape[1], _ENTRIES_PER_POINT * n + _SPARE_ENTRIES)
    most = min(room, k * k)
    return Borders(
        ends=np.empty((most, 2), np.int64),
        start=np.empty(most + 1, np.int64),
        members=np.empty(room, np.int64),
        entries=np.empty((room, 3), np.int64),
        sorted=np.empty((room, 3), np.int64),
        counts=np.empty(k + 1, np.int64),
    )


def first_choices(part: Partition, metric: Metric, clock: Clock) -> IntArray:
    """Each point's cheapest clusters. If there is no time to find them, some clusters near its own."""
    n, k = part.nobody, len(part.upper)
    if k <= _CHOICES:
        return np.tile(np.arange(k), (n, 1))
    with suppress(OutOfTime):
        rates = part.masses[:n] / np.maximum(part.loads[:n], 1e-9)
        index = CenterIndex(part.centers, rates, clock, metric)
        return index.cheapest(part.points[:n], _CHOICES, part.prices).centers
    line = np.concatenate(neighbourhoods(part.centers, 8 * _CHOICES, np.random.default_rng(0)))
    near: IntArray = line[(line.argsort()[part.labels[:n], None] + np.arange(_CHOICES) - _CHOICES // 2) % k]
    return near


@inner
def _priced(part: Partition, i: int, a: int) -> float:
    return cost_at(part, i, a) + part.loads[i] * part.prices[a]


@kernel
def renew_choices(part: Partition, blur: float, keys: Floats, seen: Ints, last: Ints) -> None:
    """Keep the cheapest of a point's choices, and of those of two points in the clusters around it.

    The ranking is blurred by so many typical costs. Otherwise all the points of a dense spot would choose the
    few clusters of least price. ``seen`` and ``last`` have an entry for each cluster.
    """
    k, (n, width), old = len(part.upper), part.choices.shape, last[len(part.upper) :]
    for i in range(n):
        seen[part.labels[i]], last[part.labels[i]] = NONE, i
    for i in range(n):
        a, count = part.labels[i], 0
        spread, choices = blur * part.scales[a] / 2**48, part.choices[i]
        mate, neighbour = last[a], last[choices[random_bits(part) % width]]
        for at in range(width):
            old[at], old[width + at] = choices[at], part.choices[mate, at]
            old[2 * width + at] = part.choices[neighbour, at]
        old[3 * width], last[a] = a, i
        for at in range(k if k <= _MOST_TO_MEASURE else 3 * width + 1):
            b = at if k <= _MOST_TO_MEASURE else old[at]
            if seen[b] != i:
                seen[b] = i
                count = keep_least(keys, choices, count, _priced(part, i, b) + spread * random_bits(part), b)
    part.work += n * 2 * width * (12 + part.points.shape[1] // 4)


@inner
def _sort(borders: Borders, given: IntTable, wanted: IntTable, used: int, column: int) -> None:
    """A stable counting sort of the entries."""
    counts = borders.counts
    for a in range(len(counts)):
        counts[a] = 0
    for entry in range(used):
        counts[given[entry, column] + 1] += 1
    for a in range(1, len(counts)):
        counts[a] += counts[a - 1]
    for entry in range(used):
        at = counts[given[entry, column]]
        counts[given[entry, column]] += 1
        wanted[at, 0], wanted[at, 1], wanted[at, 2] = given[entry, 0], given[entry, 1], given[entry, 2]


@inner
def survey(part: Partition, borders: Borders, margin: float, reach: float) -> None:
    """Group the points by border. A point counts if the other cluster costs it less than ``margin`` typical
    costs more.

    Whole points stray further from their cheapest cluster the coarser they are. So the margin grows by
    ``reach`` times the cost of a point, times the point's share of its cluster.
    """
    (n, width), entries, used = part.choices.shape, borders.entries, 0
    for i in range(n):
        a = part.labels[i]
        share = max(1 / part.count[a], part.loads[i] / (part.load[a] + 1))
        bar, spread = _priced(part, i, a) + margin * part.scales[a], part.spent[a] / part.count[a]
        for b in part.choices[i]:
            if b in (a, NONE) or used + (n - i) > len(entries):  # Each later point keeps room for one entry.
                continue
            if _priced(part, i, b) <= bar + reach * share * max(
                spread, part.spent[b] / max(part.count[b], 1)
            ):
                entries[used, 0], entries[used, 1], entries[used, 2] = i, min(a, b), max(a, b)
                used += 1
    _sort(borders, entries, borders.sorted, used, 2)
    _sort(borders, borders.sorted, entries, used, 1)
    borders.count = 0
    for at in range(used):
        if at == 0 or entries[at, 1] != entries[at - 1, 1] or entries[at, 2] != entries[at - 1, 2]:
            borders.ends[borders.count, 0], borders.ends[borders.count, 1] = entries[at, 1], entries[at, 2]
            borders.start[borders.count] = at
            borders.count += 1
        borders.members[at] = entries[at, 0]
    borders.start[borders.count] = used
    part.work += n * width * (5 + part.points.shape[1] // 4) + 10 * used
