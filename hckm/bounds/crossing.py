"""Combines solutions that are each good in other regions. No bound's validity depends on them."""

import numpy as np

from ..budget import Effort
from ..model.instance import Instance
from ..refine import Lloyd
from .start import Start, refined

_MOST_RIVALS, _TRIES_PER_RIVAL = 12, 6
_FEWEST_CLUSTERS = 16
_SAME = 1e-9  # of the cost


class Rivals:
    """A few solutions. One takes over another's centres around some point, and keeps them if that pays."""

    def __init__(self, instance: Instance, effort: Effort) -> None:
        self._instance, self._effort, self._rng = instance, effort, np.random.default_rng(0)
        self._rivals: list[Start] = []

    def crossed(self, *newcomers: Start) -> Start:
        """The best solution, after these have joined and all have been crossed a few times."""
        rivals = self._rivals
        for found in newcomers:
            if self._is_new(found):
                rivals[_MOST_RIVALS - 1 :] = []
                rivals.append(found)
        for _ in range(
            _TRIES_PER_RIVAL * (len(rivals) - 1) * (self._instance.n_clusters >= _FEWEST_CLUSTERS)
        ):
            if not self._effort.lasts():
                break
            taker, giver = self._rng.choice(len(rivals), 2, replace=False)
            found = self._grafted(rivals[taker], rivals[giver])
            if found.cost < rivals[taker].cost and self._is_new(found):
                rivals[taker] = found
        rivals.sort(key=lambda rival: rival.cost)
        return rivals[0]

    def _is_new(self, found: Start) -> bool:
        return all(abs(found.cost - rival.cost) > _SAME * found.cost for rival in self._rivals)

    def _grafted(self, taker: Start, giver: Start) -> Start:
        instance, k = self._instance, self._instance.n_clusters
        own, other = (instance.objective.best_centers(rival.labels, k) for rival in (taker, giver))
        place, count = self._rng.choice(instance.points), self._rng.integers(4, k // 2)
        ours, theirs = (np.square(rows - place).sum(axis=1).argsort()[:count] for rows in (own, other))
        own[ours] = other[theirs]
        return refined(instance, own, self._effort, Lloyd())
