"""Rounds of work on all the clusters: in disjoint blocks side by side, or as one exact step of Lloyd's."""

from collections.abc import Callable, Iterator

import numpy as np

from ..._compiled.threads import run_each
from ...assignment.exact import optimal_flow
from ...geometry.distances import paired
from ...geometry.principal_axis import positions
from ...model.instance import Instance
from ...typing import FloatArray, IntArray
from ..protocol import Clustering
from .block import Block, new_block
from .kicks import search

_FEWEST_CLUSTERS, _MOST_CLUSTERS, _MOST_VALUES = 16, 256, 16_384  # in a block
_MOST_POINTS_UNDIVIDED = 1024
_MOST_WORK = 6e7  # in a block, so that the clock and Ctrl-C are heard
_WORK_PER_SECOND = 2e8  # on a slow machine
_KICK_BREADTH = 128


class Rounds:
    """The present clustering, and the best that any round has left.

    Attributes:
        work: Of all blocks so far, in about nanoseconds. It does not depend on the machine.
        trials: The kicks so far.
    """

    def __init__(self, instance: Instance, start: Clustering, rng: np.random.Generator, steps: int) -> None:
        self._instance, self._rng, self._last_step = instance, rng, start.n_iter + steps
        self.present = self.best = start
        self.work = self.trials = 0
        self._prices = np.zeros(instance.n_clusters) if start.prices is None else start.prices
        self._block_size = _block_size(instance.n_points, instance.n_features, instance.n_clusters)

    def lloyd(self) -> float:
        """Assign all the points anew, which carries load any distance. Returns the relative gain."""
        instance = self._instance
        if self.present.n_iter >= self._last_step or instance.clock.expired():
            return 0.0
        flow = optimal_flow(
            instance.merged, instance.limits, self.present.centers, self._prices, instance.clock
        )
        if flow is None:
            return 0.0
        self._prices = flow.prices
        return self._accept(flow.labels, steps=1)

    def settle(self, breadth: int, work: float) -> float:
        """Seek chains from every point, within about ``work``. Returns the share of the cost gained."""

        def task(block: Block, number: int, limit: int) -> None:
            search(block, breadth, True, 0, 0.0, limit)

        blocks = self._new_blocks()
        return self._in_blocks(
            blocks, work * np.array([len(part) for part in blocks]) / len(self._prices), task
        )

    def kick(self, work: float, trials: int, heat: float) -> None:
        """Make at most ``trials`` kicks in about ``work``, mostly where the cost is."""
        points, present, blocks = self._instance.points, self.present, self._new_blocks()
        costs = np.bincount(
            present.labels, paired(points, np.arange(len(points)), present.centers, present.labels)
        )
        shares = np.array([np.sqrt(costs[clusters]).sum() for clusters in blocks]) + 1e-300
        shares /= shares.sum()
        counts = self._rng.multinomial(trials, shares)

        def task(block: Block, number: int, limit: int) -> None:
            search(block, _KICK_BREADTH, False, counts[number], float(heat), limit)

        self._in_blocks(blocks, work * shares, task)

    def _new_blocks(self) -> list[IntArray]:
        return list(_halved(self.present.centers, np.arange(len(self._prices)), self._block_size, self._rng))

    def _in_blocks(
        self, blocks: list[IntArray], works: FloatArray, task: Callable[[Block, int, int], None]
    ) -> float:
        instance, labels = self._instance, self.present.labels.copy()
        block_of, place = np.empty((2, instance.n_clusters), np.int64)
        for number, clusters in enumerate(blocks):
            block_of[clusters], place[clusters] = number, np.arange(len(clusters))
        rows_of = np.split(block_of[labels].argsort(kind="stable"), np.bincount(block_of[labels]).cumsum())
        seeds = self._rng.integers(2**63, size=len(blocks))

        def run(number: int) -> tuple[int, int]:
            limit = min(works[number], _MOST_WORK, _WORK_PER_SECOND * instance.clock.remaining())
            if limit <= 0:
                return 0, 0
            clusters, rows = blocks[number], rows_of[number]
            limits = instance.limits.take(clusters)
            block = new_block(instance.points[rows], place[labels[rows]], limits, seeds[number])
            task(block, number, int(limit))
            labels[rows] = clusters[block.labels]
            return block.work, block.trials

        for work, trials in run_each(run, (-works).argsort(kind="stable").tolist(), 1e7 * len(blocks)):
            self.work, self.trials = self.work + work, self.trials + trials
        return self._accept(labels, steps=0)

    def _accept(self, labels: IntArray, steps: int) -> float:
        instance, before = self._instance, self.present
        steps += before.n_iter
        self.present = Clustering.from_labels(
            instance.points, labels, instance.n_clusters, steps, self._prices
        )
        if self.present.cost <= self.best.cost:
            self.best = self.present
            instance.clock.found(self.best.cost)
        return 1 - self.present.cost / before.cost if before.cost else 0.0


def _block_size(n: int, d: int, k: int) -> int:
    """In clusters. In many dimensions any border parts many neighbours, so a small instance has none."""
    if n <= _MOST_POINTS_UNDIVIDED:
        return k
    return int(np.clip(_MOST_VALUES * k / (n * d), _FEWEST_CLUSTERS, _MOST_CLUSTERS))


def _halved(
    centers: FloatArray, clusters: IntArray, most: int, rng: np.random.Generator
) -> Iterator[IntArray]:
    """Groups of neighbouring clusters, in random order and with borders that differ from call to call."""
    clusters = rng.permutation(clusters)
    if len(clusters) <= most:
        yield clusters
        return
    clusters = clusters[positions(centers, clusters).argsort(kind="stable")]
    cut = int(len(clusters) * rng.uniform(0.25, 0.75))
    yield from _halved(centers, clusters[:cut], most, rng)
    yield from _halved(centers, clusters[cut:], most, rng)
