"""Shares the work among the methods, and keeps the best bound that any has proved."""

import math

from ..budget import Effort, Steps
from ..model.instance import Instance
from ..typing import IntArray
from .axes import EPSILON, Axes, decomposition_work, spectral_bound
from .centers.method import centers_bound
from .exact import optimum_by_subsets
from .framework import framework_bound
from .line import line_bound
from .neighbors import neighbor_steps
from .semidefinite.method import MOST_POINTS, grouped_bound, semidefinite_bound
from .start import Start, find_start

_INSTANT = 2e7  # work
_TINY = 12  # points
_BEHIND, _UNTRIED = 6, 2  # The leading method gets this many times the work of each other.
_FEW_AXES, _LITTLE_LOST = 5, 0.01


class Schedule:
    """Iterate over it to do the work. The attributes are valid after every step.

    Attributes:
        value: The best bound so far.
        method: The name of the method that proved it.
        cost: The cost of the caller's solution, or else of one that was found here.
    """

    def __init__(self, instance: Instance, labels: IntArray | None, effort: Effort) -> None:
        self._instance, self._effort = instance, effort
        self._start = None if labels is None else Start.of(instance, labels)
        self.cost = math.inf if self._start is None else self._start.cost
        (n, d), masses = instance.points.shape, instance.sample_weight
        every = 1
        while every < n and decomposition_work(n // every, d) > _INSTANT:
            every *= 2
        sample = instance.points[::every].astype(float), None if masses is None else masses[::every]
        self.value, self.method = spectral_bound(*sample, instance.n_clusters), "spectral"

    def __iter__(self) -> Steps:
        instance, effort, k = self._instance, self._effort, self._instance.n_clusters
        if k == instance.n_points or self.cost == 0:
            self.cost = 0.0
            return
        if instance.n_points <= _TINY:
            effort.allow(1e7)
            cost = optimum_by_subsets(instance).cost
            self.cost = min(self.cost, cost) if self._start is None else self.cost
            yield self._offer("subsets", cost * (1 - 64 * EPSILON * (_TINY**2 + instance.n_features)))
            return
        axes = Axes.of(instance.points, instance.sample_weight, k, effort)
        yield self._offer("spectral", axes.rest(0))
        if k == 1:
            return
        if instance.sample_weight is None:
            for value in line_bound(axes, instance.limits, effort):
                yield self._offer("line", value)
        start = find_start(instance, effort)
        if self._start is None:
            self.cost = start.cost
        elif self._start.cost < start.cost:
            start = self._start
        yield self.value
        if start.cost > 0:
            yield from self._share(self._methods(axes, start), start.cost)

    def _methods(self, axes: Axes, start: Start) -> list[tuple[str, Steps]]:
        instance, effort = self._instance, self._effort
        methods = [("centers", centers_bound(instance, axes, start, lambda: self.value, effort))]
        flat = axes.lost(_FEW_AXES) <= _LITTLE_LOST * start.cost
        if instance.sample_weight is None and not flat:
            methods.append(("neighbors", neighbor_steps(instance.points, instance.n_clusters, effort)))
        if instance.sample_weight is None and (not flat or instance.n_points < 500):
            if instance.n_points <= MOST_POINTS:
                methods.append(("semidefinite", semidefinite_bound(instance, start, effort)))
            if instance.n_points > MOST_POINTS / 2:
                methods.append(("semidefinite", grouped_bound(instance, start, effort)))
                methods.append(("framework", framework_bound(instance, effort)))
        return methods

    def _share(self, methods: list[tuple[str, Steps]], ceiling: float) -> Steps:
        """Give the next step to the method that has had the least work, counting the leader's for less."""
        charged, values = [0.0] * len(methods), [0.0] * len(methods)
        while running := [index for index, work in enumerate(charged) if work < math.inf]:
            index, leader = min(running, key=charged.__getitem__), max(running, key=values.__getitem__)
            before, (name, steps) = self._effort.work, methods[index]
            value = next(steps, None)
            if value is None:
                charged[index] = math.inf
                continue
            rate = _UNTRIED if value == 0 else 1 if index == leader else _BEHIND
            charged[index] += (self._effort.work - before + 1) * rate
            values[index] = value
            yield self._offer(name, value)
            if self.value >= (1 - 1e-6) * ceiling:
                return

    def _offer(self, method: str, value: float) -> float:
        if value > self.value:
            self.value, self.method = value, method
        return self.value
