"""D² sampling of many sites in few dimensions, where a new site concerns only the points around it.

Each node of a k-d tree of the points knows the sum of their costs, to draw from, and the greatest distance,
to be skipped by a site that is further away than that.
"""

import numpy as np

from .._compiled.jit import inner, kernel
from .._compiled.state import Floats, Ints, State
from ..geometry.kernels import distance
from ..geometry.metric.costs import raised
from ..geometry.tree import Branches, Tree, gap
from ..typing import FloatArray, IntArray

_SITES_PER_CALL = 4096


class _Costs(State):
    power: float
    costs: Floats  # squared distances, in the order of the tree, as are the regions
    regions: Ints
    sums: Floats
    greatest: Floats
    visited: Ints
    n_sites: int


def sample(
    points: FloatArray, count: int, rng: np.random.Generator, power: float = 2
) -> tuple[IntArray, IntArray, FloatArray]:
    """The rows of ``count`` sites, or of all distinct points, and each point's site and squared distance."""
    tree, n = Tree(points), len(points)
    nodes, rows = len(tree.branches.first), np.empty(count, np.int64)
    state = _Costs(
        power=power,
        costs=np.full(n, np.inf),
        regions=np.zeros(n, np.int64),
        sums=np.full(nodes, np.inf),
        greatest=np.full(nodes, np.inf),
        visited=np.empty(nodes, np.int64),
    )
    for first in range(0, count, _SITES_PER_CALL):
        _grow(tree.branches, state, rng.random(min(_SITES_PER_CALL, count - first)), rows)
    place = tree.branches.place
    return tree.order[rows[: state.n_sites]], state.regions[place], state.costs[place]


@inner
def _draw(tree: Branches, state: _Costs, share: float) -> int:
    """Rounding never leads to a point without cost."""
    node, left = 1, share * state.sums[1]
    while 2 * node < len(state.sums):
        node *= 2
        if left >= state.sums[node] and state.sums[node + 1] > 0:
            node, left = node + 1, left - state.sums[node]
    drawn = tree.first[node]
    for at in range(tree.first[node], tree.stop[node]):
        if state.costs[at] > 0 and left >= 0:
            drawn, left = at, left - raised(state.costs[at], state.power, 0.0)
    return drawn


@inner
def _add(tree: Branches, state: _Costs, site: int) -> None:
    visited, sums, greatest = state.visited, state.sums, state.greatest
    visited[0], done, count = 1, 0, 1
    while done < count:
        node, done = visited[done], done + 1
        for child in range(2 * node, min(2 * node + 2, len(sums))):
            if gap(tree, child, tree.centers, site) < greatest[child]:
                visited[count], count = child, count + 1
    for place in range(count - 1, -1, -1):
        node = visited[place]
        if 2 * node < len(sums):
            sums[node] = sums[2 * node] + sums[2 * node + 1]
            greatest[node] = max(greatest[2 * node], greatest[2 * node + 1])
            continue
        sums[node] = greatest[node] = 0.0
        for at in range(tree.first[node], tree.stop[node]):
            squared = distance(tree.centers, at, tree.centers, site)
            if squared < state.costs[at]:
                state.costs[at], state.regions[at] = squared, state.n_sites
            sums[node] += raised(state.costs[at], state.power, 0.0)
            greatest[node] = max(greatest[node], state.costs[at])


@kernel
def _grow(tree: Branches, state: _Costs, shares: Floats, rows: Ints) -> None:
    for share in shares:
        if state.sums[1] > 0:
            site = _draw(tree, state, share) if state.n_sites else int(share * len(state.costs))
            _add(tree, state, site)
            rows[state.n_sites] = site
            state.n_sites += 1
