"""A few dozen neighbouring clusters with their points, and changes to them that can be undone."""

from math import inf

import numpy as np

from ..._compiled.jit import inner
from ..._compiled.lanes import aligned, padded
from ..._compiled.state import Floats, FloatTable, Ints, IntTable, State, zeroed
from ...geometry.duplicates import Merged
from ...geometry.kernels import distance
from ...model.limits import Limits
from ...typing import IntArray

NONE = -1
MOST_LINKS = 4096


class Block(State):
    points: FloatTable
    labels: Ints
    masses: Floats
    loads: Ints
    plain: int  # whether all of both are 1
    own: Floats  # each point's mass times its squared distance to its centroid

    lower: Ints
    upper: Ints
    names: Ints  # whose limits each cluster has by now
    unequal: int
    sizes: Ints
    held: Ints  # the sum of a cluster's loads
    mass: Floats
    members: IntTable
    centers: FloatTable
    panel: FloatTable
    costs: Floats
    # A point whose mass times its squared distance is D adds at least slope · D + offset to a chain that
    # enters the cluster. With weights that is only a guide.
    slopes: Floats
    offsets: Floats

    # The clusters that the present trial has changed, as they were before it.
    n_saved: int
    saved: Ints
    saved_sizes: Ints  # NONE for the others
    saved_members: IntTable
    saved_cost: float

    # A ring of the clusters from whose points chains are still to be sought.
    ring: Ints
    waiting: Ints
    n_entered: int
    n_left: int

    # The search for a chain. A link is a point that was pushed out by the point of the link before it.
    n_links: int
    link_point: Ints
    link_before: Ints
    link_change: Floats  # of the cost of the clusters that the chain has passed through
    n_open: int
    open_links: Ints  # the most promising last
    open_ranks: Floats
    freed: float  # the most that the first point's cluster gains by its leaving
    best_change: float  # of the best chain so far, whose last link's point goes to the cluster best_end
    best_link: int
    best_end: int
    search: int
    reached: Ints  # for each point, the last search that pushed it out
    least_change: Floats
    passed: Ints  # for each cluster, the last link whose chain passes through it

    # The points that a kick has taken out.
    loose: Ints
    keys: Floats

    trials: int
    random: int
    work: int  # in about nanoseconds


def new_block(data: Merged, labels: IntArray, limits: Limits, most: int, seed: int) -> Block:
    """No cluster can have more than ``most`` points."""
    points, k = np.array(data.points), len(limits)
    n, d = points.shape
    panel, tables = aligned(d + 2, padded(k)), np.empty((2, k, min(n, most)), np.int64)
    panel[:] = inf
    return Block(
        points=points,
        labels=labels,
        masses=np.ones(n) if data.masses is None else data.masses / data.masses.mean(),
        loads=data.units,
        plain=data.masses is None and data.loads is None,
        lower=limits.lower.copy(),
        upper=limits.upper.copy(),
        names=np.arange(k),
        unequal=limits.unequal,
        members=tables[0],
        saved_members=tables[1],
        saved_sizes=np.full(k, NONE),
        centers=np.empty((k, d)),
        panel=panel[:d],
        slopes=panel[d],
        offsets=panel[d + 1],
        **zeroed("costs mass", k, np.float64),
        random=seed,
        **zeroed("sizes held saved ring waiting passed", k),
        **zeroed("reached loose", n),
        **zeroed("own least_change keys", n, np.float64),
        **zeroed("link_point link_before open_links", MOST_LINKS),
        **zeroed("link_change open_ranks", MOST_LINKS, np.float64),
    )


@inner
def uniform(block: Block) -> float:
    """The next number in [0, 1), from Knuth's linear congruential generator."""
    state = np.uint64(block.random) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    block.random = np.int64(state)  # type: ignore[assignment]
    return float(state >> np.uint64(11)) * 2.0**-53


@inner
def recenter(block: Block, j: int) -> None:
    """Take up the present members of a cluster, which has at least one."""
    points, masses, size, first = block.points, block.masses, block.sizes[j], block.members[j, 0]
    mass, held = float(size), size
    if not block.plain:
        mass, held = 0.0, 0
        for i in block.members[j, :size]:
            mass, held = mass + masses[i], held + block.loads[i]
    for f in range(points.shape[1]):
        total = 0.0
        for at in range(1, size):
            i = block.members[j, at]
            total += masses[i] * (points[i, f] - points[first, f])
        block.centers[j, f] = block.panel[f, j] = points[first, f] + total / mass
    cost = widest = 0.0
    for at in range(size):
        i = block.members[j, at]
        block.labels[i], block.own[i] = j, masses[i] * distance(points, i, block.centers, j)
        cost, widest = cost + block.own[i], max(widest, block.own[i])
    block.costs[j], block.mass[j], block.held[j] = cost, mass, held
    # From d(x, y) ≤ 1.5·d(x, c) + 3·d(y, c). A lone point is replaced for free, but that helps only nearby.
    block.slopes[j] = 1 - 1.5 / size if size > 1 else 1 / 16
    block.offsets[j] = -3 * widest / size
    block.work += 20 + size * (4 + points.shape[1])


@inner
def enqueue(block: Block, j: int) -> None:
    if not block.waiting[j]:
        block.waiting[j], block.ring[block.n_entered % len(block.ring)] = 1, j
        block.n_entered += 1


@inner
def touch(block: Block, j: int) -> None:
    """Call before a cluster changes."""
    enqueue(block, j)
    if block.saved_sizes[j] == NONE:
        block.saved[block.n_saved], block.saved_sizes[j] = j, block.sizes[j]
        block.n_saved += 1
        block.saved_cost += block.costs[j]
        for at in range(block.sizes[j]):
            block.saved_members[j, at] = block.members[j, at]


@inner
def put(block: Block, i: int, j: int) -> None:
    touch(block, j)
    block.members[j, block.sizes[j]] = i
    block.sizes[j] += 1
    recenter(block, j)


@inner
def take(block: Block, i: int, j: int) -> None:
    """The cluster must be recentred afterwards."""
    touch(block, j)
    block.sizes[j] -= 1
    for at in range(block.sizes[j]):
        if block.members[j, at] == i:
            block.members[j, at] = block.members[j, block.sizes[j]]


@inner
def fits(block: Block, j: int, change: int) -> bool:
    """Whether a cluster is within its limits after its load has changed by so much."""
    return bool(block.lower[j] <= block.held[j] + change <= block.upper[j])


@inner
def trial_change(block: Block) -> float:
    total = 0.0
    for at in range(block.n_saved):
        total += block.costs[block.saved[at]]
    return total - block.saved_cost


@inner
def end_trial(block: Block, keep: bool) -> None:
    for place in range(block.n_saved):
        j = block.saved[place]
        if not keep:
            block.sizes[j] = block.saved_sizes[j]
            for at in range(block.sizes[j]):
                block.members[j, at] = block.saved_members[j, at]
            recenter(block, j)
        block.saved_sizes[j] = NONE
    block.n_saved, block.saved_cost = 0, 0.0
