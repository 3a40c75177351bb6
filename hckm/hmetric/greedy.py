"""Greedy placement, with a price on the load that no centre serves yet."""

from contextlib import suppress
from dataclasses import dataclass
from math import inf

import numpy as np

from .._compiled.jit import kernel
from .._compiled.state import Floats, Ints
from ..budget import MOMENT, Ration
from ..clock import OutOfTime
from ..geometry.index import nearest_of_many
from ..plan import MOST_CENTERS_AT_ONCE, greedy_tries_more, has_many_clusters
from ..support import EVERYTHING
from ..typing import IntArray
from .knapsack import Pieces, saving, whole_regions
from .merging import merged_placement
from .parts import by_parts
from .problem import HProblem
from .protocol import Placement


@dataclass(frozen=True)
class Greedy:
    """Open the centres one by one, largest first, each on the site where it saves most. No λ₂ is proved.

    T is undefined until the open centres can hold all the load. So unserved load pays a premium above
    every distance, plus its distance to the mean of the data. The second part has outlying load served
    first, and leaves the last centres what is easy to reach.

    Many centres are placed in parts. With unequal limits, or room in more than 56 clusters, it also places
    the centres as if there were no limits, gives the most room to those that attract the most load, and
    keeps the placement with the least T.
    """

    supports = EVERYTHING

    def __call__(self, problem: HProblem, rng: np.random.Generator) -> Placement:
        return Placement(greedy_placement(problem))


def greedy_placement(problem: HProblem) -> IntArray:
    limits, k = problem.limits, problem.n_clusters
    many = has_many_clusters(k, problem.loads.sum())
    placements = [by_parts(problem, _one_by_one) if many else _one_by_one(problem)]
    if not greedy_tries_more(limits, problem.loads.sum()):
        return placements[0]
    if not many and k > MOST_CENTERS_AT_ONCE:
        placements.append(by_parts(problem, _one_by_one))
    with suppress(OutOfTime):
        free = merged_placement(problem.sites, problem.masses, k, Ration(problem.clock, MOMENT))
        problem.clock.note("also centres without limits")
        placements += _dealt(problem, free) if limits.unequal else [free]
    return problem.cheapest(*placements)


def _dealt(problem: HProblem, free: IntArray) -> list[IntArray]:
    """The centres that attract the most load get the most room."""
    nearest = nearest_of_many(problem.sites, problem.sites[free])[0]
    attracted = np.bincount(nearest, problem.loads, problem.n_clusters)
    return [free[deal(attracted)] for deal in (problem.limits.matched, problem.limits.fitted)]


def _one_by_one(problem: HProblem) -> IntArray:
    limits = problem.limits
    m, upper = len(problem.sites), limits.tightened(problem.loads.sum()).upper
    pieces = whole_regions(problem.distances, problem.loads, spare=problem.n_clusters)
    offsets = problem.sites - np.einsum("i,ij->j", problem.masses / problem.masses.sum(), problem.sites)
    pieces.paying[:m] = problem.distances.max() + np.einsum("ij,ij->i", offsets, offsets) ** (
        problem.power / 2
    )
    bounds, placement = np.full(m, inf), np.empty(problem.n_clusters, np.int64)
    for center in np.argsort(-upper, kind="stable"):
        order = (-bounds).argsort(kind="stable")
        placement[center] = _open(pieces, bounds, order, limits.lower[center], upper[center])
    return placement


@kernel
def _open(pieces: Pieces, bounds: Floats, order: Ints, lower: int, upper: int) -> int:
    """Open one centre. Savings shrink as centres open, so a site is measured again only while it leads."""
    leader, best = order[0], -inf
    for site in order:
        if bounds[site] <= best:
            break
        bounds[site] = saving(pieces, site, lower, upper)
        if bounds[site] > best:
            leader, best = site, bounds[site]
    saving(pieces, leader, lower, upper)
    if pieces.n_taken > 0 and pieces.left_over > 0:
        part, rest = pieces.taken[0], pieces.count
        pieces.count += 1
        pieces.region[rest], pieces.paying[rest] = pieces.region[part], pieces.paying[part]
        pieces.load[rest] = pieces.left_over
        pieces.load[part] -= pieces.left_over
    for piece in pieces.taken[: pieces.n_taken]:
        pieces.paying[piece] = pieces.distances[leader, pieces.region[piece]]
    return leader
