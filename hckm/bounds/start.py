"""A good solution, from which the searches for multipliers start. No bound's validity depends on it."""

from dataclasses import dataclass, replace

import numpy as np

from ..budget import Effort
from ..clock import Clock
from ..geometry.distances import frozen
from ..hmetric import Greedy
from ..km import KMeansPP
from ..model.instance import Instance
from ..pipeline import run
from ..refine import Auto, Search
from ..typing import FloatArray, IntArray

_SEARCHED = 3e6  # n·k·(d + 8) up to which a search is quick


@dataclass(frozen=True, eq=False)
class Start:
    labels: IntArray
    cost: float

    @classmethod
    def of(cls, instance: Instance, labels: IntArray, points: FloatArray | None = None) -> "Start":
        """The labels' cost on the instance's points, or on others in their place."""
        points = instance.points if points is None else points
        masses = np.ones(len(points)) if instance.sample_weight is None else instance.sample_weight
        member = np.zeros(instance.n_clusters, np.int64)
        member[labels] = np.arange(len(labels))
        totals, cost = np.bincount(labels, masses), 0.0
        for column in points.T:
            offsets = column.astype(float) - column[member][labels]
            offsets -= (np.bincount(labels, masses * offsets) / np.where(totals > 0, totals, 1))[labels]
            cost += float((masses * offsets * offsets).sum())
        return cls(labels, cost)


def find_start(instance: Instance, effort: Effort, points: FloatArray | None = None) -> Start:
    """Solve the instance, or other points in place of its own. The effort can end that, but not alter it."""
    points = instance.points if points is None else points
    (n, d), k = points.shape, instance.n_clusters
    size = n * k * (d + 8)
    effort.allow(size / 2)
    refine = Search(trials=4 * k) if size < _SEARCHED and instance.plain else Auto()
    watched = replace(
        instance, points=frozen(points), clock=Clock(None, lambda stage, share: effort.after(0))
    )
    solution = run(watched, KMeansPP(), Greedy(), refine, np.random.default_rng(0))
    effort.after(min(40 * size, 3e8 + 5 * size))
    return Start(solution.labels, solution.cost)
