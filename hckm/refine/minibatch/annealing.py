"""Mini-batch k-means with prices, whose centres remember ever more of their points.

Embeddings have no clear clusters, and Lloyd's steps stop at the first of many shallow minima. A centre that
is the mean of its last few points is noisy, and moves far in one pass. As its memory grows, the noise dies
down, and the method becomes Hartigan's: each point goes where the cost is least, counting the centres' shift.
"""

from collections.abc import Callable
from math import inf, log, sqrt

import numpy as np

from ..._compiled.lanes import LANES
from ..._compiled.threads import run_each, spans, threads_for
from ...geometry.screen import Screen
from ...model.instance import Instance
from ...typing import FloatArray, IntArray
from ..protocol import Clustering
from .batches import Annealing, begin, decide, pull, shortlist

_FEWEST_PASSES, _MOST_PASSES, _VISITS = 3, 16, 30_000  # Within these passes, so many visits for each cluster.
_MEMORY = 0.33  # A centre first remembers this times the root of its visits, in points.
_COOLING = 1.3  # Weights fade at a rate that falls as this power of the share of the work that is left.
_BATCH, _SMALLEST_BATCH, _LARGEST_BATCH = 0.25, 256, 4096  # A batch is a share of what is remembered.
# What a cluster of twice its size would charge, in mean squared distances: at the start, and at the end.
_FIRST_STIFFNESS, _LAST_STIFFNESS = 0.1, 0.3
# In a small cluster, points stay because they have drawn others like them in. This offsets that at first.
_RESTLESSNESS, _SMALL_CLUSTER = 0.03, 120


def anneal(
    instance: Instance, start: Clustering, rng: np.random.Generator, effort: float = 1.0
) -> tuple[FloatArray, FloatArray]:
    """Centres, and prices at which their clusters nearly meet the limits. Short of time, it cools faster."""
    n, k, clock = instance.n_points, instance.n_clusters, instance.clock
    size = n / k
    passes = effort * min(_MOST_PASSES, max(_FEWEST_PASSES, _VISITS / size))
    memory = _MEMORY * sqrt(passes * size) * k
    run = _Batches(instance, start, min(1.0, memory / n))
    state, seconds = run.state, max(clock.remaining(), 1e-9)
    order, visited, done = np.empty(0, np.int64), 0, 0.0
    while done < 1:
        heat = (1 - done) ** _COOLING
        order = order if len(order) else rng.permutation(n)
        count = int(min(max(_BATCH * memory / heat, _SMALLEST_BATCH), _LARGEST_BATCH, 1 + n / 16))
        batch, order = order[:count], order[count:]
        state.stiffness = ((1 - done) * _FIRST_STIFFNESS + done * _LAST_STIFFNESS) * start.cost / n / size
        state.restlessness = _RESTLESSNESS * (1 - done) * min(1.0, _SMALL_CLUSTER / size)
        begin(state, k, heat * len(batch) / memory, float(len(batch)))
        run.visit(batch)
        visited += len(batch)
        done = max(visited / (passes * n), 1 - clock.remaining() / seconds if seconds < inf else 0.0)
        clock.report(done)
    return run.screen.columns.centers, state.charges[:k].copy()


class _Batches:
    """The state of an annealing, and the threads that work on it."""

    def __init__(self, instance: Instance, start: Clustering, weight: float) -> None:
        self.points, self.screen = instance.vectors, Screen(start.centers)
        n, k, width = instance.n_points, instance.n_clusters, len(self.screen.columns.bases)
        limits = instance.limits.tightened(n)

        def padded(values: np.ndarray, fill: float = 0.0) -> FloatArray:
            return np.concatenate([values, np.full(width - k, fill)])

        self.state = Annealing(
            labels=start.labels.copy(),
            visits=np.full(n, log(weight)),
            weights=padded(weight * np.bincount(start.labels, minlength=k)),
            prices=np.zeros(width),
            lower=padded(limits.lower),
            upper=padded(limits.upper),
            shrinks=np.ones(width),
            charges=padded(np.zeros(k), inf),
            candidates=np.empty((_LARGEST_BATCH, LANES), np.int64),
            costs=np.empty((_LARGEST_BATCH, LANES)),
            own=np.empty(_LARGEST_BATCH),
            left=np.empty(_LARGEST_BATCH, np.int64),
            pulls=np.empty((_LARGEST_BATCH, 2)),
        )
        self._changes = np.empty(width)
        threads = threads_for(_LARGEST_BATCH * self.screen.work_per_row)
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
