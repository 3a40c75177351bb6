"""Runs the bound over centres on ever more principal axes, and adds a bound on the others."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ...budget import Effort
from ...geometry.duplicates import merge_duplicates
from ...model.instance import Instance
from ...typing import FloatArray
from ..axes import Axes
from ..neighbors import outside_axes
from ..standing import Claim, Claims, Standing
from ..start import Start, find_start
from .aim import Aim
from .branch_and_bound import climb
from .columns.method import generate_columns
from .evidence import Frame, arrays_of
from .proof.cases import Witness
from .proof.cloud import Cloud, kinds_of, power_of_two

_FEW_AXES, _MANY_AXES = 4, 16  # More are tried only if they are thin.
_LOSSES = (0.04, 0.01, 0.002, 2e-4, 2e-5)  # what the other axes may lose, as shares of the cost
_SMALL, _VERY_SMALL = 30, 12  # points for each cluster
_FEW_POINTS = 1000

Search = Callable[[Cloud, FloatArray, Aim, Effort], Iterator[Sequence[Witness]]]
"""Takes the points and the kinds of cluster. After each step it yields witnesses for every partition."""


def centers_methods(instance: Instance, axes: Axes, standing: Standing, effort: Effort) -> list[Claims]:
    """Trial centres stand for many sets each, and the columns see whole points and thousands of cuts."""
    n, k = instance.n_points, instance.n_clusters
    columns = n <= _SMALL * k and int(instance.loads.units.sum()) < 2**50  # Sums of loads must be exact.
    branching = not columns or n > _VERY_SMALL * k or (instance.counted and n < _FEW_POINTS)
    searches: list[Search] = [*[climb] * branching, *[generate_columns] * columns]
    return [centers_bound(search, instance, axes, standing, effort) for search in searches]


def centers_bound(
    search: Search, instance: Instance, axes: Axes, standing: Standing, effort: Effort
) -> Claims:
    """Work that cannot beat the standing bound is left out."""
    assert standing.best is not None
    counts, best = axis_counts(axes, standing.best.cost), Claim(0.0, "centers")
    for count, following in zip(counts, [*counts[1:], None], strict=True):
        head, (rest, others) = axes.coordinates(count), outside_axes(instance, axes, count, effort)
        found = Start.of(instance, standing.best.labels, head)
        if axes.lost(count) > 0.01 * standing.best.cost:
            found = min(found, find_start(instance, effort, head), key=lambda start: start.cost)
        if found.cost <= 0 or rest + found.cost <= standing.to_beat:
            continue
        points, kinds, frame = _scaled(instance, axes, count, found.cost, merge=search is climb)
        aim = Aim(instance, frame, found, rest, standing, effort)
        gain = axes.lost(count) - axes.lost(following or count)
        for witnesses in search(points, kinds, aim, effort):
            proved = min((witness.value for witness in witnesses), default=0.0) * frame.cost
            if witnesses and (value := axes.discounted(proved) + rest) > best.value:
                best = Claim(value, "centers", partial(arrays_of, frame, witnesses, others))
            yield best._replace(hope=aim.hope * frame.cost + rest)
            room = (aim.ceiling - aim.beaten) * frame.cost  # the most that these axes can still gain
            if gain > 0.5 * room or room < 0.1 * axes.lost(count):
                break


def axis_counts(axes: Axes, cost: float) -> list[int]:
    """The numbers of axes to try. A proof's work grows steeply with the number, once it is above a few."""
    most = axes.count if axes.lost(_MANY_AXES) <= _LOSSES[2] * cost else min(axes.count, _MANY_AXES)
    enough = [next((p for p in range(1, most + 1) if axes.lost(p) <= loss * cost), None) for loss in _LOSSES]
    counts = sorted({count for count in enough if count is not None})
    first = max((count for count in counts if count <= min(_FEW_AXES + 1, enough[2] or most)), default=None)
    if first is None:
        return counts if counts and counts[0] <= 2 * _FEW_AXES else [min(_FEW_AXES, most), *counts]
    return [count for count in counts if count >= first]


def _scaled(
    instance: Instance, axes: Axes, count: int, cost: float, *, merge: bool
) -> tuple[Cloud, FloatArray, Frame]:
    """The points and the kinds, scaled to a mass, a load and a cost of about 1 for each point.

    All are scaled by powers of two, which is exact. Duplicates may merge only if a point may be split.
    """
    head = coordinates = axes.coordinates(count)
    rows, loads = np.arange(len(head)), instance.loads.units.astype(float)
    masses = np.ones(len(head)) if instance.sample_weight is None else instance.sample_weight
    if merge and instance.plain and (merged := merge_duplicates(head)).inverse is not None:
        head, rows = merged.points, merged.inverse
        masses = loads = np.bincount(rows).astype(float)
    mass, load = power_of_two(masses.mean()), power_of_two(loads.mean())
    length = power_of_two(math.sqrt(cost / masses.sum()))
    points = Cloud(np.ascontiguousarray(head.T, float) / length, masses / mass, loads / load)
    limits = instance.loads.limits
    kinds = kinds_of(limits.lower, limits.upper, float(loads.sum())) / [load, load, 1]
    counts = kinds[:, 2].astype(np.int64)
    return (
        points,
        kinds,
        Frame(axes.directions[:count], coordinates, rows, counts, length, mass * length**2, load),
    )
