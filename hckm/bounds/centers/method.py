"""Runs the bound over centres on ever more principal axes, and adds the spectral bound of the others."""

import math
from collections.abc import Callable

import numpy as np

from ...budget import Effort, Steps
from ...geometry.duplicates import merge_duplicates
from ...model.instance import Instance
from ...typing import FloatArray
from ..axes import Axes
from ..start import Start, find_start
from .branch_and_bound import climb
from .proof.cloud import Cloud, kinds_of, power_of_two
from .relaxation import Relaxation

_FEW_AXES = 4
_LOSSES = (0.04, 0.01, 0.002, 2e-4, 1e-6)  # what the other axes may lose, as shares of the cost


def centers_bound(
    instance: Instance, axes: Axes, start: Start, best: Callable[[], float], effort: Effort
) -> Steps:
    """``best`` gives the greatest bound of any method, so that work that cannot beat it is left out."""
    counts, value = axis_counts(axes, start.cost), 0.0
    for count, following in zip(counts, [*counts[1:], None], strict=True):
        head, rest = axes.coordinates(count), axes.rest(count)
        found = Start.of(instance, start.labels, head)
        if axes.lost(count) > 0.01 * start.cost:
            found = min(found, find_start(instance, effort, head), key=lambda start: start.cost)
        if found.cost <= 0 or rest + found.cost <= best():
            continue
        relaxation, unit = _scaled(instance, head, found, effort)
        gain = axes.lost(count) - axes.lost(following or count)
        for proved in climb(relaxation, found.cost / unit):
            value = max(value, axes.discounted(proved * unit) + rest)
            yield value
            room = found.cost - proved * unit  # the most that these axes can still gain
            if gain > 0.5 * room or rest + found.cost <= best() or room < 0.1 * axes.lost(count):
                break


def axis_counts(axes: Axes, cost: float) -> list[int]:
    """The numbers of axes to try. A proof's work grows steeply with the number, once it is above a few."""
    most = axes.count
    enough = [next((p for p in range(1, most + 1) if axes.lost(p) <= loss * cost), None) for loss in _LOSSES]
    counts = sorted({count for count in enough if count is not None})
    first = max((count for count in counts if count <= min(_FEW_AXES + 1, enough[2] or most)), default=None)
    if first is None:
        return counts if counts and counts[0] <= 2 * _FEW_AXES else [min(_FEW_AXES, most), *counts]
    return [count for count in counts if count >= first]


def _scaled(instance: Instance, head: FloatArray, start: Start, effort: Effort) -> tuple[Relaxation, float]:
    """The relaxation, scaled to a mass, a load and a cost of about 1 for each point, and its unit of cost.

    All are scaled by powers of two, which is exact.
    """
    labels, loads = start.labels, instance.loads.units.astype(float)
    masses = np.ones(len(head)) if instance.sample_weight is None else instance.sample_weight
    if instance.plain and (merged := merge_duplicates(head)).inverse is not None:
        head, labels = merged.points, np.empty(len(merged.points), np.int64)
        masses = loads = np.bincount(merged.inverse).astype(float)
        labels[merged.inverse] = start.labels
    mass, load = power_of_two(masses.mean()), power_of_two(loads.mean())
    length = power_of_two(math.sqrt(start.cost / masses.sum()))
    points = Cloud(np.ascontiguousarray(head.T, float) / length, masses / mass, loads / load)
    limits = instance.loads.limits
    kinds = kinds_of(limits.lower, limits.upper, float(loads.sum())) / [load, load, 1]
    return Relaxation(points, kinds, labels, effort), mass * length**2
