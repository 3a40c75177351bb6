"""The search by moves of centres, as a refinement."""

from dataclasses import dataclass
from math import inf

import numpy as np

from ...budget import Budget
from ...model.clustering import Clustering
from ...model.instance import Instance
from ..descent.levels import MOST_SMALL_POINTS, SampleLevels, resume
from ..searcher import Searcher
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
