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
from .exact import partition_cost

_SEARCHED = 3e6  # n·k·(d + 8) up to which a search is quick


@dataclass(frozen=True, eq=False)
class Start:
    labels: IntArray
    cost: float

    @classmethod
    def of(cls, instance: Instance, labels: IntArray, points: FloatArray | None = None) -> "Start":
        """The labels' cost on the instance's points, or on others in their place."""
        points = instance.points if points is None else points
        used = np.bincount(labels) > 0  # A caller's labels may leave a cluster empty.
        return cls(labels, partition_cost(points, (used.cumsum() - 1)[labels], instance.sample_weight))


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
