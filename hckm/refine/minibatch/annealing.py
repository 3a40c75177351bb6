"""Mini-batch k-means with prices, whose centres remember ever more of their points.

Embeddings have no clear clusters, and Lloyd's steps stop at the first of many shallow minima. A centre that
is the mean of its last few points is noisy, and moves far in one pass. As its memory grows, the noise dies
down, and the method becomes Hartigan's: each point goes where the cost is least, counting the centres' shift.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, log, sqrt

import numpy as np

from ..._compiled.lanes import LANES
from ..._compiled.threads import run_each, spans, threads_for
from ...budget import Budget
from ...geometry.screen import Screen
from ...model.instance import Instance
from ...typing import FloatArray, IntArray
from ..protocol import Clustering
from .batches import Memory, begin, decide, pull, shortlist


@dataclass(frozen=True)
class _Tuning:
    passes: tuple[int, int] = (3, 16)  # the fewest and the most of a short search
    visits: int = 30_000  # for each cluster, within those passes
    dimensions: int = 512  # Beyond so many a pass is dearer, and the most passes are fewer in proportion.
    long_factor: float = 4.0
    memory: float = 0.33  # A centre first remembers this times the root of its visits, in points.
    cooling: float = 1.3  # Weights fade at a rate that falls as this power of the share of the work left.
    batch: float = 0.25  # as a share of what is remembered
    smallest_batch: int = 256
    largest_batch: int = 4096
    # What a cluster of twice its size would charge, in mean squared distances: at the start, and at the end.
    stiffness: tuple[float, float] = (0.1, 0.3)
    # In a small cluster, points stay because they have drawn others like them in. This offsets that at first.
    restlessness: float = 0.03
    small_cluster: int = 120


_TUNING = _Tuning()


def anneal(
    instance: Instance, start: Clustering, rng: np.random.Generator, *, long: bool
) -> tuple[FloatArray, FloatArray]:
    """Centres, and prices at which their clusters nearly meet the limits. Short of time, it cools faster."""
    n, k, (first, last) = instance.n_points, instance.n_clusters, _TUNING.stiffness
    size = n / k
    most = _TUNING.passes[1] * min(1.0, _TUNING.dimensions / instance.n_features)
    passes = (_TUNING.long_factor if long else 1.0) * max(_TUNING.passes[0], min(_TUNING.visits / size, most))
    memory = _TUNING.memory * sqrt(passes * size) * k
    run = _Batches(instance, start, min(1.0, memory / n))
    state, budget, order = run.state, Budget(instance.clock, trials=passes * n), np.empty(0, np.int64)
    cost = instance.objective.cost(start.labels, start.centers) / run.mass
    while (done := max(budget.share_used(), budget.time_used())) < 1:
        instance.clock.report(done)
        heat = (1 - done) ** _TUNING.cooling
        order = order if len(order) else rng.permutation(n)
        wanted = max(_TUNING.batch * memory / heat, _TUNING.smallest_batch)
        batch, order = np.split(order, [int(min(wanted, _TUNING.largest_batch, 1 + n / 16))])
        state.stiffness = ((1 - done) * first + done * last) * cost / n / size
        state.restlessness = _TUNING.restlessness * (1 - done) * min(1.0, _TUNING.small_cluster / size)
        begin(state, k, heat * len(batch) / memory, float(len(batch)))
        run.visit(batch)
        budget.spend(trials=len(batch))
    return run.screen.columns.centers, state.charges[:k] * run.mass / run.load


class _Batches:
    """The state of an annealing, and the threads that work on it."""

    def __init__(self, instance: Instance, start: Clustering, weight: float) -> None:
        self.points, self.screen = instance.points, Screen(start.centers)
        n, k, width = instance.n_points, instance.n_clusters, len(self.screen.columns.bases)
        data = instance.rows
        masses = np.ones(n) if data.masses is None else data.masses
        self.mass, self.load = float(masses.mean()), data.total_load / n
        masses, loads, limits = (
            masses / self.mass,
            data.units / self.load,
            instance.limits.tightened(data.total_load),
        )

        def padded(values: np.ndarray, fill: float = 0.0) -> FloatArray:
            return np.concatenate([values, np.full(width - k, fill)])

        self.state = Memory(
            labels=start.labels.copy(),
            visits=np.full(n, log(weight)),
            masses=masses,
            loads=loads,
            weights=padded(weight * np.bincount(start.labels, masses, k)),
            held=padded(weight * np.bincount(start.labels, loads, k)),
            prices=np.zeros(width),
            lower=padded(limits.lower / self.load),
            upper=padded(limits.upper / self.load),
            shrinks=np.ones(width),
            charges=padded(np.zeros(k), inf),
            candidates=np.empty((_TUNING.largest_batch, LANES), np.int64),
            costs=np.empty((_TUNING.largest_batch, LANES)),
            own=np.empty(_TUNING.largest_batch),
            left=np.empty(_TUNING.largest_batch, np.int64),
            pulls=np.empty((_TUNING.largest_batch, 2)),
        )
        self._changes = np.empty(width)
        threads = threads_for(_TUNING.largest_batch * self.screen.work_per_row)
        self._rows = [self.screen.new_rows() for _ in range(threads)]

    def visit(self, batch: IntArray) -> None:
        (k, d), count = self.screen.columns.centers.shape, len(batch)
        self._split(shortlist, batch, count, count * self.screen.work_per_row)
        decide(self.state, batch, self._changes)
        self._split(pull, batch, k, 8 * d * (count + 2 * k))

    def _split(self, step: Callable[..., None], batch: IntArray, length: int, work: float) -> None:
        pieces = spans(length, min(len(self._rows), threads_for(work)))

        def piece(number: int) -> None:
            step(self.state, self.screen.columns, self._rows[number], self.points, batch, *pieces[number])

        run_each(piece, range(len(pieces)), work)
