"""The exact optimum of a tiny instance in any dimension, by dynamic programming over subsets.

A set of points is a bit mask. ``best[j, mask]`` is the least cost of splitting it into clusters 0 to j.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._compiled.jit import kernel
from .._compiled.state import Bytes, Floats, FloatTable, Ints, ShortInts
from ..geometry.metric.costs import Weighted
from ..geometry.metric.medians import EXACT, improve_center
from ..model.limits import Limits
from ..model.loads import Loads
from ..model.objective import Objective
from ..typing import FloatArray, IntArray

MAX_POINTS = 22
_MAX_STEPS = 3e9
_CENTER_STEPS = 500  # for each point of a set whose centre takes a search


class _Layer(NamedTuple):
    """The masks that clusters 0 to j may cover, and the parts of them that cluster j may take."""

    covered_min: int
    covered_max: int
    size_min: int
    size_max: int
    takes_first: bool  # Clusters 0 to j are interchangeable, so j may as well hold the first point.
    taken: int  # This many leading points are in later clusters for that reason.


def in_reach(
    objective: Objective, limits: Limits, loads: Loads | None = None, most_work: float = math.inf
) -> bool:
    """Whether :func:`best_labels` ends within seconds. It does for any limits up to n = 17."""
    if (n := len(objective.points)) > MAX_POINTS:
        return False
    steps = sum(
        math.comb(n - layer.taken, covered) * 2 ** (covered - layer.takes_first)
        for layer in list(_layers(n, limits, loads))[1:]
        for covered in range(layer.covered_min, layer.covered_max + 1)
    )
    if objective.metric.general:
        sizes = range(limits.lower.min(), limits.upper.max() + 1)
        steps += _CENTER_STEPS * sum(size * math.comb(n, size) for size in sizes)
    return steps <= _MAX_STEPS and steps + 100 * 2**n <= most_work


def best_labels(objective: Objective, limits: Limits, loads: Loads | None = None) -> IntArray:
    """An optimal partition for free centres, in O(k·3ⁿ) time and O(k·2ⁿ) memory.

    If ``loads`` admit none, all labels are 0.
    """
    n, k = len(objective.points), len(limits)
    sizes = np.bitwise_count(np.arange(2**n))
    costs = _set_costs(objective, sizes, limits)
    sums = None if loads is None else _subset_sums(loads.units)

    def admitted(j: int) -> FloatArray:
        if loads is None:
            return costs
        return np.where((loads.limits.lower[j] <= sums) & (sums <= loads.limits.upper[j]), costs, np.inf)

    best = np.where((limits.lower[0] <= sizes) & (sizes <= limits.upper[0]), admitted(0), np.inf)
    choices = np.zeros((k, 2**n), np.int32)
    for j, layer in list(enumerate(_layers(n, limits, loads)))[1:]:
        previous, best = best, np.full(2**n, np.inf)
        _add_cluster(admitted(j), sizes, previous, best, choices[j], layer)

    labels, mask = np.zeros(n, np.int64), 2**n - 1
    for j in range(k - 1, 0, -1):
        members = int(choices[j, mask])
        labels[(members >> np.arange(n)) & 1 == 1] = j
        mask ^= members
    return labels


def _set_costs(objective: Objective, sizes: np.ndarray, limits: Limits) -> FloatArray:
    """The cost of each set of an allowed size at its best centre, in any unit."""
    from scipy.spatial.distance import cdist

    points, weights, metric, costs = (
        objective.points,
        objective.weights,
        objective.metric,
        np.zeros(len(sizes)),
    )
    n, d = points.shape
    masses = np.ones(n) if weights is None else weights / weights.max()
    if metric.general:
        state = Weighted(points=np.array(points), masses=masses, centers=np.empty((1, d)), **metric.fields())
        masks = np.flatnonzero((sizes >= max(limits.lower.min(), 2)) & (sizes <= limits.upper.max()))
        for some in np.array_split(masks, 1 + len(masks) // 4096):
            _search_centers(state, some, np.empty(n, np.int64), np.empty((3, d)), costs, *EXACT)
        return costs
    # A cluster costs the sum of its pairwise distances over its size: nothing cancels, at any scale.
    _sum_pairs(cdist(points, points, "sqeuclidean") * masses * masses[:, None], costs)
    totals = sizes if weights is None else _subset_sums(masses)
    return np.divide(costs, totals, out=costs, where=totals > 0)


@kernel
def _search_centers(
    state: Weighted,
    masks: Ints,
    members: Ints,
    scratch: FloatTable,
    costs: Floats,
    tolerance: float,
    most_steps: int,
) -> None:
    for mask in masks:
        count = 0
        for i in range(len(members)):
            members[count] = i
            count += (mask >> i) & 1
        for f in range(state.points.shape[1]):
            first, offsets = state.points[members[0], f], 0.0
            for i in members[:count]:
                offsets += state.points[i, f] - first
            state.centers[0, f] = first + offsets / count
        costs[mask] = improve_center(state, members[:count], 0, scratch, tolerance, most_steps)


def _subset_sums(values: np.ndarray) -> np.ndarray:
    sums = np.zeros(1, values.dtype)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def _layers(n: int, limits: Limits, loads: Loads | None) -> Iterator[_Layer]:
    lower, upper = limits.lower.tolist(), limits.upper.tolist()
    pairs = list(zip(lower, upper, strict=True))
    alike = next((j for j, pair in enumerate(pairs) if pair != pairs[0]), len(limits))
    if loads is not None:
        sides = np.column_stack([loads.limits.lower, loads.limits.upper])
        alike = int(np.append((sides != sides[0]).any(axis=1), True).argmax())
    for j, (least, most) in enumerate(pairs):
        covered_min = max(sum(lower[: j + 1]), n - sum(upper[j + 1 :]))
        covered_max = min(sum(upper[: j + 1]), n - sum(lower[j + 1 :]))
        yield _Layer(covered_min, covered_max, least, most, j < alike, max(0, alike - 1 - j))


@kernel
def _sum_pairs(distances: FloatTable, sums: Floats) -> None:
    for last in range(len(distances)):
        for others in range(1 << last):
            total = sums[others]
            for i in range(last):
                total += distances[last, i] * ((others >> i) & 1)
            sums[others | (1 << last)] = total


@kernel
def _add_cluster(
    costs: Floats,
    sizes: Bytes,
    previous: Floats,
    best: Floats,
    choices: ShortInts,
    layer: _Layer,
) -> None:
    for mask in range(0, len(costs), 1 << layer.taken):
        if not layer.covered_min <= sizes[mask] <= layer.covered_max:
            continue
        fixed = mask & -mask if layer.takes_first else 0
        free = part = mask ^ fixed
        while True:
            members = part | fixed
            if layer.size_min <= sizes[members] <= layer.size_max:
                total = costs[members] + previous[mask ^ members]
                if total < best[mask]:
                    best[mask], choices[mask] = total, members
            if part == 0:
                break
            part = (part - 1) & free
