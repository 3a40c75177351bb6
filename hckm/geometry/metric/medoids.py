"""The best places for the centres of given clusters, where no place serves two."""

from math import inf

import numpy as np

from ..._compiled.jit import kernel
from ..._compiled.state import FloatTable, Ints, IntTable
from ...typing import FloatArray, IntArray
from ..distances import in_pieces
from ..shortlists import NO_CENTER, Piece, Shortlists, offer
from .costs import Weighted, cost_of, squared_distance
from .medians import improve_centers
from .metric import Metric

_WORK, _FEWEST, _ROUGHLY = 4e7, 32, 8  # multiply-adds, and candidates for each cluster
_QUICK, _MOST_MATCHED = 3e5, 2e7  # pairs of a place with a point or a cluster


def best_places(
    metric: Metric,
    state: Weighted,
    members: IntArray,
    starts: IntArray,
    loads: IntArray | None,
    *,
    rough: bool,
) -> IntArray:
    """No worse than the places of the state's centres, unless a centre must be one of its members.

    Cluster j has the points ``members[starts[j]:starts[j + 1]]`` and the load ``loads[j]``. Where trying
    every place would take long, a cluster tries those nearest to its best free centre.
    """
    assert metric.places is not None
    if metric.own:
        candidates = _members(metric, state, members, starts, rough)
    else:
        candidates = _places(metric, state, members, starts, metric.locate(state.centers), rough)
    costs, (k, width) = np.empty(candidates.shape), candidates.shape
    state.update({"centers": metric.places.addresses, "places": np.arange(len(metric.places))})
    work = (state.points.shape[1] + 20) * width * len(members) / k
    in_pieces(lambda a, b: _add_up(state, members, starts[a:], candidates[a:b], costs[a:b]), k, work)
    if metric.capacities is not None and loads is not None:
        costs += overload_costs(metric, loads[:, None], candidates)
    if metric.own:
        return candidates[np.arange(k), costs.argmin(axis=1)]
    costs[~metric.available()[candidates]] = inf
    return _matched(candidates, costs, _QUICK if rough else _MOST_MATCHED)


def overload_costs(metric: Metric, loads: IntArray, places: IntArray) -> FloatArray:
    """The penalty, and more for more load, so that a search can tell which way is better."""
    assert metric.capacities is not None
    over = loads - metric.capacities[places]
    return np.where(over > 0, metric.penalty * (1 + over / np.maximum(loads, 1)), 0.0)


def _tried(state: Weighted, *, rough: bool) -> int:
    """How many candidates a cluster can afford."""
    return _ROUGHLY if rough else max(_FEWEST, int(_WORK / (len(state.points) * (state.points.shape[1] + 4))))


def _members(metric: Metric, state: Weighted, members: IntArray, starts: IntArray, rough: bool) -> IntArray:
    """A row of its members for each cluster, which ``NO_CENTER`` fills up."""
    count, every = _tried(state, rough=rough), int(np.diff(starts).max())
    if every <= 3 * count or metric.table is not None or metric.capacities is not None:
        return _nearest(state, members, starts, every)
    improve_centers(state, members, starts, rough=rough)
    return _nearest(state, members, starts, count)


def _places(
    metric: Metric, state: Weighted, members: IntArray, starts: IntArray, present: IntArray, rough: bool
) -> IntArray:
    """A row of places for each cluster, with its present one first."""
    assert metric.places is not None
    count, free = _tried(state, rough=rough), np.flatnonzero(metric.available())
    is_quick = metric.table is not None and (not rough or len(members) * len(free) <= _QUICK)
    if len(free) <= 3 * count or is_quick:
        others = np.tile(free, (len(present), 1))
    elif metric.table is not None:
        central = _nearest(state, members, starts, 2)
        others = metric.places.near_points[np.where(central == NO_CENTER, central[:, :1], central)]
    else:
        improve_centers(state, members, starts, rough=rough)
        others = metric.places.nearest(state.centers, count)
    return np.column_stack([present, others.reshape(len(present), -1)])


def _nearest(state: Weighted, members: IntArray, starts: IntArray, count: int) -> IntArray:
    lists = Shortlists.empty(k := len(starts) - 1, count, None)
    _nearest_members(state, members, starts, lists.piece(np.arange(k), 0, k))
    return lists.centers


def _matched(candidates: IntArray, costs: FloatArray, most_pairs: float) -> IntArray:
    """The cheapest choice of different places, or with too many pairs one that is no worse than the first."""
    k, present = len(candidates), candidates[:, 0]
    best: IntArray = candidates[np.arange(k), costs.argmin(axis=1)]
    firsts = np.unique(best, return_index=True)[1]
    if len(firsts) == k:
        return best
    # No cluster of a best choice loses more than all the others can gain.
    gains = costs[:, 0] - costs.min(axis=1)
    rows, at = np.nonzero(costs <= (costs[:, 0] + (gains.sum() - gains))[:, None])
    is_used = np.zeros(candidates.max() + 1, bool)
    is_used[candidates[rows, at]] = True
    if k * np.count_nonzero(is_used) > most_pairs:
        movers, chosen = firsts[~np.isin(best[firsts], present)], present.copy()
        chosen[movers] = best[movers]
        return chosen
    from scipy.optimize import linear_sum_assignment

    table = np.full((k, np.count_nonzero(is_used)), inf)
    table[rows, (is_used.cumsum() - 1)[candidates[rows, at]]] = costs[rows, at]
    return np.flatnonzero(is_used)[linear_sum_assignment(table)[1]]


@kernel
def _nearest_members(state: Weighted, members: Ints, starts: Ints, lists: Piece) -> None:
    width = lists.centers.shape[1]
    for j in range(len(lists.rows)):
        for at in range(starts[j], starts[j + 1]):
            if starts[j + 1] - starts[j] <= width:
                lists.centers[j, at - starts[j]] = state.rows[members[at]]
                continue
            squared = squared_distance(state, members[at], j)
            if squared < lists.priced[j, -1]:
                offer(lists, j, state.rows[members[at]], squared, squared)


@kernel
def _add_up(state: Weighted, members: Ints, starts: Ints, candidates: IntTable, costs: FloatTable) -> None:
    for j in range(len(candidates)):
        count = 0
        for at in range(candidates.shape[1]):
            count += candidates[j, at] != NO_CENTER
            costs[j, at] = inf if candidates[j, at] == NO_CENTER else 0.0
        for i in members[starts[j] : starts[j + 1]]:
            for at in range(count):
                costs[j, at] += cost_of(state, i, candidates[j, at], state.masses[i])
