"""The random walk with moving centres.

Before each sweep, a free centre takes a step towards its best point. A centre among places is part of the
walk instead: it is offered a few other places, and takes each by Metropolis's rule.
"""

from math import inf

from ...._compiled.jit import inner, kernel
from ...._compiled.state import Ints
from ....geometry.metric.costs import cost_of
from ....geometry.metric.medians import improve_center
from ..borders import Borders, survey
from ..exchanges import NONE, Partition, random_bits, recount
from ..sweeps import Walk, save, sweep
from .jumps import estimate_losses, try_jumps
from .state import Roaming, cluster_cost, dues, line_up, place_near, put, tolerated

_OFFERS = 2  # for each centre before each sweep
_PER_RIVAL, _MOST_RIVALS = 4, 12  # An offer comes from the most central of up to one member in so many.


@inner
def _central(part: Partition, members: Ints, a: int) -> int:
    chosen, least = NONE, inf
    for _ in range(1 + random_bits(part) % min(1 + len(members) // _PER_RIVAL, _MOST_RIVALS)):
        i = members[random_bits(part) % len(members)]
        cost = cost_of(part, i, a, 1.0)
        if cost < least and (len(part.homes) == 0 or part.homes[i] == NONE):
            chosen, least = i, cost
    return chosen


@inner
def _offer_places(part: Partition, roaming: Roaming, walk: Walk, members: Ints, a: int) -> float:
    """Returns what the cluster then costs."""
    cost, own = cluster_cost(part, members, a, inf), len(roaming.anchors) > 0
    astray = part.penalty if own and part.labels[roaming.anchors[a]] != a else 0.0
    for _ in range(_OFFERS):
        i, old = _central(part, members, a), part.places[a]
        place = old if i == NONE else place_near(part, roaming, i)
        if roaming.used[place]:
            continue
        slack = tolerated(part, walk, a) + dues(part, roaming, walk, a) + astray
        put(part, roaming, a, place)
        ceiling = cost + (slack - dues(part, roaming, walk, a))
        offered = cluster_cost(part, members, a, ceiling)
        if offered >= ceiling:
            put(part, roaming, a, old)
            continue
        cost, astray = offered, 0.0
        if own:
            part.homes[roaming.anchors[a]], part.homes[i], roaming.anchors[a] = NONE, a, i
    return cost + astray


@inner
def _move_centers(part: Partition, roaming: Roaming, walk: Walk) -> None:
    line_up(part, roaming)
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
    """Like ``sweeps.run``. There are no jumps under hard limits."""
    for _ in range(surveys):
        recount(part)
        survey(part, borders, walk.margin, walk.reach)
        if not walk.strict:
            estimate_losses(part, roaming, walk)
        for _ in range(sweeps):
            if not walk.strict:
                try_jumps(part, roaming, walk)
            _move_centers(part, roaming, walk)
            sweep(part, borders, walk)
            save(part, walk)
