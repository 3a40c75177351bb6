"""What the repair knows of each cluster: its points, its neighbours, and how far it is from room."""

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import Ints, IntTable, State, zeroed
from .exchanges import NONE, Partition, breach

_ENOUGH_NEIGHBOURS, _MOST_NEIGHBOURS = 8, 16


class Rosters(State):
    # The points of each cluster that have a load, as a doubly linked list.
    head: Ints
    after: Ints
    before: Ints

    # Those of cluster a are neighbours[first[a]:first[a + 1]].
    first: Ints
    neighbours: Ints

    # Row 0 is for room to take load, and row 1 for load to spare.
    hops: IntTable
    nearest_room: IntTable
    queue: Ints


def rosters_of(part: Partition) -> Rosters:
    """Two clusters are neighbours if the points of either rank the other high among their choices."""
    n, k = part.nobody, len(part.upper)
    tables = {name: np.zeros((2, k), np.int64) for name in ("hops", "nearest_room")}
    rosters = Rosters(head=np.full(k, NONE), **zeroed("after before", n), queue=np.full(k, NONE), **tables)
    chosen = np.full((k, _MOST_NEIGHBOURS), NONE)
    _enrol(part, rosters, chosen)
    a, b = np.nonzero(chosen != NONE)[0], chosen[chosen != NONE]
    pairs = np.sort(np.concatenate([a * k + b, b * k + a]))
    pairs = pairs[np.diff(pairs, prepend=NONE) > 0]
    rosters.first, rosters.neighbours = pairs.searchsorted(k * np.arange(k + 1)), pairs % k
    return rosters


@inner
def _link(rosters: Rosters, i: int, a: int) -> None:
    rosters.before[i], rosters.after[i] = NONE, rosters.head[a]
    if rosters.head[a] != NONE:
        rosters.before[rosters.head[a]] = i
    rosters.head[a] = i


@kernel
def _enrol(part: Partition, rosters: Rosters, chosen: IntTable) -> None:
    for i in range(part.nobody):
        if part.loads[i] > 0:
            _link(rosters, i, part.labels[i])
    seen = rosters.queue
    for a in range(len(chosen)):
        seen[a] = a
        count = 0
        for rank in range(part.choices.shape[1]):
            i = rosters.head[a] if count < _ENOUGH_NEIGHBOURS else NONE
            while i != NONE and count < _MOST_NEIGHBOURS:
                b = part.choices[i, rank]
                if seen[b] != a:
                    seen[b], chosen[a, count] = a, b
                    count += 1
                i = rosters.after[i]


@inner
def move(rosters: Rosters, i: int, a: int, b: int) -> None:
    if i == len(rosters.after):  # Nobody
        return
    before, after = rosters.before[i], rosters.after[i]
    if before == NONE:
        rosters.head[a] = after
    else:
        rosters.after[before] = after
    if after != NONE:
        rosters.before[after] = before
    _link(rosters, i, b)


@inner
def count_hops(part: Partition, rosters: Rosters) -> None:
    """A breadth-first search from the clusters with room for half the mean breach, or with the most."""
    k, queue, missed, most = len(part.upper), rosters.queue, 0.0, 0
    for a in range(k):
        missed += breach(part, a, part.load[a])
    for side in range(2):
        hops, nearest, count, done, most = rosters.hops[side], rosters.nearest_room[side], 0, 0, 0
        for a in range(k):
            hops[a] = part.load[a] - part.lower[a] if side else part.upper[a] - part.load[a]
            most = max(most, hops[a])
        enough = min(most, 0.5 * missed / part.broken)
        for a in range(k):
            hops[a], nearest[a] = 0 if hops[a] >= enough else NONE, a
            if hops[a] == 0:
                queue[count], count = a, count + 1
        while done < count:
            a, done = queue[done], done + 1
            for b in rosters.neighbours[rosters.first[a] : rosters.first[a + 1]]:
                if hops[b] == NONE:
                    hops[b], nearest[b], queue[count], count = hops[a] + 1, nearest[a], b, count + 1
        for a in range(k if count else 0):
            if hops[a] == NONE:
                hops[a], nearest[a] = hops[queue[count - 1]] + 1, queue[a % count]
    part.work += 8 * len(rosters.neighbours)
