"""Good solutions, which the bounds start from and aim at. No bound's validity depends on them."""

from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

from ..budget import CountedClock, Effort
from ..clock import Clock
from ..errors import NoSolutionFound
from ..geometry.distances import frozen
from ..hmetric import Greedy
from ..km import KMeansPP
from ..model.instance import Instance
from ..pipeline import resume, run
from ..refine import Auto, Refinement, Search
from ..starts import facilities_of
from ..typing import FloatArray, IntArray

_SEARCHED = 3e6  # n·k·(d + 8) up to which a search is quick


@dataclass(frozen=True, eq=False)
class Start:
    labels: IntArray
    cost: float
    centers: FloatArray | None = None  # where they are no centroids
    facilities: IntArray | None = None

    @classmethod
    def of(
        cls,
        instance: Instance,
        labels: IntArray,
        points: FloatArray | None = None,
        near: FloatArray | None = None,
    ) -> "Start":
        """The labels' cost on the instance's points, or on others in their place. No centroid is rounded."""
        if instance.metric.general:
            found = instance.clustering(labels, near=near)
            if instance.metric.places is None or not instance.allows(found.cost):
                return cls(labels, found.cost, found.centers)
            placed, chosen = instance.at_facilities(found)
            return cls(labels, placed.cost, found.centers, chosen)
        points = instance.points if points is None else points
        masses = np.ones(len(points)) if instance.sample_weight is None else instance.sample_weight
        member = np.zeros(instance.n_clusters, np.int64)
        member[labels] = np.arange(len(labels))
        totals, cost = np.bincount(labels, masses), 0.0
        for column in points.T:
            offsets = column.astype(float) - column[member][labels]
            offsets -= (np.bincount(labels, masses * offsets) / np.where(totals > 0, totals, 1))[labels]
            cost += float((masses * offsets * offsets).sum())
        return cls(labels, cost)


class _Watch(Clock):
    """It has no limit of its own, but ends the work at any glance once the effort is spent."""

    def __init__(self, effort: Effort) -> None:
        super().__init__(None, lambda stage, share: effort.after(0))
        self._effort = effort

    def remaining(self) -> float:
        self._effort.allow(0)
        return inf


def find_start(instance: Instance, effort: Effort, points: FloatArray | None = None) -> Start:
    """Solve the instance, or other points in place of its own. The effort can end that, but not alter it."""
    points = instance.points if points is None else points
    (n, d), k = points.shape, instance.n_clusters
    size = n * min(k, 500 * d) * (d + 8)  # In few dimensions, a tree spares a point most of the centres.
    effort.allow(size / 2)
    refine = Search(trials=4 * k) if size < _SEARCHED and instance.plain else Auto()
    watched = replace(instance, points=frozen(points), clock=_Watch(effort))
    solution = run(watched, KMeansPP(), Greedy(), refine, np.random.default_rng(0))
    effort.after(min(40 * size, 3e8 + 5 * size))
    return Start.of(instance, solution.labels, points, facilities_of(solution, instance))


def first_solution(instance: Instance, effort: Effort) -> Start:
    """What the default solver finds in half of the time, however short that is."""
    return _solved(instance, None, Auto(), effort, effort.seconds_left() / 2)


def search_from(instance: Instance, start: Start, seconds: float, effort: Effort) -> Start:
    """The seconds are counted if the effort is."""
    if effort.by_clock and effort.seconds < inf:
        return _solved(instance, start, Search(), effort, min(seconds, effort.seconds_left()))
    seconds = min(seconds, (effort.most_work - effort.work) / 1e9)
    return _solved(instance, start, Search(), effort, seconds, CountedClock)


def completed(instance: Instance, labels: IntArray, effort: Effort) -> Start | None:
    """Solve for the points whose label is −1, and then refine the whole. The limits must be equal."""
    rest, fixed, labels = np.flatnonzero(labels < 0), labels.max() + 1, labels.copy()
    if len(rest):
        amounts = {name: getattr(instance, name) for name in ("demands", "sample_weight")}
        amounts = {name: None if values is None else values[rest] for name, values in amounts.items()}
        limits = int(instance.n_clusters - fixed), instance.size_max[0], instance.size_min[0]
        try:
            part = Instance.create(instance.points[rest], *limits, **amounts)
            labels[rest] = fixed + first_solution(part, effort).labels
        except (ValueError, NoSolutionFound):  # What is left need not fit.
            return None
    if labels.max() + 1 != instance.n_clusters or not instance.loads.admit(labels):
        return None
    return refined(instance, labels, effort)


def refined(
    instance: Instance, start: IntArray | FloatArray, effort: Effort, refine: Refinement | None = None
) -> Start:
    """What a refinement, or else the default one, makes of labels or centres."""
    return _solved(instance, start, refine or Auto(), effort, effort.seconds_left())


def _solved(
    instance: Instance,
    start: Any,
    refine: Refinement,
    effort: Effort,
    seconds: float,
    kind: type[Clock] = Clock,
) -> Start:
    """The solver stops by itself when the time is up, so that what it has found is kept."""
    clock = kind(max(seconds, 1e-9), lambda stage, share: effort.pulse() if effort.pulse else None)
    timed, rng = replace(instance, clock=clock), np.random.default_rng(effort.work)
    found = (
        run(timed, KMeansPP(), Greedy(), refine, rng) if start is None else resume(timed, start, refine, rng)
    )
    effort.spend(1e6 + 20 * instance.points.size * min(instance.n_clusters, 50) + clock.work)
    return Start.of(instance, found.labels, near=facilities_of(found, instance))
