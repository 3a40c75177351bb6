"""Rounds of work on all the clusters: in disjoint blocks side by side, or as one exact step of Lloyd's."""

from dataclasses import replace

import numpy as np

from ..._compiled.threads import run_each
from ...budget import Budget
from ...geometry.distances import paired
from ...geometry.duplicates import Merged
from ...geometry.groups import divided, neighbourhoods
from ...model.instance import Instance
from ...typing import FloatArray, IntArray
from ..lloyd import STEP_WORK, exact_steps
from ..protocol import Clustering
from .block import new_block
from .kicks import search
from .tuning import TUNING

_WORK_PER_SECOND = 2e8  # on a slow machine


class Rounds:
    """The present clustering, and the best that any round has left."""

    def __init__(self, instance: Instance, start: Clustering, rng: np.random.Generator, steps: int) -> None:
        self._instance, self._rng, self._last_step = instance, rng, start.n_iter + steps
        self._k, self.best = instance.n_clusters, start
        self.present = replace(start, prices=np.zeros(self._k)) if start.prices is None else start
        self._block_size = _block_size(instance.n_points, instance.n_features, self._k)
        self._data, self._limits, self._most_points = (
            instance.rows,
            instance.limits,
            instance.limits.upper.max(),
        )
        if not instance.counted:
            self._data, self._limits = (
                Merged(instance.points, instance.loads.units, instance.masses),
                instance.loads.limits,
            )

    def lloyd(self, steps: int = 1, tol: float = 0.0) -> float:
        """Assign all the points anew, which carries load any distance. Returns the relative gain."""
        steps = min(steps, self._last_step - self.present.n_iter) if self._instance.counted else 0
        if steps <= 0:
            return 0.0
        found = exact_steps(self._instance, self.present, steps, tol, STEP_WORK)
        if found is self.present:  # It took too long, and so would the next.
            self._last_step = 0
        return self._accept(found)

    def settle(self, breadth: int, work: float, budget: Budget) -> float:
        """Seek chains from every point, within about ``work``. Returns the share of the cost gained."""
        blocks = self._new_blocks()
        works = work * np.array([len(part) for part in blocks]) / self._k
        return self._in_blocks(blocks, works, breadth, None, 0.0, budget)

    def kick(self, work: float, trials: int, heat: float, budget: Budget) -> None:
        """Make at most ``trials`` kicks in about ``work``, mostly where the cost is."""
        points, labels, blocks = self._instance.points, self.present.labels, self._new_blocks()
        own = paired(points, np.arange(len(points)), self.present.centers, labels)
        costs = np.bincount(labels, own if self._data.masses is None else own * self._data.masses)
        shares = np.array([np.sqrt(costs[clusters]).sum() for clusters in blocks]) + 1e-300
        shares /= shares.sum()
        kicks = self._rng.multinomial(trials, shares)
        self._in_blocks(blocks, work * shares, TUNING.kick_breadth, kicks, float(heat), budget)

    def _new_blocks(self) -> list[IntArray]:
        return neighbourhoods(self.present.centers, self._block_size, self._rng)

    def _in_blocks(
        self,
        blocks: list[IntArray],
        works: FloatArray,
        breadth: int,
        kicks: IntArray | None,
        heat: float,
        budget: Budget,
    ) -> float:
        """Each block makes its number of ``kicks``. With None it seeks chains from every point."""
        instance, labels, prices = self._instance, self.present.labels.copy(), np.array(self.present.prices)
        rows_of, place = divided(labels, blocks)
        seeds = self._rng.integers(2**63, size=len(blocks))

        def run(number: int) -> None:
            limit = min(works[number], TUNING.most_block_work, _WORK_PER_SECOND * instance.clock.remaining())
            if limit <= 0:
                return
            clusters, rows = blocks[number], rows_of[number]
            data, limits = self._data.select(rows), self._limits.take(clusters)
            block = new_block(data, place[labels[rows]], limits, self._most_points, seeds[number])
            search(block, breadth, kicks is None, 0 if kicks is None else kicks[number], heat, int(limit))
            labels[rows], prices[clusters[block.names]] = (
                clusters[block.names[block.labels]],
                prices[clusters],
            )
            budget.spend(block.work, block.trials)

        run_each(run, (-works).argsort(kind="stable").tolist(), 1e7 * len(blocks))
        return self._accept(instance.clustering(labels, self.present.n_iter, prices))

    def _accept(self, found: Clustering) -> float:
        instance, before, self.present = self._instance, self.present, found
        if self.present.cost <= self.best.cost:
            self.best = self.present
            instance.clock.found(self.best.cost)
        return 1 - self.present.cost / before.cost if before.cost else 0.0


def _block_size(n: int, d: int, k: int) -> int:
    """In clusters. In many dimensions any border parts many neighbours, so a small instance has none."""
    if n <= TUNING.most_points_undivided:
        return k
    return int(np.clip(TUNING.block_values * k / (n * d), *TUNING.block_clusters))
