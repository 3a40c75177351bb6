"""The search for a node's rewards. Nothing here bears on the proof.

The least value of a group's trial centres is replaced by a soft minimum, which gives each centre a weight.
The rewards then climb until the weighted centres cover every point once. Between climbs the centres are
renewed, and the temperature of the soft minimum falls.
"""

from functools import cached_property, partial

import numpy as np
from scipy import sparse

from ...._compiled.jit import kernel
from ...._compiled.state import Floats, FloatTable
from ...._compiled.threads import run_each, spans
from ....budget import Effort
from ....typing import FloatArray, IntArray
from ...ascent import Ascent, advance, guess, new_ascent
from ..proof.cloud import Cloud
from ..proof.cuts import new_charges
from .bunches import Bunches
from .fees import FeeSearch
from .node import Node, Population
from .trials import REWARD, SHARPNESS, add_cover, add_takers, evaluate, make_lists, new_trials
from .weights import Scales, new_scales, weigh

_KEPT, _NEW, _MOVES = 24, 0.6, 12  # trial centres for each cluster, the share of new ones, and their steps
_LIGHT, _COARSE = 1e-3, 0.1  # a centre's weight, and the squared diagonal of the cells that light ones share
_EVALUATIONS, _EVALUATIONS_WITH_CUTS = 20, 30  # in a climb
# Far-apart clumps need high fees. Those must rise together, which is slow to see. Fees that are all still
# zero may turn out to be such, and get as many evaluations.
_HIGH_FEE, _EVALUATIONS_FOR_HIGH_FEES = 2.0, 90
_LONGEST_REACH = 3.0  # how far, in their units, the variables go in a climb if nothing else holds them
_FEE_STEP = 30.0
_PIECE = 3e7  # the most work between two looks at the clock
_SHARED = 3e5  # the least work that is worth a thread
_each = partial(run_each, work=1e9)  # The parts are already sized for threads.


class RewardSearch:
    """Raises a node's rewards against fixed trial centres. Their lists of points exist from the start, so the
    methods may be called in any order."""

    def __init__(
        self,
        node: Node,
        cloud: Cloud,
        units: FloatArray,
        cluster_cost: float,
        temperature: float,
        effort: Effort,
    ) -> None:
        """``units`` has the scale of each point's reward, and temperatures count in ``cluster_cost``."""
        self._cloud, self._units, self._cluster_cost, self._effort = cloud, units, cluster_cost, effort
        self.rewards, self.fees, self.population = node.rewards, node.fees, node.population
        self._groups, self._trials = node.case.groups, new_trials(cloud, node.case.groups)
        self._list_length = 3.5 * len(cloud) / self._groups.counts.sum() + 40
        self.boldness = node.boldness
        self.miss = 0.0  # the share of the points that the last climb left wrongly covered
        self.relist(temperature)

    def relist(self, temperature: float) -> None:
        """List the points of each centre afresh, at the present rewards."""
        self._list(temperature, np.zeros(len(self.population), np.int64))

    def climb(self) -> None:
        """Raise the rewards' smoothed bound, and weigh the centres."""
        trials, m = self._trials, len(self._cloud)
        work = 2.5 * float((trials.end - trials.begin).sum()) + 150 * len(trials.group)
        threads = min(4, int(work * (1 if len(self.fees) == 1 else 4) / _SHARED)) // 2 * 2
        parts = list(enumerate(spans(len(trials.group), threads)))
        scratch, covers = np.empty((len(parts), *trials.table.shape)), np.empty((len(parts), m))
        scales = new_scales(trials, self._groups.counts, self._temperature * self._cluster_cost)
        fees = FeeSearch(self._cloud, self.fees) if len(self.fees) > 1 else None
        start, reaches = (
            self.rewards,
            self._units * min(_LONGEST_REACH, self.boldness * self._temperature**0.5),
        )
        if fees is not None:
            start, reaches = np.append(start, fees.start), np.append(reaches, _LONGEST_REACH * fees.units)
        ascent, charged, weights = new_ascent(start, reaches, 1.0), self.fees.copy(), scales.weights
        charges = [new_charges(self._cloud.cuts, charged) for _ in parts]
        with_cuts = _EVALUATIONS_WITH_CUTS if 0 < self.fees.max() < _HIGH_FEE else _EVALUATIONS_FOR_HIGH_FEES
        for evaluation in range(_EVALUATIONS if fees is None else with_cuts):
            trials.table[REWARD] = ascent.trial[:m]
            if fees is not None:
                charged[:] = fees.apply(ascent.trial[m:], trials.table[REWARD])
            _each(lambda part: evaluate(trials, charges[part[0]], scratch[part[0]], *part[1]), parts)
            value = weigh(trials, scales)
            _each(lambda part: add_cover(trials, weights, covers[part[0]], *part[1]), parts)
            value += _finish(ascent, covers, start, reaches)
            if fees is not None:
                value += fees.finish(ascent.trial[m:], covers, weights @ trials.excesses, ascent.slope[m:])
            if evaluation == 0:
                guess(ascent, *self._inverse_hessian(scales, reaches[:m], fees))
            if advance(ascent, value):
                best, floors = weights.copy(), trials.floors.copy()
                self.rewards, self.fees = trials.table[REWARD].copy(), charged.copy()
            self._effort.after(2e4 + work + 25 * m + 6 * len(ascent.row_values) + (fees is not None) * 8e4)
        self._effort.after(sum(part.work for part in charges))
        trials.floors = floors
        self.miss = float(np.abs(ascent.gradient[:m]) @ self._units / self._units.sum())
        self.population = Population(trials.centers, trials.group, trials.prices, best + 1e-300)

    def _inverse_hessian(
        self, scales: Scales, reaches: FloatArray, fees: FeeSearch | None
    ) -> tuple[FloatArray, sparse.csr_array, FloatArray]:
        """Where a climb is likely to end: the centres count that were heavy after the last, or are so now."""
        bunches = Bunches.of(self._trials, np.maximum(self.population.weights, np.minimum(scales.weights, 1)))
        self._effort.before(bunches.work)
        units = 1 / (1 / reaches + bunches.diagonal(self._trials.table[SHARPNESS], scales.width))
        if fees is None:
            return bunches.inverse_hessian(units, np.empty((len(bunches.weights), 0)), scales.width)
        units = np.append(units, _FEE_STEP * self._temperature**0.5 * fees.units)
        return bunches.inverse_hessian(units, fees.slopes(bunches.shares, bunches.excesses), scales.width)

    def takers(self) -> FloatArray:
        """The mean of the centres that take each point, shape (d, n)."""
        sums = np.zeros((len(self._cloud.columns) + 1, len(self._cloud)))
        add_takers(self._trials, np.maximum(self.population.weights, 0), sums)
        return np.where(sums[-1] > 0, sums[:-1] / (sums[-1] + 1e-300), self._cloud.columns)

    def rounded(self, rng: np.random.Generator) -> FloatArray:
        """A whole centre for each cluster, in place of the weighted ones."""
        bunches = Bunches.of(self._trials, self.population.weights)
        self._effort.before(bunches.work)
        return bunches.rounded(int(self._groups.counts.sum()), rng)

    def shares(self) -> tuple[FloatArray, FloatArray]:
        """The weights of the centres that matter, and each point's share in each of them."""
        trials, weights = self._trials, self.population.weights
        heavy = np.flatnonzero(weights > 1e-3)
        shares = np.zeros((len(self._cloud), len(heavy)))
        for column, (begin, end) in enumerate(zip(trials.begin[heavy], trials.end[heavy], strict=True)):
            shares[trials.members[begin:end], column] = trials.shares[begin:end]
        return weights[heavy], shares

    def prices(self) -> tuple[FloatArray, FloatArray]:
        """Each centre's price, and what each cut charges it."""
        trials, parents = self._trials, self._cloud.cuts.parents
        inside, charges = np.tile(trials.prices, (len(parents), 1)), np.zeros(trials.kinks.T.shape)
        for s in reversed(range(len(parents) - 1)):
            charges[s] = (inside[parents[s]] - trials.kinks[:, s]).clip(0, self.fees[s])
            inside[s] = inside[parents[s]] - charges[s]
        return trials.prices, charges.T

    @property
    def total(self) -> float:
        """The rewards, less the fees on the cuts' allowances."""
        return float(self.rewards.sum() - self.fees @ self._cloud.cuts.allowances)

    @property
    def minima(self) -> FloatArray:
        """The least reduced cost of each group's trial centres."""
        minima = np.full(len(self._groups), np.inf)
        np.minimum.at(minima, self._trials.group, self._trials.floors)
        return minima

    def _list(self, temperature: float, moves: IntArray) -> None:
        """Each centre makes its number of moves while it is listed."""
        trials, population, (rows, m) = self._trials, self.population, self._trials.table.shape
        self._temperature, count = temperature, len(population)
        trials.table[REWARD] = self.rewards
        trials.table[SHARPNESS] = 1 / (min(2 * temperature, 0.3) ** 0.5 * self._units)
        trials.centers, trials.prices = population.centers.copy(), population.prices.copy()
        trials.group, trials.moves = population.group, moves
        trials.values, trials.floors = np.empty(count), np.empty(count)
        trials.kinks, trials.excesses = np.zeros((2, count, len(self.fees)))
        trials.begin, trials.end = np.empty(count, np.int64), np.empty(count, np.int64)
        work = count * m * (rows + 3) / 4
        parts = spans(count, max(min(6, int(work / _SHARED / 4)), int(work / _PIECE)))

        def make(part: tuple[int, int]) -> int:
            first, last = part
            charges, scratch = new_charges(self._cloud.cuts, self.fees), np.empty((rows, m))
            done = make_lists(trials, charges, scratch, first, last, first * length, last * length)
            self._effort.after(0)
            return done + charges.work if done >= 0 else done

        while True:
            length = int(min(self._list_length, m + 1))
            size = count * length
            trials.members = np.empty(size, np.int32)
            trials.costs, trials.shares = np.empty(size), np.empty(size)
            self._effort.allow(work / 4)
            done = _each(make, parts)
            if min(done) >= 0:
                return self._effort.after(sum(done))
            self._list_length *= 2


class RenewingSearch(RewardSearch):
    """A search whose trial centres change whenever they are listed."""

    @cached_property
    def _rng(self) -> np.random.Generator:
        return np.random.default_rng([len(self._groups), len(self.population)])

    def relist(self, temperature: float) -> None:
        """Replace the centres of little weight, and list them all."""
        d, counts, present = len(self._cloud.columns), self._groups.counts, self.population
        quotas = np.ceil(_KEPT * (1 + d / 4) * (counts + 0.5) / 1.5).astype(np.int64)
        unweighed, heavy = present.weights < 0, present.weights > _LIGHT
        # The latest of the unweighed stay. Of the others the heaviest do, and then the first light ones.
        keys = np.where(unweighed, -np.arange(len(present)), -present.weights * heavy)
        old = present.take(_best_of_each(2 * present.group + unweighed, keys, quotas.repeat(2)))
        self.population = old.joined(*self._newcomers(old, np.ceil(_NEW * quotas).astype(np.int64)))
        self._list(temperature, np.where(np.arange(len(self.population)) < len(old), 0, _MOVES))

        trials, order = self._trials, np.argsort(self._trials.values)
        # Of centres that nearly coincide, the best takes the weight of all.
        leaders = self._leaders(order, min(2 * temperature, _COARSE))
        weights = np.bincount(leaders, np.maximum(self.population.weights[order], 0))
        kept = order[leaders == order]
        # Light centres hold the rewards back where no heavy one does. So the best of each place come first.
        kept = kept[(self._leaders(kept, _COARSE) != kept).argsort(kind="stable")]
        weights = weights[kept]
        for name in ("centers", "group", "prices", "kinks", "excesses", "values", "floors", "begin", "end"):
            setattr(trials, name, getattr(trials, name)[kept])
        pooled = np.where(weights > 0, weights, -1.0)
        self.population = Population(trials.centers, trials.group, trials.prices, pooled)
        self._effort.after(4e5 + 300 * len(order))

    def _leaders(self, order: IntArray, square: float) -> IntArray:
        """For each of these centres, the first one of its group in a cell with this squared diagonal."""
        trials, d = self._trials, len(self._cloud.columns)
        cells = np.floor(trials.centers[order] / (square / d) ** 0.5) @ self._rng.random(d)
        _, firsts, cell = np.unique(cells + trials.group[order], return_index=True, return_inverse=True)
        return order[firsts[cell]]

    def _newcomers(self, old: Population, counts: IntArray) -> tuple[FloatArray, IntArray, FloatArray]:
        """Centres to try: beside old ones, on points, and in between."""
        rng, columns, d = self._rng, self._cloud.columns, len(self._cloud.columns)
        group = np.repeat(np.arange(len(counts)), counts)
        edges = np.concatenate([[0], np.cumsum(np.maximum(old.weights, 0) ** 0.3 + 1e-3)])
        firsts = np.searchsorted(old.group, np.arange(len(counts) + 1))  # The old ones are sorted by group.
        draws = rng.uniform(edges[firsts[group]], edges[firsts[group + 1]])
        parents = (np.searchsorted(edges, draws, "right") - 1).clip(firsts[group], firsts[group + 1] - 1)
        bases, low, high = old.centers[parents], self._groups.cells[group, :d], self._groups.cells[group, d:]
        points = columns.T[rng.integers(columns.shape[1], size=(4, len(group)))]
        outside = np.square(points - points.clip(low, high)).sum(axis=2)
        points = points[outside.argmin(axis=0), np.arange(len(group))]
        kind = rng.random((len(group), 1))
        way = np.where(kind < 0.5, 0.0, np.where(kind < 0.8, 1.0, rng.random(kind.shape) ** 2))
        jitter = rng.normal(size=bases.shape) * rng.random(kind.shape) ** 2 * (0.3 / d) ** 0.5
        centers = (bases + way * (points - bases) + jitter).clip(low, high)
        return centers, group, np.where(way[:, 0] < 0.1, old.prices[parents], 0.0)


def _best_of_each(group: IntArray, keys: FloatArray, quotas: IntArray) -> IntArray:
    """The rows with the least keys in each group, sorted by group."""
    order = np.lexsort([keys, group])
    ranks = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    return order[ranks < quotas[group[order]]]


@kernel
def _finish(ascent: Ascent, covers: FloatTable, start: Floats, reaches: Floats) -> float:
    """Write the gradient, and return the rewards' own part of the value.

    A penalty keeps the rewards near ``start``, where the lists were made.
    """
    value = 0.0
    for i in range(len(start)):
        change = ascent.trial[i] - start[i]
        pull = change / reaches[i]
        value -= change * pull / 2
        ascent.slope[i] = -pull
        if i < covers.shape[1]:
            value += change
            ascent.slope[i] += 1
            for part in range(len(covers)):
                ascent.slope[i] -= covers[part, i]
    return value
