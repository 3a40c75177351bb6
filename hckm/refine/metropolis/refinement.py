"""Metropolis's annealing, as a refinement."""

from dataclasses import dataclass, replace

import numpy as np

from ...assignment.packing.scaled import Scaled
from ...model.clustering import Clustering
from ...model.instance import Instance
from ...support import EVERYTHING
from ..searcher import Searcher
from .search import search, short_work
from .tuning import TUNING


@dataclass(frozen=True)
class Metropolis(Searcher):
    """Anneal by moves and swaps of single points: first the whole, and then a few clusters in each trial.

    It takes every instance. It starts from what the search for counts finds if points may be split.

    Attributes:
        long: Use all of ``time_limit``, or without one make up to 50·k trials. A short search does work in
            proportion to n·k on small instances, and to n on large ones.
        trials: How many to make, in place of those numbers.
        lloyd: The limits of each descent before the whole is annealed.
    """

    supports = EVERYTHING

    def _search(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        problem = Scaled.of(instance)
        first = replace(problem.clustering(start.labels, start.prices, start.centers), n_iter=start.n_iter)
        budget = self._budget(instance, short_work(problem), TUNING.long_work)
        found = search(problem, first, rng, budget, self.lloyd)
        return instance.clustering(found.labels, found.n_iter, found.prices, found.centers)
