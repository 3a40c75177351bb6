"""Single-swap local search with more than k sites."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle
from math import inf

import numpy as np

from .._compiled.jit import kernel
from .._compiled.lanes import LANES, load, minimum, splat, store
from .._compiled.state import Floats, FloatTable, Ints, Points
from ..checks import real_number, whole_number
from ..geometry.distances import frozen, pairwise
from ..geometry.index import MOST_WITHOUT_AN_INDEX, CenterIndex
from ..geometry.kernels import BATCH, measure
from ..geometry.metric.costs import raise_row
from ..geometry.metric.metric import Metric
from ..model.instance import Instance
from ..plan import local_search_tries_all
from ..support import EVERYTHING
from ..typing import FloatArray, IntArray
from .cover import draw
from .gains import summed_over
from .kmeanspp import d2_sample, expected_factor, site_count
from .protocol import RepresentingSet

_CANDIDATES_AT_ONCE, _SAMPLED_PATIENCE, _BLOCK = 32, 3, 8192
_LEAST_GAIN = 0.01  # of an average region's cost, which keeps the number of swaps polynomial


@dataclass(frozen=True)
class LocalSearch:
    """From ⌈``oversampling`` · k⌉ sites by k-means++, swap a site for a data point while the cost falls.

    A swap must save a hundredth of an average region's cost. λ₁ is that of the start, in expectation.

    Attributes:
        oversampling: m / k.
        candidates: How many points to draw, by D² sampling, for each swap. The search ends when three draws
            in a row fail. None tries every point where that is quick, and otherwise draws 32.
    """

    oversampling: float = 2.0
    candidates: int | None = None
    supports = EVERYTHING

    def __post_init__(self) -> None:
        real_number(self.oversampling, "oversampling", 1)
        if self.candidates is not None:
            object.__setattr__(self, "candidates", whole_number(self.candidates, "candidates", 1))

    def __call__(self, instance: Instance, rng: np.random.Generator) -> RepresentingSet:
        points, count = instance.points, site_count(instance, self.oversampling)
        state = _TwoNearest(
            points, points[d2_sample(points, count, rng, power=instance.power)], instance.power
        )
        tries_all = self.candidates is None and local_search_tries_all(instance)
        instance.clock.note("all candidates" if tries_all else "sampled candidates")
        batches, patience = self._batches(state, tries_all, rng)
        failures = 0
        while failures < patience and (cost := state.first.sum()) > 0 and not instance.clock.expired():
            candidates = points[next(batches)]
            changes = state.changes(candidates)
            site, best = np.unravel_index(changes.argmin(), changes.shape)
            failures += 1
            if changes[site, best] < -_LEAST_GAIN * cost / len(state.sites):
                state.swap(int(site), candidates[best])
                failures = 0
        factor = expected_factor(instance.n_clusters, count, instance.power)
        return RepresentingSet.from_sites(points, state.sites, factor, power=instance.power)

    def _batches(
        self, state: "_TwoNearest", tries_all: bool, rng: np.random.Generator
    ) -> tuple[Iterator[IntArray], int]:
        """Endless batches of candidate rows, and how many must fail in a row."""
        n = len(state.points)
        if tries_all:
            batches = np.array_split(rng.permutation(n), -(-n // _CANDIDATES_AT_ONCE))
            return cycle(batches), len(batches)
        sizes = cycle([self.candidates or _CANDIDATES_AT_ONCE])
        return (draw(state.first, size, rng) for size in sizes), _SAMPLED_PATIENCE


class _TwoNearest:
    """Each point's nearest site, and its costs at the nearest two."""

    def __init__(self, points: FloatArray, sites: FloatArray, power: float) -> None:
        self.points, self.sites, self._metric = frozen(points), sites, Metric(power)
        self.regions = np.empty(len(points), np.int64)
        self.first, self.second = np.empty((2, len(points)))
        self._measure(np.arange(len(points)))

    def changes(self, candidates: FloatArray) -> FloatArray:
        """The change in cost if a candidate (column) replaces a site (row)."""
        columns = self.points, self.regions, self.first, self.second
        totals = summed_over(_add_changes, columns, candidates, len(self.sites) + 1, self._metric.power)
        return totals[:-1] + totals[-1]

    def swap(self, site: int, point: FloatArray) -> None:
        old, new = pairwise(self.points, np.array([self.sites[site], point])).T
        self.sites[site] = point
        self._measure(np.flatnonzero(self._metric.raised(np.minimum(old, new)) <= self.second))

    def _measure(self, rows: IntArray) -> None:
        if len(self.sites) > MOST_WITHOUT_AN_INDEX:
            lists = CenterIndex(self.sites).cheapest(self.points, 2, rows=rows)
            self.regions[rows], (self.first[rows], self.second[rows]) = (
                lists.centers[:, 0],
                self._metric.raised(lists.distances.T),
            )
            return
        for at in range(0, len(rows), _BLOCK):
            block = rows[at : at + _BLOCK]
            distances = self._metric.raised(pairwise(self.points[block], self.sites))
            self.regions[block] = regions = distances.argmin(axis=1)
            self.first[block] = distances[np.arange(len(block)), regions]
            distances[np.arange(len(block)), regions] = inf
            self.second[block] = distances.min(axis=1)


@kernel
def _add_changes(
    points: Points,
    regions: Ints,
    first: Floats,
    second: Floats,
    power: float,
    panel: FloatTable,
    rows: FloatTable,
    totals: FloatTable,
) -> None:
    """The last row of ``totals`` gets the change from adding a candidate, and row r from then dropping r."""
    for start in range(0, len(points), BATCH):
        count = min(BATCH, len(points) - start)
        measure(points, start, count, panel, rows, 0)
        for i in range(start, start + count):
            raise_row(rows, i - start, panel.shape[1], power, 0.0)
            for j in range(0, panel.shape[1], LANES):
                distances = load(rows, (i - start, j))
                kept, dropped = minimum(distances, splat(first[i])), minimum(distances, splat(second[i]))
                adding, dropping = (len(totals) - 1, j), (regions[i], j)
                store(totals, adding, load(totals, adding) + (kept - first[i]))
                store(totals, dropping, load(totals, dropping) + (dropped - kept))
