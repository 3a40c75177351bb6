"""Exhaustive search: the points are placed one by one, largest load first, in every cluster that has room."""

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import Floats, FloatTable, Ints, State
from ...budget import PAUSE, Budget
from ...geometry.kernels import distance
from ...model.clustering import Clustering
from ...typing import IntArray
from .exchanges import Partition, charge, partition_of
from .scaled import Scaled

_TWINS_CHECKED = 24
_UNPLACED = -1


class Backtracking(State):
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


def backtrack(problem: Scaled, draft: Clustering, budget: Budget) -> tuple[IntArray | None, bool]:
    """Look for a cheaper partition than a feasible ``draft``, or for any feasible one if it is not.

    Returns the labels found, if any, and whether the search came to its end within the budget. Centres that
    are not given must be centroids.
    """
    part = partition_of(problem, draft, 0)
    part.labels[:], part.count[:], part.load[:], part.mass[:] = _UNPLACED, 0, 0, 0.0
    n, order = part.nobody, np.lexsort((-problem.masses, -problem.loads))
    floor, feasible = np.zeros(n + 1), draft.cost < np.inf
    if feasible and problem.centers is not None:
        least = problem.objective.costs(problem.centers).min(axis=1)
        floor[:n] = least[order[::-1]].cumsum()[::-1]
    state = Backtracking(
        priced=feasible,
        order=order,
        remaining=np.append(problem.loads[order[::-1]].cumsum()[::-1], 0),
        smallest=int(problem.loads.min(where=problem.loads > 0, initial=2**62)),
        floor=floor,
        costs=np.zeros(n + 1),
        old_centers=np.empty((n, problem.points.shape[1] if feasible else 0)),
        old_masses=np.empty(n),
        best_cost=draft.cost,
        best_labels=np.empty(n, np.int64),
    )
    while state.depth >= 0 and budget.lasts():
        _explore(part, state, int(min(budget.most_work, part.work + PAUSE)))
        budget.spend(part.work - budget.work)
    return state.best_labels if state.best_cost < draft.cost else None, state.depth < 0


@inner
def _has_twin(part: Partition, state: Backtracking, a: int) -> bool:
    """Whether an earlier cluster would serve the next point just as well."""
    if state.priced and (part.fixed or part.count[a] > 0):
        return False
    for b in range(a - 1, max(a - _TWINS_CHECKED, 0) - 1, -1):
        alike = part.load[b] == part.load[a] and (part.count[b] == 0) == (part.count[a] == 0)
        if alike and part.upper[b] == part.upper[a] and part.lower[b] == part.lower[a]:
            return True
    return False


@inner
def _can_be_completed(part: Partition, state: Backtracking, depth: int) -> bool:
    room, lacking, needy = 0, 0, 0
    for a in range(len(part.upper)):
        free = part.upper[a] - part.load[a]
        room = min(room + (free if free >= state.smallest else 0), state.remaining[depth])
        lacking += max(part.lower[a] - part.load[a], 0)
        needy += part.count[a] < part.fewest or part.load[a] < part.lower[a]
    part.work += 10 + 3 * len(part.upper)
    return lacking <= state.remaining[depth] <= room and needy <= part.nobody - depth


@inner
def _place(part: Partition, state: Backtracking, i: int, a: int) -> None:
    depth, cost = state.depth, 0.0
    part.labels[i] = a
    part.count[a] += 1
    part.load[a] += part.loads[i]
    if state.priced:
        cost = (
            charge(part, i, a) if part.general else part.masses[i] * distance(part.points, i, part.centers, a)
        )
    if state.priced and not part.fixed:
        state.old_masses[depth] = part.mass[a]
        part.mass[a] += part.masses[i]
        cost *= state.old_masses[depth] / part.mass[a]
        for f in range(part.points.shape[1]):
            center = state.old_centers[depth, f] = part.centers[a, f]
            moved = center + part.masses[i] / part.mass[a] * (part.points[i, f] - center)
            part.centers[a, f] = moved if part.count[a] > 1 else part.points[i, f]
    state.costs[depth + 1] = state.costs[depth] + cost
    part.work += 20 + 3 * state.old_centers.shape[1]


@inner
def _withdraw(part: Partition, state: Backtracking, i: int, a: int) -> None:
    part.labels[i] = _UNPLACED
    part.count[a] -= 1
    part.load[a] -= part.loads[i]
    if state.priced and not part.fixed:
        part.mass[a] = state.old_masses[state.depth]
        for f in range(part.points.shape[1]):
            part.centers[a, f] = state.old_centers[state.depth, f]


@kernel
def _explore(part: Partition, state: Backtracking, work_limit: int) -> None:
    """No point lowers the cost of the cluster that it joins, so the cost so far bounds the whole."""
    n, k = part.nobody, len(part.upper)
    while state.depth >= 0 and part.work < work_limit:
        i = state.order[state.depth]
        a = part.labels[i] + 1
        if a > 0:
            _withdraw(part, state, i, a - 1)
        while a < k and (part.load[a] + part.loads[i] > part.upper[a] or _has_twin(part, state, a)):
            a += 1
            part.work += 3
        if a == k:
            state.depth -= 1
            continue
        _place(part, state, i, a)
        depth = state.depth + 1
        too_dear = state.costs[depth] + state.floor[depth] >= state.best_cost
        if too_dear or not _can_be_completed(part, state, depth):
            continue
        if depth < n:
            state.depth = depth
            continue
        state.best_cost = state.costs[n]
        for point in range(n):
            state.best_labels[point] = part.labels[point]
        if not state.priced:
            state.depth = -1
