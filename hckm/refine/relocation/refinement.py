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
from ...plan import least_sample, may_starve, relocates_in_blocks
from ...support import Support
from ..descent.levels import MOST_SMALL_POINTS, SampleLevels, resume
from ..lloyd import Lloyd, descend
from ..searcher import Searcher
from .blocks import search_blocks
from .trials import search
from .tuning import TUNING


@dataclass(frozen=True)
class Relocation(Searcher):
    """Move or re-seed a few centres, run Lloyd with exchanges of single points, and keep what is better.

    A large instance is searched on a sample first, and many clusters in blocks. It takes weights but no
    demands.

    Attributes:
        long: Use all of ``time_limit``, or without one make up to 50·k trials. A short search makes a few
            for each cluster, and on a small instance stops after k − 1 failures in a row, unless lower limits
            can starve a centre. With unequal limits it makes more, since it must also find which cluster
            should have which.
        trials: How many moves to try, in place of those numbers.
        lloyd: The limits of each descent.
    """

    supports = Support(demands=False, power=True, facilities=True)

    def _search(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        n, k, clock, tol = instance.n_points, instance.n_clusters, instance.clock, self.lloyd.tol
        if relocates_in_blocks(instance, long=self.long):
            return self._in_blocks(instance, start, rng)
        work, trials = TUNING.short_work, min(2 * k, k * k // 2)
        roughness, horizon, failures = TUNING.roughness, TUNING.horizon, inf
        if self.long:
            roughness, tol = 0.0, 0.0 if tol is None and n <= TUNING.most_points_to_fixed_point else tol
        elif instance.limits.unequal:
            work, trials = 1.6 * work, 10 * k
        elif n <= MOST_SMALL_POINTS and tol is None:
            patient = self.trials or may_starve(instance.limits)
            trials, failures = min(3 * k, k * k // 2), inf if patient else k - 1
            roughness, horizon = TUNING.small_roughness, TUNING.small_horizon
        levels = SampleLevels(instance, rng, self.lloyd.max_iter, tol, exchanges=True)
        levels.stratify(start)
        trials *= max(1, TUNING.sampled_points // n) if levels.top else 1
        with clock.share(0.4 if levels.top else 1.0):
            budget = self._budget(instance, work, TUNING.long_work, trials)
            best = search(levels, 0, resume(start), rng, budget, roughness, horizon, failures)
        best = levels.descend_from(best, 1)
        if budget.by_clock and levels.top and not clock.expired():
            further = search(levels, levels.top, best, rng, Budget(clock))
            best = further if further.cost < best.cost else best
        return levels.best_of(start, best)

    def _in_blocks(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        clock, n, k = instance.clock, instance.n_points, instance.n_clusters
        clock.note("in blocks of clusters")
        rough = Lloyd(self.lloyd.max_iter, max(TUNING.between, self.lloyd.tol or 0))
        part, best = instance, start
        if samples := nested_samples(n, least_sample(instance), rng):
            limits = sample(instance.rows, instance.limits, samples[0], allow_empty=False)[1]
            part = instance.part(np.sort(samples[0]), limits, clock)
            found = partition(part, start.centers, start.prices)
            best = part.clustering(found.labels, start.n_iter, found.prices, start.centers)
        work = max(TUNING.short_work, TUNING.work_per_point * part.n_points)
        trials = (10 if instance.limits.unequal else 3) * k
        with clock.share(0.5 if samples else 0.9), clock.unrecorded() if samples else nullcontext():
            best = descend(rough, part, best)
            best = search_blocks(
                part, best, rng, self._budget(instance, work, TUNING.long_work, trials), rough
            )
        if samples:
            best = replace(start, centers=best.centers, prices=best.prices, cost=inf, n_iter=best.n_iter)
        best = descend(self.lloyd, instance, best)
        return best if best.cost < start.cost else start
