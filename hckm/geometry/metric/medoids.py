"""The best places for the centres of given clusters, where no place serves two."""

from math import inf

import numpy as np

from ..._compiled.jit import kernel
from ...typing import FloatArray, IntArray
from ..distances import in_pieces
from ..kernels import distance
from ..shortlists import NO_CENTER, Piece, Shortlists, offer
from .costs import Weighted, cost_of
from .medians import improve_centers
from .metric import Metric
from .places import least

_WORK, _FEWEST, _ROUGHLY = 4e7, 32, 8  # multiply-adds, and candidates for each cluster
_MOST_MATCHED = 2e7  # pairs of a cluster and a place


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
    present = None if metric.own else metric.locate(state.centers)
    candidates = _candidates(metric, state, members, starts, present, rough)
    costs, (k, width) = np.empty(candidates.shape), candidates.shape
    state.update({"centers": metric.places.addresses, "places": np.arange(len(metric.places))})
    work = (state.points.shape[1] + 20) * width * len(members) / k
    in_pieces(lambda a, b: _add_up(state, members, starts[a:], candidates[a:b], costs[a:b]), k, work)
    if metric.capacities is not None and loads is not None:
        costs += overload_costs(metric, loads[:, None], candidates)
    if present is None:
        return candidates[np.arange(k), costs.argmin(axis=1)]
    costs[~metric.available()[candidates]] = inf
    return _matched(candidates, costs, present)


def overload_costs(metric: Metric, loads: IntArray, places: IntArray) -> FloatArray:
    """The penalty, and more for more load, so that a search can tell which way is better."""
    assert metric.capacities is not None
    over = loads - metric.capacities[places]
    return np.where(over > 0, metric.penalty * (1 + over / np.maximum(loads, 1)), 0.0)


def _candidates(
    metric: Metric,
    state: Weighted,
    members: IntArray,
    starts: IntArray,
    present: IntArray | None,
    rough: bool,
) -> IntArray:
    """A row of places for each cluster, which ``NO_CENTER`` fills up."""
    assert metric.places is not None
    k, d = state.centers.shape
    every = int(np.diff(starts).max()) if metric.own else len(metric.places)
    count = _ROUGHLY if rough else max(_FEWEST, int(_WORK / (len(members) * (d + 4))))
    if metric.table is not None or every <= 3 * count or (metric.own and metric.capacities is not None):
        count = every
    else:
        improve_centers(state, members, starts, rough=rough)
    if present is None:
        lists = Shortlists.empty(k, count, None)
        _nearest_members(state, members, starts, lists.piece(np.arange(k), 0, k))
        return lists.centers
    if count == every:
        return np.tile(np.arange(every), (k, 1))
    return np.column_stack([present, metric.places.nearest(state.centers, count)])


def _matched(candidates: IntArray, costs: FloatArray, present: IntArray) -> IntArray:
    """The cheapest choice of different places. The ``present`` ones are among the candidates."""
    k = len(candidates)
    best: IntArray = candidates[np.arange(k), costs.argmin(axis=1)]
    firsts = np.unique(best, return_index=True)[1]
    if len(firsts) == k:
        return best
    kept = least(costs, min(k + 1, costs.shape[1]))  # None needs more than its k best, and one may repeat.
    candidates, costs = np.take_along_axis(candidates, kept, 1), np.take_along_axis(costs, kept, 1)
    places, columns = np.unique(candidates, return_inverse=True)
    if k * len(places) > _MOST_MATCHED:
        movers, chosen = firsts[~np.isin(best[firsts], present)], present.copy()
        chosen[movers] = best[movers]
        return chosen
    from scipy.optimize import linear_sum_assignment

    table = np.full((k, len(places)), inf)
    table[np.arange(k)[:, None], columns.reshape(costs.shape)] = costs
    return places[linear_sum_assignment(table)[1]]


@kernel
def _nearest_members(state: Weighted, members: IntArray, starts: IntArray, lists: Piece) -> None:
    width = lists.centers.shape[1]
    for j in range(len(lists.rows)):
        for at in range(starts[j], starts[j + 1]):
            if starts[j + 1] - starts[j] <= width:
                lists.centers[j, at - starts[j]] = state.rows[members[at]]
                continue
            squared = distance(state.points, members[at], state.centers, j)
            if squared < lists.priced[j, -1]:
                offer(lists, j, state.rows[members[at]], squared, squared)


@kernel
def _add_up(
    state: Weighted, members: IntArray, starts: IntArray, candidates: IntArray, costs: FloatArray
) -> None:
    for j in range(len(candidates)):
        count = 0
        for at in range(candidates.shape[1]):
            count += candidates[j, at] != NO_CENTER
            costs[j, at] = inf if candidates[j, at] == NO_CENTER else 0.0
        for i in members[starts[j] : starts[j + 1]]:
            for at in range(count):
                costs[j, at] += cost_of(state, i, candidates[j, at], state.masses[i])
