"""A partition that compiled code changes one exchange at a time. It may break its limits on the way.

An *exchange* sends point i from cluster a to cluster b, and point j from b to a. Either may be *nobody*, an
extra last point without mass or load, so that one formula serves moves and swaps.
"""

from typing import Any

import numpy as np

from ..._compiled.jit import inner, kernel
from ..._compiled.lanes import LANES, lane_sum, load, splat
from ..._compiled.state import Floats, FloatTable, Ints, IntTable, zeroed
from ...geometry.kernels import long_distance
from ...geometry.metric.costs import Measured, cost_of
from ...model.clustering import Clustering
from ...typing import FloatArray, IntArray
from .scaled import Scaled

NONE = -1

_LEAST_MASS = 1e-12  # of what a cluster had: below it, what is left is rounding


class Partition(Measured):
    nobody: int
    points: FloatTable
    masses: Floats
    loads: Ints
    labels: Ints
    fixed: int  # whether exchanges leave the centres where they are. Only centroids follow their points.
    homes: Ints  # if centres are members: the cluster whose centre each point is, or NONE
    fewest: int  # the fewest points of a cluster

    lower: Ints
    upper: Ints
    centers: FloatTable
    prices: Floats  # what a unit of load pays in each cluster
    count: Ints
    mass: Floats
    load: Ints
    scales: Floats  # what a typical point of each cluster costs, as the annealing sees it
    choices: IntTable  # for each point, the clusters that are worth a try. NONE fills a row.
    spent: Floats  # each cluster's cost at the last recount

    cost: float
    broken: int  # the number of clusters outside their limits
    seed: int
    work: int  # a reproducible measure of the time spent, in about nanoseconds


def partition_of(problem: Scaled, start: Clustering, seed: int) -> Partition:
    (n, d), k, metric = problem.points.shape, len(problem.limits), problem.metric
    labels, prices = start.labels, start.prices
    part = Partition(
        nobody=n,
        points=np.concatenate([problem.points, problem.points[:1]]),
        masses=np.append(problem.masses, 0.0),
        loads=np.append(problem.loads, 0),
        labels=np.append(labels, 0),
        fixed=problem.centers is not None or metric.general,
        fewest=not problem.allow_empty,
        lower=problem.limits.lower,
        upper=problem.limits.upper,
        centers=np.zeros((k, d)) if problem.centers is None else problem.centers,
        prices=np.zeros(k) if prices is None else prices.copy(),
        **zeroed("count load", k),
        **zeroed("mass spent", k, np.float64),
        seed=seed,
    )
    if metric.general:
        if problem.centers is None:
            part.centers, part.upper = _first_centers(problem, start), part.upper.copy()
            part.upper[:] = problem.limits_at(part.centers).upper
        part.update(metric.fields(part.centers))
        if metric.own:
            part.homes = np.append(metric.homes(part.centers), NONE)
    recount(part)
    return part


def _first_centers(problem: Scaled, start: Clustering) -> FloatArray:
    """Those of the start, unless one is not a member of its cluster and must be."""
    centers = np.array(problem.metric.settled(start.centers))
    if problem.metric.own:
        homes = problem.metric.homes(centers)
        if ((homes != NONE) & (homes != start.labels)).any():
            return problem.objective.best_centers(start.labels, len(centers), centers, rough=True)
    return centers


@inner
def cost_at(part: Partition, i: int, a: int) -> float:
    """What a point costs at the present centre of a cluster."""
    if part.general:
        return cost_of(part, i, a, part.masses[i])
    return part.masses[i] * long_distance(part.points, i, part.centers, a)


@inner
def charge(part: Partition, i: int, a: int) -> float:
    """The same under any metric, with the penalty for a centre that is outside its cluster."""
    if i == part.nobody:
        return 0.0
    astray = len(part.homes) > 0 and part.homes[i] != NONE and part.homes[i] != a
    return part.penalty if astray else cost_of(part, i, a, part.masses[i])


@kernel
def recount(part: Partition) -> None:
    """Derive everything from the labels, which also clears the rounding that exchanges pile up."""
    n, (k, d) = part.nobody, part.centers.shape
    for a in range(k):
        part.count[a], part.load[a], part.mass[a], part.spent[a] = 0, 0, 0.0, 0.0
    for i in range(n):
        a = part.labels[i]
        part.count[a] += 1
        part.load[a] += part.loads[i]
        part.mass[a] += part.masses[i]
        if not part.fixed:
            share = part.masses[i] / part.mass[a]
            for f in range(d):
                center = part.centers[a, f] if part.count[a] > 1 else part.points[i, f]
                part.centers[a, f] = center + share * (part.points[i, f] - center)
    for i in range(n):
        a = part.labels[i]
        part.spent[a] += charge(part, i, a) if part.general else cost_at(part, i, a)
    part.cost, part.broken = 0.0, 0
    for a in range(k):
        part.cost += part.spent[a]
        part.broken += breach(part, a, part.load[a]) > 0
    part.work += n * (6 + 2 * d)


@inner
def breach(part: Partition, a: int, load: int) -> int:
    """How far a load lies outside the limits of cluster ``a``."""
    return max(load - part.upper[a], part.lower[a] - load, 0)


@inner
def random_bits(part: Partition) -> int:
    """48 random bits, from a Weyl sequence and one round of mixing."""
    # The compiler assumes that a signed sum never wraps around, and may then drop the end of a loop.
    bits = np.uint64(part.seed) + np.uint64(0x61C8864680B583EB)
    part.seed = np.int64(bits)  # type: ignore[assignment]
    return np.int64(((bits ^ (bits >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)) >> np.uint64(16))  # type: ignore[return-value]


@inner
def _shifted_mass(mass: float, change: float) -> float:
    return max(mass + change, _LEAST_MASS * mass)


@inner
def _change_along(
    x: Any, y: Any, here: Any, there: Any, leaving: float, coming: float, ease_a: float, ease_b: float
) -> Any:
    """For one coordinate, or a vector of them."""
    xa, xb, ya, yb = x - here, x - there, y - here, y - there
    pull_a, pull_b = coming * ya - leaving * xa, leaving * xb - coming * yb
    shifts = ease_a * (pull_a * pull_a) + ease_b * (pull_b * pull_b)
    return leaving * (xb * xb - xa * xa) + coming * (ya * ya - yb * yb) - shifts


@inner
def cost_change(part: Partition, i: int, a: int, j: int, b: int) -> float:
    """What an exchange adds to the cost, counting the shift of both centroids."""
    if part.general:
        return (charge(part, i, b) - charge(part, i, a)) + (charge(part, j, a) - charge(part, j, b))
    points, centers, leaving, coming = part.points, part.centers, part.masses[i], part.masses[j]
    ease_a = 0.0 if part.fixed else 1 / _shifted_mass(part.mass[a], coming - leaving)
    ease_b = 0.0 if part.fixed else 1 / _shifted_mass(part.mass[b], leaving - coming)
    d, change = points.shape[1], 0.0
    if d >= LANES:
        sums = splat(0.0)
        for f in range(0, d - d % LANES, LANES):
            values = load(points, (i, f)), load(points, (j, f)), load(centers, (a, f)), load(centers, (b, f))
            sums += _change_along(*values, leaving, coming, ease_a, ease_b)
        change = lane_sum(sums)
    for f in range(d - d % LANES, d):
        x, y = points[np.uint64(i), f], points[np.uint64(j), f]
        here, there = centers[np.uint64(a), f], centers[np.uint64(b), f]
        change += _change_along(x, y, here, there, leaving, coming, ease_a, ease_b)
    return change


@inner
def _replace(part: Partition, a: int, leaving: int, coming: int) -> None:
    part.broken -= breach(part, a, part.load[a]) > 0
    part.load[a] += part.loads[coming] - part.loads[leaving]
    part.broken += breach(part, a, part.load[a]) > 0
    part.count[a] += (coming != part.nobody) - (leaving != part.nobody)
    part.labels[coming] = a
    if not part.fixed:
        part.mass[a] = _shifted_mass(part.mass[a], part.masses[coming] - part.masses[leaving])
        plus, minus = part.masses[coming] / part.mass[a], part.masses[leaving] / part.mass[a]
        for f in range(part.points.shape[1]):
            center, points = part.centers[a, f], part.points
            part.centers[a, f] += plus * (points[coming, f] - center) - minus * (points[leaving, f] - center)


@inner
def exchange(part: Partition, i: int, a: int, j: int, b: int, change: float) -> None:
    _replace(part, a, i, j)
    _replace(part, b, j, i)
    part.cost += change
    part.work += 30 + 2 * part.points.shape[1]


@inner
def keep_least(keys: FloatArray, items: IntArray, count: int, key: float, item: int) -> int:
    """Insert into a sorted list of ``count`` items, whose last drops out if it is full. Returns its size."""
    at = min(count, len(keys) - 1)
    if at < count and key >= keys[at]:
        return count
    while at > 0 and keys[at - 1] > key:
        keys[at], items[at] = keys[at - 1], items[at - 1]
        at -= 1
    keys[at], items[at] = key, item
    return min(count + 1, len(keys))
