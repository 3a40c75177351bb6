"""A growing set of sites with each point's nearest one, and D² sampling from it, or D^p for a power p."""

import numpy as np

from .._compiled.jit import kernel
from .._compiled.lanes import LANES, aligned, least, load, minimum, padded, splat
from .._compiled.state import AnyPoints, Floats, FloatTable, Ints
from ..clock import Clock
from ..geometry.distances import as_stored, frozen, improve_nearest
from ..geometry.index import CenterIndex
from ..geometry.kernels import measure
from ..geometry.metric.metric import Metric
from ..geometry.shortlists import NO_CENTER
from ..guarantee import Factor
from ..plan import draws_by_tree
from ..typing import FloatArray, IntArray
from .protocol import RepresentingSet, from_regions
from .tree_sampling import sample


class Cover:
    def __init__(
        self, points: FloatArray, *, wide: bool = False, clock: Clock | None = None, power: float = 2
    ) -> None:
        self._clock, self.metric = clock or Clock(), Metric(power)
        self.points, self._wide = as_stored(points) if wide else frozen(points), wide
        self.sites = np.empty((0, points.shape[1]))
        self.regions = np.zeros(len(points), np.int64)
        self.squares = np.full(len(points), np.inf)

    @property
    def costs(self) -> FloatArray:
        return self.metric.raised(self.squares)

    def add(self, sites: FloatArray) -> None:
        if self._wide:
            found = CenterIndex(sites).cheapest(self.points, 1, ceilings=self.squares)
            nearer = found.centers[:, 0] != NO_CENTER
            self.regions[nearer] = len(self.sites) + found.centers[nearer, 0]
            self.squares[:] = found.priced[:, 0]
        else:
            improve_nearest(self.points, sites, len(self.sites), self.regions, self.squares)
        self.sites = np.concatenate([self.sites, sites])

    def cost(self) -> float:
        return float(self.costs.sum())

    def representing_set(self, factor: Factor) -> RepresentingSet:
        return from_regions(self.sites, self.regions, self.cost(), factor)

    def grow(self, count: int, rng: np.random.Generator) -> IntArray:
        """Add ``count`` sites by D² sampling, and return their rows. It ends early if every point has become
        one, or if the time is up and the work has passed that of some hundred sites.

        One pass over the points serves many sites. Proposals are drawn by the costs of the last pass, and
        each is kept with the share of its cost that the sites since then have left. That is exactly D²
        sampling.
        """
        n, d = self.points.shape
        if not len(self.sites) and draws_by_tree(count, d):
            rows, self.regions, self.squares = sample(self.points, count, rng, self.metric.power)
            self.sites = self.points[rows]
            return rows
        rows, done = np.empty(count, np.int64), 0
        if not len(self.sites):
            rows[0], done = rng.integers(n), 1
            self.add(self.points[rows[:1]])
        assured = (_ASSURED_WORK / n + _ASSURED_WORK_PER_POINT) / (d + 6) * (4 if self._wide else 1)
        while done < count and (done < assured or not self._clock.expired()):
            missing = count - done
            proposals = draw(self.costs, min(16 * missing, 32 + n // 8), rng)
            if not len(proposals):
                break
            panel = aligned(d, padded(min(missing, _MOST_PER_PASS)))
            panel[:] = np.inf
            thresholds = self.squares[proposals] * rng.random(len(proposals)) ** (2 / self.metric.power)
            room = rows[done : done + _MOST_PER_PASS]
            kept = _thin(self.points, proposals, thresholds, panel, aligned(1, panel.shape[1]), room)
            self.add(self.points[room[:kept]])
            done += kept
        return rows[:done]


_MOST_PER_PASS = 128
_ASSURED_WORK, _ASSURED_WORK_PER_POINT = 2e9, 1.5e4  # multiply-adds


def draw(costs: FloatArray, count: int, rng: np.random.Generator) -> IntArray:
    """Independent rows with chances in proportion to their costs. None if all costs are zero."""
    totals = costs.cumsum()
    if totals[-1] == 0:
        return np.empty(0, np.int64)
    return totals.searchsorted(np.maximum(totals[-1] * (1 - rng.random(count)), 5e-324))


@kernel
def _thin(
    points: AnyPoints,
    proposals: Ints,
    thresholds: Floats,
    panel: FloatTable,
    row: FloatTable,
    kept: Ints,
) -> int:
    count = 0
    for at in range(len(proposals)):
        measure(points, proposals[at], 1, panel, row, 0)
        nearest = splat(np.inf)
        for j in range(0, panel.shape[1], LANES):
            nearest = minimum(nearest, load(row, (0, j)))
        if least(nearest) > thresholds[at]:
            kept[count] = proposals[at]
            for f in range(points.shape[1]):
                panel[f, count] = points[proposals[at], f]
            count += 1
            if count == len(kept):
                break
    return count
