"""Ways to leave a local optimum. Each proposes centres and prices to descend from."""

from functools import cached_property

import numpy as np

from ..._compiled.lanes import CODE_SHIFT
from ...assignment.dense.network import Network
from ...geometry.distances import nearest
from ...km.gains import gains
from ...model.limits import Limits
from ...model.objective import Objective
from ...plan import may_starve
from ...typing import FloatArray, IntArray
from ..descent.solver import Descent
from .tuning import TUNING


class Moves:
    """The moves from one descent, whose last assignment is in ``net``."""

    def __init__(self, descent: Descent, net: Network, *, unequal: bool) -> None:
        self.descent, self._points, self._power = descent, net.points, net.power or 2.0
        self._limits, self._masses = Limits(net.lower, net.upper) if unequal else None, net.loads
        n, parcels = len(net.points), slice(net.n_parcels)
        self._point, self._cluster = net.point[parcels].copy(), net.cluster[parcels].copy()
        self._amount, self._own = (
            net.amount[parcels].astype(np.float64),
            net.own[:n] / (net.rates if len(net.rates) else 1),
        )
        self._weights = net.loads * net.rates if len(net.rates) else None
        self._by_mass, self._by_cost = self._amount.cumsum(), (self._amount * net.own[parcels]).cumsum()
        # What a centre's points would pay more if it closed, at the present prices.
        margins = (net.margins.T.copy().min(axis=0).astype(np.int64) << CODE_SHIFT).view(np.float64)
        use = np.bincount(net.cluster[:n], margins * net.loads, len(descent.centers))
        self._least_used_first = use.argsort(kind="stable")
        self._spare = np.bincount(self._cluster, self._amount, len(use)) - net.lower
        starved = (self._spare <= 0) & (net.lower > 1)
        self._starved = may_starve(Limits(net.lower, net.upper)) and starved.any() and self._spare.max() > 0

    def propose(self, rng: np.random.Generator) -> Descent:
        limits = self._limits
        if limits is not None and rng.random() < TUNING.trade:
            return self._trade(limits, rng)
        if self._starved and rng.random() < TUNING.feed:
            return self._moving(*self._feed(rng))
        kind = rng.random()
        rarer = self._reseed if kind < TUNING.relocate + TUNING.reseed else self._jump
        moved = self._moving(*(self._relocate if kind < TUNING.relocate else rarer)(rng))
        if limits is not None and rng.random() < TUNING.deal:
            return self._deal(limits, moved, rng)
        return moved

    def restart(self, rng: np.random.Generator) -> Descent:
        fresh = self._moving(self._least_used_first, _draw(self._by_mass, len(self._least_used_first), rng))
        return fresh if self._limits is None else self._deal(self._limits, fresh, rng)

    def _trade(self, limits: Limits, rng: np.random.Generator) -> Descent:
        """The centres stay, and some get the limits of others."""
        centers, prices, k = self.descent.centers, self.descent.prices, len(limits)
        kind, order = rng.random(), np.arange(k)
        if kind < 0.2:
            return self._deal(limits, self.descent, rng)
        if kind < 0.45:  # Centres of a high price tend to rise in the ranking by room.
            ranks = limits.matched(order).astype(np.float64)
            pull = (prices - prices.mean()) / (prices.std() or 1.0)
            ranks += k * 0.2 * rng.random() * (pull + rng.normal(size=k)) * (rng.random(k) < 0.5)
            order = limits.matched(ranks)
        elif kind < 0.75:  # A centre that attracts the wrong load trades with one whose limits suit it.
            misfit = np.abs(self._attracted - self._attracted.clip(limits.lower, limits.upper)) + 0.01
            a = _draw(misfit.cumsum(), 1, rng)[0]
            change = np.abs(self._attracted[a] - limits.upper) + np.abs(self._attracted - limits.upper[a])
            change = (change - misfit) + (1 + misfit[a]) * rng.random(k)
            change[(limits.upper == limits.upper[a]) & (limits.lower == limits.lower[a])] = np.inf
            order[[a, change.argmin()]] = change.argmin(), a
        elif kind < 0.9:  # Limits that differ little are nearly always worth a try.
            rank = rng.integers(k - 1)
            a, b = (limits.lower + limits.upper).argsort(kind="stable")[rank : rank + 2]
            order[[a, b]] = b, a
        else:
            a, b = rng.choice(k, 2, replace=False)
            order[[a, b]] = b, a
        return Descent(centers[order], prices[order], steps=self.descent.steps)

    @cached_property
    def _attracted(self) -> FloatArray:
        """The load that each centre would have without limits."""
        centers = self.descent.centers
        return np.bincount(nearest(self._points, centers)[0], self._masses, len(centers)).astype(np.float64)

    def _deal(self, limits: Limits, start: Descent, rng: np.random.Generator) -> Descent:
        """Take a few steps without limits, then give the most room to the centres with the most points."""
        centers, k = start.centers.copy(), len(limits)
        labels = nearest(self._points, centers)[0]
        free_steps = int(TUNING.most_free_steps * rng.random() ** 2)
        for _ in range(free_steps):
            used = np.bincount(labels, minlength=k) > 0
            centers[used] = Objective(self._points, self._weights).best_centers(
                (used.cumsum() - 1)[labels], used.sum()
            )
            labels = nearest(self._points, centers)[0]
        deal = limits.fitted if rng.random() < TUNING.fit else limits.matched
        order = deal(np.bincount(labels, self._masses, k))
        return Descent(centers[order], start.prices[order] * (free_steps == 0), steps=start.steps)

    def _moving(self, moved: IntArray, parcels: IntArray) -> Descent:
        centers, prices = self.descent.centers.copy(), self.descent.prices.copy()
        centers[moved] = self._points[self._point[parcels]]
        prices[moved] = prices[self._cluster[parcels]]
        return Descent(centers, prices, steps=self.descent.steps)

    def _relocate(self, rng: np.random.Generator) -> tuple[IntArray, IntArray]:
        """A centre that is little used goes to the best of a few points drawn by their cost."""
        rank = int(len(self._least_used_first) * rng.random() ** 3)
        parcels = _draw(self._by_cost, TUNING.candidates, rng)
        best = gains(self._points, self._own, self._points[self._point[parcels]], self._power).argmax()
        return self._least_used_first[rank : rank + 1], parcels[best : best + 1]

    def _feed(self, rng: np.random.Generator) -> tuple[IntArray, IntArray]:
        """A centre that fetches points from afar to reach its lower limit goes where points are spare."""
        rank = int(len(self._spare) * rng.random() ** 6)
        moved = self.descent.prices.argsort(kind="stable")[rank : rank + 1]
        chances = self._spare.clip(0).take(self._cluster) ** 2 * self._amount
        return moved, _draw(chances.cumsum(), 1, rng)

    def _reseed(self, rng: np.random.Generator) -> tuple[IntArray, IntArray]:
        """Two to five neighbouring centres start again within their own points."""
        centers, (which, count) = self.descent.centers, rng.random(2)
        offsets = centers - centers[int(len(centers) * which)]
        moved = np.einsum("ij,ij->i", offsets, offsets).argsort(kind="stable")[: 2 + int(4 * count)]
        chosen = np.zeros(len(centers))
        chosen[moved] = 1
        return moved, _draw((chosen.take(self._cluster) * self._amount).cumsum(), len(moved), rng)

    def _jump(self, rng: np.random.Generator) -> tuple[IntArray, IntArray]:
        return rng.integers(len(self._least_used_first), size=1), _draw(self._by_mass, 1, rng)


def _draw(running_chances: FloatArray, count: int, rng: np.random.Generator) -> IntArray:
    return running_chances.searchsorted(running_chances[-1] * rng.random(count))
