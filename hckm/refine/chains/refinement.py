"""The search by ejection chains, as a refinement."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from ...budget import Budget
from ...model.clustering import Clustering
from ...model.instance import Instance
from ...plan import has_room
from ...support import Support
from ..searcher import Searcher
from .rounds import Rounds
from .tuning import TUNING


@dataclass(frozen=True)
class Chains(Searcher):
    """Pass points along chains of neighbouring clusters, and *kick*: build a few clusters anew.

    It suits small clusters, and its memory is linear in n and k. It takes every instance, but with demands
    it cannot take Lloyd's steps between its rounds.

    Attributes:
        long: Kick for all of ``time_limit``, or without one up to 50·k times, and at first keep what is a
            little worse too. A short search kicks briefly, and only with demands, room or few points.
        trials: How many kicks to make, in place of those numbers.
        lloyd: The limits of each descent.
    """

    supports = Support()

    def _search(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        n, k = instance.n_points, instance.n_clusters
        rounds = Rounds(instance, start, rng, self.lloyd.max_iter)
        left = _descend(instance, rounds, self.lloyd.tol)
        # Chains move no centre far, which room calls for. And with demands no flow has found the best labels.
        extra = has_room(instance.limits, n) * TUNING.with_room if instance.counted else TUNING.with_demands
        share = np.clip((TUNING.kicked_size * k / n) ** 2, 1 / 3, 1) if instance.counted else 1.0
        budget = self._budget(instance, share * (left + extra * _short_work(instance)), TUNING.long_work)
        if self.long and budget.most_trials >= 5 * k:
            _anneal(instance, rounds, budget, TUNING.heat)
        elif self.long or self.trials or extra or n < TUNING.few_points:
            _anneal(instance, rounds, budget, 0.0 if instance.counted else TUNING.heat / 2)
        return rounds.best


def _short_work(instance: Instance) -> float:
    return min(TUNING.work_per_point * instance.n_points, TUNING.work_per_cluster * instance.n_clusters)


def _descend(instance: Instance, rounds: Rounds, tol: float | None) -> float:
    """Seek ever broader chains, with Lloyd's steps between. Returns what is left of a short search's work."""
    (n, d), k = instance.points.shape, instance.n_clusters
    work = _short_work(instance) * max(1, d / 8)
    if n <= 2 * k:
        work = max(work, TUNING.work_per_pair * min(k, 1000) * max(1, d / 2))
    if n > 16 * k:
        rounds.lloyd(2**62, max(1e-4, 0.5 * (k / n) ** 2) if tol is None else tol)
    budget, breadth, stepping = Budget(instance.clock, work), TUNING.first_breadth, True
    while budget.lasts():
        before = budget.work
        gain = rounds.settle(breadth, work / 2, budget)
        if stepping:
            stepping = rounds.lloyd() > TUNING.least_gain or before == 0
        if breadth < TUNING.most_breadth and budget.work - before < work / 8:
            breadth *= 4
        elif gain < TUNING.least_gain and not stepping:
            break
    return work - budget.work


def _anneal(instance: Instance, rounds: Rounds, budget: Budget, heat: float) -> None:
    """Kick while the budget lasts, and accept ever less of what is worse."""
    each = max(TUNING.round_per_cluster * instance.n_clusters, TUNING.least_round)
    each *= max(1, instance.n_features / 8)
    for number in count(1):
        if not budget.lasts() or rounds.best.cost == 0:
            return
        if heat:
            budget.report()
        most = int(min(budget.most_trials - budget.trials, 1 + budget.most_trials / 16, 2**40))
        warmth = heat * max(0.0, 1 - budget.share_used() / TUNING.cooled)
        rounds.kick(min(each, budget.most_work), most, warmth, budget)
        if heat and number % TUNING.rounds_per_lloyd == 0:
            with instance.clock.share(0.2 if budget.by_clock else 1.0):
                rounds.lloyd()
