"""The search by moves of centres, as a refinement."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from ...assignment.exact import partition
from ...assignment.samples import nested_samples, sample
from ...budget import Budget
from ...model.clustering import Clustering
from ...model.instance import Instance
from ...plan import least_sample
from ..descent.levels import MOST_SMALL_POINTS, SampleLevels, resume
from ..lloyd import Lloyd
from ..searcher import Searcher
from .blocks import search_blocks
from .trials import search
from .tuning import TUNING


@dataclass(frozen=True)
class Relocation(Searcher):
    """Move or re-seed a few centres, run Lloyd with exchanges of single points, and keep what is better.

    A large instance is searched on a sample first. It takes neither demands nor weights, and keeps tables
    of k² entries.

    Attributes:
        long: Use all of ``time_limit``, or without one make up to 50·k trials. A short search makes up to
            2·k. On a small instance it makes up to 3·k, and stops after k − 1 failures in a row. With
            unequal limits it makes up to 10·k, since it must also find which cluster should have which.
        trials: How many moves to try, in place of those numbers.
        lloyd: The limits of each descent.
    """

    def _search(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        n, k, clock, tol = instance.n_points, instance.n_clusters, instance.clock, self.lloyd.tol
        if k > TUNING.whole:
            return self._in_blocks(instance, start, rng)
        work, trials = TUNING.short_work, min(2 * k, k * k // 2)
        roughness, horizon, failures = TUNING.roughness, TUNING.horizon, inf
        if self.long:
            roughness, tol = 0.0, 0.0 if tol is None and n <= TUNING.most_points_to_fixed_point else tol
        elif instance.limits.unequal:
            work, trials = 1.6 * work, 10 * k
        elif n <= MOST_SMALL_POINTS and tol is None:
            trials, failures = min(3 * k, k * k // 2), inf if self.trials else k - 1
            roughness, horizon = TUNING.small_roughness, TUNING.small_horizon
        levels = SampleLevels(instance, rng, self.lloyd.max_iter, tol, exchanges=True)
        with clock.share(0.4 if levels.top else 1.0):
            budget = self._budget(instance, work, TUNING.long_work, trials)
            best = search(levels, 0, resume(start), rng, budget, roughness, horizon, failures)
        best = levels.descend_from(best, 1)
        if budget.by_clock and levels.top and not clock.expired():
            further = search(levels, levels.top, best, rng, Budget(clock))
            best = further if further.cost < best.cost else best
        return levels.best_of(start, best)

    def _in_blocks(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        clock, steps, n, k = instance.clock, self.lloyd.max_iter, instance.n_points, instance.n_clusters
        rough = Lloyd(steps, max(TUNING.between, self.lloyd.tol or 0))
        part, first = instance, start
        if samples := nested_samples(n, least_sample(instance), rng):
            data, limits = sample(instance.rows, instance.limits, samples[0], allow_empty=False)
            part = instance.part(np.sort(samples[0]), limits, clock)
            found = partition(part, start.centers, start.prices)
            first = part.clustering(found.labels, start.n_iter, found.prices)
        trials = (10 if instance.limits.unequal else TUNING.block_trials) * k
        with clock.share(0.5 if samples else 0.9), clock.unrecorded() if samples else nullcontext():
            best = rough.descend(part, first, None)
            budget = self._budget(
                instance,
                max(TUNING.short_work, TUNING.work_per_point * part.n_points),
                TUNING.long_work,
                trials,
            )
            best = search_blocks(
                part, best, rng, budget, lambda found: rough.descend(part, found, None), steps
            )
        if samples:
            best = replace(start, centers=best.centers, prices=best.prices, cost=inf, n_iter=best.n_iter)
        best = self.lloyd.descend(instance, best, None)
        return best if best.cost < start.cost else start
