"""The annealing's moves of centres that are no centroids. They come between its sweeps.

A free centre takes a step towards its best point. A centre among places is part of the random walk: it is
offered a few other places, and takes each by Metropolis's rule.
"""

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.state import FloatTable, Ints, IntTable, State
from ...geometry.metric.costs import cost_of
from ...geometry.metric.medians import improve_center
from .borders import Borders, survey
from .exchanges import NONE, Partition, breach, random_bits, recount
from .scaled import Scaled
from .sweeps import Walk, penalty, save, sweep

_OFFERS = 2  # for each centre after each sweep
_PER_RIVAL, _MOST_RIVALS = 4, 12  # An offer comes from the most central of one member in so many.


class Roaming(State):
    # Cluster a has the points members[starts[a]:starts[a + 1]].
    members: Ints
    starts: Ints
    scratch: FloatTable

    addresses: FloatTable  # empty where centres are free
    used: Ints  # whether each place has a centre
    near: IntTable  # places near each point of the whole instance, unless centres are members
    anchors: Ints  # if they are: the point that is each centre
    capacities: Ints  # of the places, if those differ
    most: Ints  # the clusters' own upper limits


def roaming_for(problem: Scaled, part: Partition) -> Roaming | None:
    """None where the centres are given or are centroids."""
    if problem.centers is not None or not problem.metric.general:
        return None
    (n, d), k, metric = problem.points.shape, len(problem.limits), problem.metric
    roaming = Roaming(
        members=np.empty(n, np.int64), starts=np.empty(k + 1, np.int64), scratch=np.empty((3, d))
    )
    if (places := metric.places) is not None:
        roaming.addresses, roaming.used = places.addresses, np.zeros(len(places), np.int64)
        roaming.used[part.places] = roaming.used[metric.taken] = 1
        if places.own:
            anchors = np.flatnonzero(part.homes != NONE)
            roaming.anchors = anchors[part.homes[anchors].argsort()]
        else:
            roaming.near = places.near_points
    if metric.capacities is not None:
        roaming.capacities, roaming.most = metric.capacities, problem.limits.upper
    return roaming


@inner
def _line_up(part: Partition, roaming: Roaming) -> None:
    end = 0
    for a in range(len(part.upper)):
        roaming.starts[a] = end = end + part.count[a]
    roaming.starts[len(part.upper)] = end
    for i in range(part.nobody):
        roaming.starts[part.labels[i]] -= 1
        roaming.members[roaming.starts[part.labels[i]]] = i


@inner
def _cost(part: Partition, members: Ints, a: int, ceiling: float) -> float:
    """That of a cluster, or something above the ceiling."""
    total = 0.0
    for i in members:
        total += cost_of(part, i, a, part.masses[i])
        if total > ceiling:
            break
    return total


@inner
def _put(part: Partition, roaming: Roaming, a: int, place: int) -> None:
    part.places[a] = place
    for f in range(part.centers.shape[1]):
        part.centers[a, f] = roaming.addresses[place, f]
    if len(roaming.capacities):
        part.broken -= breach(part, a, part.load[a]) > 0
        part.upper[a] = max(min(roaming.most[a], roaming.capacities[place]), part.lower[a])
        part.broken += breach(part, a, part.load[a]) > 0


@inner
def _dues(part: Partition, roaming: Roaming, walk: Walk, a: int) -> float:
    """What the capacity of its place adds to the energy of a cluster."""
    if not len(roaming.capacities):
        return 0.0
    if roaming.capacities[part.places[a]] < part.lower[a]:
        return part.penalty
    if walk.strict:
        return part.penalty if part.load[a] > part.upper[a] else 0.0
    return penalty(part, walk, a, part.load[a], part.prices[a] / walk.stiffness / part.scales[a])


@inner
def _central(part: Partition, members: Ints, a: int) -> int:
    chosen, least = NONE, np.inf
    for _ in range(1 + random_bits(part) % min(1 + len(members) // _PER_RIVAL, _MOST_RIVALS)):
        i = members[random_bits(part) % len(members)]
        cost = cost_of(part, i, a, 1.0)
        if cost < least and part.rows[i] != part.places[a]:
            chosen, least = i, cost
    return chosen


@inner
def _offer_places(part: Partition, roaming: Roaming, walk: Walk, members: Ints, a: int) -> float:
    """Returns what the cluster then costs."""
    cost, own = _cost(part, members, a, np.inf), len(roaming.anchors) > 0
    astray = own and part.labels[roaming.anchors[a]] != a
    for _ in range(_OFFERS):
        i = _central(part, members, a)
        if i == NONE:
            continue
        bits, old = random_bits(part), part.places[a]
        place = part.rows[i] if own else roaming.near[part.rows[i], (bits >> 20) % roaming.near.shape[1]]
        if roaming.used[place]:
            continue
        slack = walk.temperature * part.scales[a] * walk.quantiles[bits % len(walk.quantiles)]
        slack += _dues(part, roaming, walk, a) + (part.penalty if astray else 0.0)
        _put(part, roaming, a, place)
        ceiling = cost + (slack - _dues(part, roaming, walk, a))
        offered = _cost(part, members, a, ceiling)
        if offered >= ceiling:
            _put(part, roaming, a, old)
            continue
        cost, astray, roaming.used[old], roaming.used[place] = offered, False, 0, 1
        if own:
            part.homes[roaming.anchors[a]], part.homes[i], roaming.anchors[a] = NONE, a, i
    return cost + (part.penalty if astray else 0.0)


@inner
def _move_centers(part: Partition, roaming: Roaming, walk: Walk) -> None:
    _line_up(part, roaming)
    part.cost = 0.0
    for a in range(len(part.upper)):
        members = roaming.members[roaming.starts[a] : roaming.starts[a + 1]]
        if len(roaming.addresses):
            part.cost += _offer_places(part, roaming, walk, members, a)
        else:
            part.cost += improve_center(part, members, a, roaming.scratch, 1e-4, 1)
    part.work += part.nobody * (12 + 2 * part.points.shape[1]) + 60 * len(part.upper)


@kernel
def roam(part: Partition, borders: Borders, walk: Walk, roaming: Roaming, surveys: int, sweeps: int) -> None:
    """Like ``sweeps.run``, with moves of the centres before each sweep."""
    for _ in range(surveys):
        recount(part)
        survey(part, borders, walk.margin, walk.reach)
        for _ in range(sweeps):
            _move_centers(part, roaming, walk)
            sweep(part, borders, walk)
            save(part, walk)
