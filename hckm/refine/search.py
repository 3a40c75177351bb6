"""Iterated local search, at two lengths."""

from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from ..checks import whole_number
from ..model.instance import Instance
from .annealed import long_search, short_search
from .chains import refinement as schedule
from .descent.levels import MOST_SMALL_POINTS, SampleLevels, resume
from .lloyd import Lloyd
from .minibatch.refinement import refine_wide, suits_annealing
from .protocol import Clustering
from .relocation.trials import SearchLimits, search

_SHORT_WORK, _LONG_WORK = 3e8, 2e10  # in the solvers' measure, of about nanoseconds
_ROUGHNESS = 1e-4
# A small instance ends at a fixed point anyway, so its trials can be rougher and be given up sooner.
_SMALL_ROUGHNESS, _SMALL_HORIZON = 5e-4, 3
_LONG_ANNEALING = 4.0  # times the passes of the default
_MOST_POINTS_TO_FIXED_POINT = 12_000


@dataclass(frozen=True)
class Search:
    """Move or re-seed a few centres, run Lloyd with exchanges of single points, and keep what is better.

    A large instance is searched on a sample first. Many or small clusters are searched by ejection chains.
    One in many dimensions is annealed first.

    Attributes:
        trials: How many moves to try. With None the search uses all of ``time_limit``. Without that too, it
            makes 50·k trials, or fewer on large instances.
        lloyd: The limits of each descent.
    """

    trials: int | None = None
    lloyd: Lloyd = field(default_factory=Lloyd)

    def __post_init__(self) -> None:
        if self.trials is not None:
            object.__setattr__(self, "trials", whole_number(self.trials, "trials", 1))

    def __call__(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        if not instance.plain:
            return long_search(instance, start, rng, self.trials)
        if suits_annealing(instance):
            with instance.clock.share(0.6):
                start = refine_wide(instance, start, self.lloyd, rng, _LONG_ANNEALING)
        if self.trials is not None:
            limits = SearchLimits(self.trials)
        elif instance.clock.time_limit == inf:
            limits = SearchLimits(50 * instance.n_clusters, _LONG_WORK)
        else:
            limits = SearchLimits()
        thorough = self.lloyd.tol is None and instance.n_points <= _MOST_POINTS_TO_FIXED_POINT
        small, many = schedule.has_small_clusters(instance), instance.limits.many(instance.n_points)
        if not many:
            with instance.clock.share(0.4 if small else 1.0):
                start = _refine(
                    instance, start, replace(self.lloyd, tol=0) if thorough else self.lloyd, limits, rng
                )
        if not (small or many):
            return start
        return schedule.long(
            instance, start, rng, self.lloyd.max_iter, self.lloyd.tol, limits.work / 4, limits.trials
        )


@dataclass(frozen=True)
class Auto:
    """A short :class:`Search`: 2·k trials, or fewer where k is below 4 or the instance is large.

    On a small instance it makes up to 3·k, and stops after k − 1 failures in a row. With unequal limits it
    makes 10·k, since it must also find which cluster should have which. A large instance in many dimensions
    with equal limits is annealed instead.

    Attributes:
        lloyd: The limits of each descent.
    """

    lloyd: Lloyd = field(default_factory=Lloyd)

    def __call__(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        if not instance.plain:
            return short_search(instance, start, rng)
        k = instance.n_clusters
        if suits_annealing(instance):
            return refine_wide(instance, start, self.lloyd, rng)
        if instance.limits.unequal:
            limits = SearchLimits(10 * k, 1.6 * _SHORT_WORK, _ROUGHNESS)
        elif instance.n_points <= MOST_SMALL_POINTS and self.lloyd.tol is None:
            limits = SearchLimits(
                min(3 * k, k * k // 2), _SHORT_WORK, _SMALL_ROUGHNESS, k - 1, _SMALL_HORIZON
            )
        else:
            limits = SearchLimits(min(2 * k, k * k // 2), _SHORT_WORK, _ROUGHNESS)
        many = instance.limits.many(instance.n_points)
        if not many:
            start = _refine(instance, start, self.lloyd, limits, rng)
        if many or schedule.has_small_clusters(instance):
            return schedule.short(instance, start, rng, self.lloyd.max_iter, self.lloyd.tol)
        return start


def _refine(
    instance: Instance, start: Clustering, lloyd: Lloyd, limits: SearchLimits, rng: np.random.Generator
) -> Clustering:
    clock = instance.clock
    if clock.expired() or start.cost == 0:
        return start
    levels = SampleLevels(instance, rng, lloyd.max_iter, lloyd.tol, exchanges=True)
    with clock.share(0.4 if levels.top else 1.0):
        best = search(levels, 0, resume(start), limits, rng)
    best = levels.descend_from(best, 1)
    if limits == SearchLimits() and levels.top and not clock.expired():
        further = search(levels, levels.top, best, limits, rng)
        best = further if further.cost < best.cost else best
    return levels.best_of(start, best)
