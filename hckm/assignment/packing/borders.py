"""The points worth exchanging: for each pair of clusters, those of either that would do well in the other."""

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import Floats, Ints, IntTable, State
from ...geometry.kernels import distance
from .exchanges import Partition, keep_least

_CHOICES = 8
_ENTRIES_PER_POINT, _SPARE_ENTRIES = 3, 50_000


class Borders(State):
    choices: IntTable  # each point's cheapest clusters, at the prices of the last shortlisting
    keys: Floats

    # Border t lies between the clusters ends[t], and has the points members[start[t]:start[t + 1]].
    count: int
    ends: IntTable
    start: Ints
    members: Ints

    border_of: IntTable  # 1 + the border of two clusters, or 0. All 0 between calls.
    entries: IntTable  # (point, border), before they are grouped


def borders_for(part: Partition) -> Borders:
    n, k = part.nobody, len(part.upper)
    width = min(k, _CHOICES)
    room = min(n * width, _ENTRIES_PER_POINT * n + _SPARE_ENTRIES)
    most = min(room, k * k)
    return Borders(
        choices=np.empty((n, width), np.int64),
        keys=np.empty(width),
        ends=np.empty((most, 2), np.int64),
        start=np.empty(most + 1, np.int64),
        members=np.empty(room, np.int64),
        border_of=np.zeros((k, k), np.int64),
        entries=np.empty((room, 2), np.int64),
    )


@inner
def _priced(part: Partition, i: int, a: int) -> float:
    return part.masses[i] * distance(part.points, i, part.centers, a) + part.loads[i] * part.prices[a]


@kernel
def shortlist(part: Partition, borders: Borders, first: int, stop: int) -> None:
    """Find the cheapest clusters of some points, in O(k·d) time each."""
    k, d = part.centers.shape
    for i in range(first, stop):
        count, choices, bar = 0, borders.choices[i], np.inf
        for a in range(k):
            key = _priced(part, i, a)
            if key < bar or count < len(choices):
                count = keep_least(borders.keys, choices, count, key, a)
                bar = borders.keys[count - 1]
    part.work += (stop - first) * (k * (2 + d // 2) + 100)


@inner
def survey(part: Partition, borders: Borders, margin: float, reach: float) -> None:
    """Group the points by border. A point counts if the other cluster costs it less than ``margin`` more.

    Whole points stray further from their cheapest cluster the coarser they are. So the margin grows by
    ``reach`` times the cost of a point, times the point's share of its cluster.
    """
    n, width = borders.choices.shape
    borders.count = used = 0
    for i in range(n):
        a = part.labels[i]
        share = max(1 / part.count[a], part.loads[i] / (part.load[a] + 1))
        bar, spread = _priced(part, i, a) + margin, part.spent[a] / part.count[a]
        for b in borders.choices[i]:
            if b == a or used + (n - i) > len(borders.members):  # Each later point keeps room for one entry.
                continue
            if _priced(part, i, b) > bar + reach * share * max(spread, part.spent[b] / max(part.count[b], 1)):
                continue
            low, high = min(a, b), max(a, b)
            if borders.border_of[low, high] == 0:
                borders.ends[borders.count, 0], borders.ends[borders.count, 1] = low, high
                borders.start[borders.count] = 0
                borders.count += 1
                borders.border_of[low, high] = borders.count
            border = borders.border_of[low, high] - 1
            borders.entries[used, 0], borders.entries[used, 1] = i, border
            borders.start[border] += 1
            used += 1
    total = 0
    for border in range(borders.count):
        borders.border_of[borders.ends[border, 0], borders.ends[border, 1]] = 0
        total += borders.start[border]
        borders.start[border] = total
    borders.start[borders.count] = total
    for entry in range(used):
        border = borders.entries[entry, 1]
        borders.start[border] -= 1
        borders.members[borders.start[border]] = borders.entries[entry, 0]
    part.work += n * width * (5 + part.points.shape[1] // 2) + 10 * used
