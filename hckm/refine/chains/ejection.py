"""Ejection chains: a point takes the place of one in another cluster, which takes the place of a third, …

A chain ends in the place that its first point left, or in a cluster with room. It passes through no cluster
twice, so its change of cost is exact, with the shift of every centroid. In a cluster of m points with the
centroid c, putting x in the place of y changes the cost by

    d(x, c) − d(y, c) − d(x, y) / m.

With masses, :func:`_replacing` has the formula. With loads, each cluster must stay within its limits.
As in Lin and Kernighan's search for tours, a chain is followed only while it has gained so far.
"""

from ..._compiled.jit import inner
from ..._compiled.lanes import LANES, add_square, load, lowest_bit, splat
from ...geometry.kernels import distance
from .block import MOST_LINKS, NONE, Block, fits, put, recenter, take

_ROUNDING = 1e-9  # of the costs of the clusters in a chain
_PULL = 0.05  # how much a link is ranked by the cost of closing its chain now, and not by its gain


@inner
def _replacing(block: Block, j: int, x: int, there: float, y: int) -> float:
    """What ``x`` in the place of ``y`` adds to the cost. ``there`` is what it would pay at the centroid."""
    apart, plain = distance(block.points, x, block.points, y), there - block.own[y]
    if block.plain:
        return plain - apart / block.mass[j]
    coming, leaving = block.masses[x], block.masses[y]
    mass = max(block.mass[j] - leaving, 0.0) + coming
    return plain - (coming * leaving * apart + (coming - leaving) * plain) / mass


@inner
def _apply(block: Block, link: int, end: int) -> None:
    """The point of ``link`` goes to cluster ``end``, and each before it to the place of the next."""
    start, earlier = block.labels[block.link_point[0]], link
    while earlier != NONE:
        take(block, block.link_point[earlier], block.labels[block.link_point[earlier]])
        earlier = block.link_before[earlier]
    while link != NONE:
        left = block.labels[block.link_point[link]]
        put(block, block.link_point[link], end)
        link, end = block.link_before[link], left
    recenter(block, start)


@inner
def _offer(block: Block, room: int, link: int, rank: float) -> None:
    """Keep the link among the ``room`` most promising."""
    links, ranks, n_open = block.open_links, block.open_ranks, block.n_open
    if n_open < room:
        at, block.n_open = n_open, n_open + 1
        while at > 0 and ranks[at - 1] < rank:
            links[at], ranks[at], at = links[at - 1], ranks[at - 1], at - 1
    else:
        at = 0
        while at + 1 < n_open and ranks[at + 1] > rank:
            links[at], ranks[at], at = links[at + 1], ranks[at + 1], at + 1
    links[at], ranks[at] = link, rank


@inner
def _push_out(block: Block, link: int, y: int, change: float, lead: float, breadth: int) -> None:
    """Add the link of ``y`` after ``link``, if it closes the best chain or promises enough."""
    points, first, new = block.points, block.link_point[0], block.n_links
    home = block.labels[first]
    block.reached[y], block.least_change[y] = block.search, change
    block.link_point[new], block.link_before[new], block.link_change[new] = y, link, change
    back = block.masses[y] * distance(points, y, block.centers, home)
    closed = change + _replacing(block, home, y, back, first)
    rank = lead + _PULL * (closed - lead)
    block.work += 20 + 2 * points.shape[1]
    if closed < block.best_change and fits(block, home, block.loads[y] - block.loads[first]):
        block.best_change, block.best_link, block.best_end, block.n_links = closed, new, home, new + 1
    elif block.n_open < breadth or (block.n_open > 0 and rank < block.open_ranks[0]):
        _offer(block, breadth, new, rank)
        block.n_links += 1


@inner
def _enter(block: Block, link: int, j: int, may_shrink: bool, breadth: int) -> None:
    """Try the link's point in cluster ``j``: as one more, and in the place of each member."""
    points, own, x, size, freed = block.points, block.own, block.link_point[link], block.sizes[j], block.freed
    there, load = block.masses[x] * distance(points, x, block.centers, j), block.loads[x]
    before = block.link_change[link] + _ROUNDING * block.costs[j]
    if may_shrink and fits(block, j, load):
        ended = before + there * block.mass[j] / (block.mass[j] + block.masses[x]) - freed
        if ended < block.best_change:
            block.best_change, block.best_link, block.best_end = ended, link, j
    block.work += 10 + size * (3 + points.shape[1])
    for at in range(size):
        y = block.members[j, at]
        if not (block.plain or fits(block, j, load - block.loads[y])):
            continue
        change = before + _replacing(block, j, x, there, y)
        lead = change + own[y] - freed
        if lead >= 0 or block.n_links == MOST_LINKS:
            continue
        if block.reached[y] != block.search or change < block.least_change[y]:
            _push_out(block, link, y, change, lead, breadth)


@inner
def _follow(block: Block, link: int, may_shrink: bool, breadth: int) -> None:
    """Try the link's point in each cluster that is near enough to gain, and that its chain has not passed."""
    x, gain = block.link_point[link], block.freed - block.link_change[link]
    earlier, mark = link, block.search * MOST_LINKS + link
    while earlier != NONE:
        block.passed[block.labels[block.link_point[earlier]]], earlier = mark, block.link_before[earlier]
    block.work += 20 + block.panel.size // 8
    for base in range(0, block.panel.shape[1], LANES):
        squares = splat(0.0)
        for f in range(block.points.shape[1]):
            squares = add_square(squares, block.points[x, f], load(block.panel, (f, base)))
        least = block.masses[x] * squares * load(block.slopes, base) + load(block.offsets, base)
        near = int(least < gain)
        while near:
            j, near = base + lowest_bit(near), near & (near - 1)
            if block.passed[j] != mark:
                _enter(block, link, j, may_shrink, breadth)


@inner
def _improve(block: Block, first: int, breadth: int) -> None:
    """Apply a chain from the point ``first`` that lowers the cost, if ``breadth`` links lead to one."""
    home, own = block.labels[first], block.own[first]
    rest = block.mass[home] - block.masses[first]
    may_shrink = rest > _ROUNDING * block.mass[home] and fits(block, home, -block.loads[first])
    block.freed = own * block.mass[home] / rest if may_shrink else own
    block.link_point[0], block.link_before[0], block.link_change[0], block.open_links[0] = first, NONE, 0.0, 0
    block.search, block.n_links, block.n_open = block.search + 1, 1, 1
    block.best_change, block.best_link = -_ROUNDING * block.costs[home], NONE
    while block.n_open > 0 and breadth > 0 and block.best_link == NONE:
        block.n_open, breadth = block.n_open - 1, breadth - 1
        _follow(block, block.open_links[block.n_open], may_shrink, breadth)
    if block.best_link != NONE:
        _apply(block, block.best_link, block.best_end)


@inner
def descend(block: Block, breadth: int, work_limit: int) -> None:
    """Apply chains until no waiting cluster starts one, or the work limit is reached."""
    while block.n_left < block.n_entered:
        j = block.ring[block.n_left % len(block.ring)]
        block.waiting[j] = 0
        block.n_left += 1
        at = 0
        while at < block.sizes[j] and block.work < work_limit:
            _improve(block, block.members[j, at], breadth)
            at += 1
