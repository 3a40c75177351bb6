"""Exhaustive search: the points are placed one by one, largest load first, in every cluster that has room."""

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import Floats, FloatTable, Ints, State
from ...clock import Clock
from ...geometry.distances import pairwise
from ...geometry.kernels import distance
from ...typing import IntArray
from .exchanges import Partition, partition_of
from .scaled import PAUSE, Draft, Problem

_TWINS_CHECKED = 24
_UNPLACED = -1


class Tree(State):
    priced: int  # whether to look for the cheapest partition, or stop at the first
    order: Ints
    depth: int  # the number of points placed, and -1 once the search is over
    remaining: Ints  # at each depth, the load that is still to place
    smallest: int  # the least positive load
    floor: Floats  # at each depth, the least that the points still to place cost
    costs: Floats  # at each depth, the cost so far
    # The centre and mass of a cluster before the point of each depth joined it.
    old_centers: FloatTable
    old_masses: Floats
    best_cost: float
    best_labels: Ints


def branch(
    problem: Problem, draft: Draft, work: float, rng: np.random.Generator, clock: Clock
) -> tuple[IntArray | None, bool]:
    """Look for a cheaper partition than a feasible ``draft``, or for any feasible one if it is not.

    Returns the labels found, if any, and whether the search came to its end within the ``work``.
    """
    part = partition_of(problem, draft.labels, draft.prices, rng)
    part.labels[:], part.count[:], part.load[:], part.mass[:] = _UNPLACED, 0, 0, 0.0
    n, order = part.nobody, np.lexsort((-problem.masses, -problem.loads))
    floor = np.zeros(n + 1)
    if draft.feasible and problem.centers is not None:
        least = problem.masses * pairwise(problem.points, problem.centers).min(axis=1)
        floor[:n] = least[order[::-1]].cumsum()[::-1]
    tree = Tree(
        priced=draft.feasible,
        order=order,
        remaining=np.append(problem.loads[order[::-1]].cumsum()[::-1], 0),
        smallest=int(problem.loads.min(where=problem.loads > 0, initial=2**62)),
        floor=floor,
        costs=np.zeros(n + 1),
        old_centers=np.empty((n, problem.points.shape[1] if draft.feasible else 0)),
        old_masses=np.empty(n),
        best_cost=draft.cost,
        best_labels=np.empty(n, np.int64),
    )
    while tree.depth >= 0 and part.work < work and not clock.expired():
        _explore(part, tree, int(min(work, part.work + PAUSE)))
    return tree.best_labels if tree.best_cost < draft.cost else None, tree.depth < 0


@inner
def _has_twin(part: Partition, tree: Tree, a: int) -> bool:
    """Whether an earlier cluster would serve the next point just as well."""
    if tree.priced and (part.fixed or part.count[a] > 0):
        return False
    for b in range(a - 1, max(a - _TWINS_CHECKED, 0) - 1, -1):
        alike = part.load[b] == part.load[a] and (part.count[b] == 0) == (part.count[a] == 0)
        if alike and part.upper[b] == part.upper[a] and part.lower[b] == part.lower[a]:
            return True
    return False


@inner
def _can_be_completed(part: Partition, tree: Tree, depth: int) -> bool:
    room, lacking, needy = 0, 0, 0
    for a in range(len(part.upper)):
        free = part.upper[a] - part.load[a]
        room = min(room + (free if free >= tree.smallest else 0), tree.remaining[depth])
        lacking += max(part.lower[a] - part.load[a], 0)
        needy += part.count[a] < part.fewest or part.load[a] < part.lower[a]
    part.work += 10 + 3 * len(part.upper)
    return lacking <= tree.remaining[depth] <= room and needy <= part.nobody - depth


@inner
def _place(part: Partition, tree: Tree, i: int, a: int) -> None:
    depth, cost = tree.depth, 0.0
    part.labels[i] = a
    part.count[a] += 1
    part.load[a] += part.loads[i]
    if tree.priced:
        cost = part.masses[i] * distance(part.points, i, part.centers, a)
    if tree.priced and not part.fixed:
        tree.old_masses[depth] = part.mass[a]
        part.mass[a] += part.masses[i]
        cost *= tree.old_masses[depth] / part.mass[a]
        for f in range(part.points.shape[1]):
            center = tree.old_centers[depth, f] = part.centers[a, f]
            moved = center + part.masses[i] / part.mass[a] * (part.points[i, f] - center)
            part.centers[a, f] = moved if part.count[a] > 1 else part.points[i, f]
    tree.costs[depth + 1] = tree.costs[depth] + cost
    part.work += 20 + 3 * tree.old_centers.shape[1]


@inner
def _withdraw(part: Partition, tree: Tree, i: int, a: int) -> None:
    part.labels[i] = _UNPLACED
    part.count[a] -= 1
    part.load[a] -= part.loads[i]
    if tree.priced and not part.fixed:
        part.mass[a] = tree.old_masses[tree.depth]
        for f in range(part.points.shape[1]):
            part.centers[a, f] = tree.old_centers[tree.depth, f]


@kernel
def _explore(part: Partition, tree: Tree, work_limit: int) -> None:
    """No point lowers the cost of the cluster that it joins, so the cost so far bounds the whole."""
    n, k = part.nobody, len(part.upper)
    while tree.depth >= 0 and part.work < work_limit:
        i = tree.order[tree.depth]
        a = part.labels[i] + 1
        if a > 0:
            _withdraw(part, tree, i, a - 1)
        while a < k and (part.load[a] + part.loads[i] > part.upper[a] or _has_twin(part, tree, a)):
            a += 1
            part.work += 3
        if a == k:
            tree.depth -= 1
            continue
        _place(part, tree, i, a)
        depth = tree.depth + 1
        if tree.costs[depth] + tree.floor[depth] >= tree.best_cost or not _can_be_completed(
            part, tree, depth
        ):
            continue
        if depth < n:
            tree.depth = depth
            continue
        tree.best_cost = tree.costs[n]
        for point in range(n):
            tree.best_labels[point] = part.labels[point]
        if not tree.priced:
            tree.depth = -1
