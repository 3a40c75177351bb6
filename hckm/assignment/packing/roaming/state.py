"""What the moves of centres know beside the partition, and the steps that they share."""

import numpy as np

from ...._compiled.jit import inner
from ...._compiled.state import Floats, FloatTable, Ints, IntTable, State, zeroed
from ....geometry.metric.costs import cost_of
from ..exchanges import NONE, Partition, breach, random_bits
from ..scaled import Scaled
from ..sweeps import Walk, penalty


class Roaming(State):
    # Cluster a had the points members[starts[a]:starts[a + 1]] when they were last lined up.
    members: Ints
    starts: Ints
    scratch: FloatTable

    addresses: FloatTable  # empty where centres are free
    used: Ints  # whether each place has a centre
    near: IntTable  # places near each point of the whole instance, unless centres are members
    anchors: Ints  # if they are: the point that is each centre
    capacities: Ints  # of the places, if those differ
    most: Ints  # the clusters' own upper limits

    losses: Floats  # roughly what giving each cluster up would add to the energy
    changed: Ints  # whether a jump has changed a cluster since the members were lined up
    log: IntTable  # each point that the present jump has moved, and the cluster that it left
    logged: int


def roaming_for(problem: Scaled, part: Partition) -> Roaming | None:
    """None where the centres are given or are centroids."""
    if problem.centers is not None or not problem.metric.general:
        return None
    (n, d), k, metric = problem.points.shape, len(problem.limits), problem.metric
    roaming = Roaming(
        members=np.empty(n, np.int64),
        **zeroed("starts changed", k + 1),
        scratch=np.empty((3, d)),
        losses=np.zeros(k),
        log=np.empty((2 * n, 2), np.int64),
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
def line_up(part: Partition, roaming: Roaming) -> None:
    end = 0
    for a in range(len(part.upper)):
        roaming.starts[a] = end = end + part.count[a]
    roaming.starts[len(part.upper)] = end
    for i in range(part.nobody):
        roaming.starts[part.labels[i]] -= 1
        roaming.members[roaming.starts[part.labels[i]]] = i


@inner
def cluster_cost(part: Partition, members: Ints, a: int, ceiling: float) -> float:
    """What the members cost at centre ``a``, or something above the ceiling."""
    total = 0.0
    for i in members:
        total += cost_of(part, i, a, part.masses[i])
        if total > ceiling:
            break
    return total


@inner
def place_near(part: Partition, roaming: Roaming, i: int) -> int:
    """Point ``i`` itself if centres are members, and else a place around it, more likely a near one."""
    if len(roaming.anchors):
        return part.rows[i]
    bits, count = random_bits(part), roaming.near.shape[1]
    return roaming.near[part.rows[i], min(bits % count, (bits >> 24) % count)]


@inner
def put(part: Partition, roaming: Roaming, a: int, place: int) -> None:
    roaming.used[part.places[a]], roaming.used[place], part.places[a] = 0, 1, place
    for f in range(part.centers.shape[1]):
        part.centers[a, f] = roaming.addresses[place, f]
    if len(roaming.capacities):
        part.broken -= breach(part, a, part.load[a]) > 0
        part.upper[a] = max(min(roaming.most[a], roaming.capacities[place]), part.lower[a])
        part.broken += breach(part, a, part.load[a]) > 0


@inner
def toll(part: Partition, walk: Walk, a: int, load: int) -> float:
    """The part of the energy that a cluster's soft limits make."""
    return penalty(part, walk, a, load, part.prices[a] / walk.stiffness / part.scales[a])


@inner
def dues(part: Partition, roaming: Roaming, walk: Walk, a: int) -> float:
    """The part of a cluster's energy that depends on the capacity of its place."""
    if not len(roaming.capacities):
        return 0.0
    if roaming.capacities[part.places[a]] < part.lower[a]:
        return part.penalty
    if walk.strict:
        return part.penalty if part.load[a] > part.upper[a] else 0.0
    return toll(part, walk, a, part.load[a])


@inner
def tolerated(part: Partition, walk: Walk, a: int) -> float:
    """A rise of the energy around a cluster that Metropolis's rule accepts this time."""
    return walk.temperature * part.scales[a] * walk.quantiles[random_bits(part) % len(walk.quantiles)]
