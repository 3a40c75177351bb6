"""The Lagrangian bound for finitely many places.

Pay each point a *reward* for being served, in place of the rule that it is served once. The clusters then no
longer compete, and the best k places are found one by one. Any rewards give a bound, and Barahona and Anbil's
volume algorithm seeks the best.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from ..._compiled.heap import new_heap
from ..._compiled.state import zeroed
from ..._compiled.threads import spans
from ...budget import PAUSE, Effort, Steps
from ...exact.program import Pairs
from ...geometry.groups import lined_up
from ...geometry.metric.places import least
from ...model.loads import Loads
from ...typing import FloatArray, IntArray
from ..axes import EPSILON
from .knapsack import NONE, Market, evaluate, surcharges

MOST_LISTED = 8_000_000  # pairs
_FEWEST_LISTED, _LISTED_PER_SHARE = 100, 6  # places for each point, and times the places of a cluster
_BLOCK = 2**21
_FIRST_STEP, _LAST_STEP, _PATIENCE = 0.1, 2e-4, 25
_FIRST_BLEND, _LAST_BLEND = 0.1, 0.005


@dataclass(frozen=True, eq=False)
class Lists:
    """Some of the allowed pairs. A point costs at least its ceiling at any place that is not listed."""

    pairs: Pairs
    ceilings: FloatArray
    n_places: int

    @staticmethod
    def length(m: int, loads: Loads) -> int:
        """How many places to list for each point. Lower limits count only if that is all of them."""
        n, k = len(loads.units), len(loads.limits)
        wanted = m if loads.limits.lower.max() > 1 else max(_FEWEST_LISTED, _LISTED_PER_SHARE * m // k)
        return max(1, min(m, wanted, MOST_LISTED // n))

    @classmethod
    def cheapest(
        cls, costs_of: Callable[[slice], FloatArray], m: int, loads: Loads, effort: Effort
    ) -> "Lists":
        """``costs_of`` gives some points' costs at all m places, with infinity for a forbidden pair."""
        n, count = len(loads.units), cls.length(m, loads)
        places, costs = np.empty((n, count), np.int64), np.empty((n, count))
        for rows in (slice(*span) for span in spans(n, 1 + n * m // _BLOCK)):
            effort.before((rows.stop - rows.start) * (12 * m + 60 * count))
            places[rows] = least(block := costs_of(rows), count)
            costs[rows] = np.take_along_axis(block, places[rows], axis=1)
        return cls.of(places, costs, m)

    @classmethod
    def of(cls, places: IntArray, costs: FloatArray, m: int) -> "Lists":
        """From each point's cheapest places, cheapest first."""
        (n, count), allowed = places.shape, costs < inf
        ceilings = costs[:, -1].copy() if count < m else np.full(n, inf)
        return cls(Pairs(np.nonzero(allowed)[0], places[allowed], costs[allowed]), ceilings, m)


class Relaxation:
    """
    Args:
        own_costs: What each point costs in a good solution, which sets the scale of its reward.
        capacities: Of the places, if they differ.
        own: Whether place i must serve point i.
        repeats: Whether a place may serve several clusters.
        whole: Whether points cannot be split.
    """

    def __init__(
        self,
        lists: Lists,
        loads: Loads,
        own_costs: FloatArray,
        *,
        capacities: IntArray | None = None,
        own: bool = False,
        repeats: bool = False,
        whole: bool = True,
    ) -> None:
        n, m, kinds = len(loads.units), lists.n_places, loads.limits.kinds()
        pairs = _with_own_places(lists) if own else lists.pairs
        order, starts = lined_up(pairs.places, m)
        self.pairs, self.value = pairs.take(order), 0.0
        lower, upper = np.array(list(kinds), np.float64).T
        slack = 4 * EPSILON * n * float(loads.units.sum()) * (loads.units.sum() > 2**52)  # Such sums round.
        self._market = market = Market(
            starts=starts,
            points=self.pairs.points.astype(np.int32),
            costs=self.pairs.costs,
            loads=loads.units.astype(np.float64),
            lower=(lower - slack).clip(0) * (lists.ceilings == inf).all(),
            counts=np.array([len(clusters) for clusters in kinds.values()]),
            upper=np.minimum(upper[:, None], np.full(m, inf) if capacities is None else capacities) + slack,
            repeats=repeats,
            whole=whole,
            **zeroed("rewards slope", n + m, np.float64),
            **{name: np.zeros((len(kinds), m)) for name in ("prices", "values")},
            exact=np.zeros((len(kinds), m), np.int64),
            last=np.zeros(len(kinds)),
            items=np.empty(n + 1, np.int64),
            **zeroed("gains shares trial", n + 1, np.float64),
        )
        if own:
            market.anchors, homes = np.full(m, NONE), np.flatnonzero(self.pairs.points == self.pairs.places)
            market.anchors[self.pairs.places[homes]] = homes
        self._heaps, self._ceilings = (new_heap(m + 1), new_heap(n + 1)), lists.ceilings
        # Fees keep two kinds from one place. A single kind takes different places anyway.
        typical, fees = own_costs.mean(), len(kinds) > 1 and not repeats
        self._units = np.append(np.sqrt(own_costs / typical + 0.3), np.full(m, 1.0 * fees))
        self._floors = np.append(np.full(n, -inf if lower.max() > 1 or own else 0.0), np.zeros(m))
        self._tops = np.append(lists.ceilings, np.full(m, inf))
        self.rewards = np.append(np.minimum(own_costs, lists.ceilings), np.zeros(m))

    def ascend(self, aim: Callable[[], float], effort: Effort, patience: int = _PATIENCE) -> Steps:
        """Improve the rewards until the steps have become tiny. ``aim`` gives the cost of a good solution."""
        market, step, blend, failures, due = self._market, _FIRST_STEP, _FIRST_BLEND, 0, 0
        self.rewards = self.rewards.clip(self._floors, self._tops)
        best, direction = self._evaluate(self.rewards, effort), market.slope.copy()
        while step > _LAST_STEP and best < aim():
            blocked = np.where(direction > 0, self.rewards >= self._tops, self.rewards <= self._floors)
            move = np.where(blocked, 0.0, self._units * direction)
            if not (length := np.einsum("i,i", move, direction)) > 1e-12:
                break
            rise = step * max(aim() - best, 1e-3 * aim())
            rewards = (self.rewards + rise / length * move).clip(self._floors, self._tops)
            value, failures = self._evaluate(rewards, effort), failures + 1
            direction += blend * (market.slope - direction)
            if value > best:
                self.rewards, best, failures = rewards, value, 0
                step = min(2.0, step * (1.1 if np.einsum("i,i", market.slope, move) >= 0 else 1.0))
            elif failures == patience:
                step, blend, failures = 0.7 * step, max(0.85 * blend, _LAST_BLEND), 0
            self.value = max(self.value, best)
            if effort.work >= due:
                due = effort.work + PAUSE
                yield self.value
        yield self.value

    def useful_pairs(self, cutoff: float, effort: Effort) -> Pairs | None:
        """The only pairs that a solution below the cutoff can use, or None if some may not be listed."""
        market, n = self._market, len(self._ceilings)
        gap, added = cutoff - self._evaluate(self.rewards, effort), np.full(len(market.costs), inf)
        if (self._ceilings - self.rewards[:n] < gap).any():
            return None
        for place in np.flatnonzero((market.values - market.last[:, None]).min(axis=0) < gap):
            market.work = 0
            surcharges(market, self._heaps[1], int(place), gap, added)
            effort.after(2000 + market.work)
        return self.pairs.take(added < gap)

    def place_values(self, effort: Effort) -> FloatArray:
        """At the best rewards, at least how far each place is from being taken."""
        self._evaluate(self.rewards, effort)
        return (self._market.values - self._market.last[:, None]).min(axis=0)

    def _evaluate(self, rewards: FloatArray, effort: Effort) -> float:
        """The bound, less all that rounding can have added."""
        market = self._market
        market.rewards[:], market.work = rewards, 0
        value = evaluate(market, *self._heaps)
        effort.after(3e4 + 30 * len(rewards) + market.work)
        return value - 64 * EPSILON * len(rewards) * (1 + market.counts.sum()) * float(np.abs(rewards).sum())


def _with_own_places(lists: Lists) -> Pairs:
    """A point that is not listed with its own place costs at least its ceiling there."""
    pairs, lacking = lists.pairs, lists.ceilings < inf
    lacking[pairs.points[pairs.points == pairs.places]] = False
    added = np.flatnonzero(lacking)
    costs = np.append(pairs.costs, lists.ceilings[added])
    return Pairs(np.append(pairs.points, added), np.append(pairs.places, added), costs)
