"""Mini-batch annealing, as a refinement."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from ...assignment.exact import partition
from ...model.clustering import Clustering
from ...model.instance import Instance
from ..lloyd import exact_steps
from ..searcher import Searcher
from .annealing import anneal

_GAIN = 5e-4  # If moving the centres gains no more, a further assignment gains about a tenth of it.


@dataclass(frozen=True)
class MiniBatch(Searcher):
    """Anneal by mini-batch k-means with prices, then take exact steps of Lloyd's until they gain too little.

    It suits data like embeddings, in many dimensions and without clear clusters. It takes weights but no
    demands, and never gives a limit to another centre.

    Attributes:
        long: Anneal for four times the passes over the points that a short search makes.
        trials: Has no effect, since this search makes one annealing.
        lloyd: The limits of the closing descent.
    """

    _reads_float32 = True

    def _search(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        clock = instance.clock
        # The last assignment is worth nothing unless it ends, and takes no longer than the first did.
        with clock.share(max(0.3, 0.9 - clock.wall.get("partition", 0.0) / clock.remaining())):
            centers, prices = anneal(instance, start, rng, long=self.long)
        annealed = replace(start, centers=centers, prices=prices, cost=inf)
        tol = _GAIN if self.lloyd.tol is None else self.lloyd.tol
        found = exact_steps(instance, annealed, self.lloyd.max_iter, tol, instance._flow_work)
        if found is annealed and not clock.expired():  # The work ran out.
            rough = partition(instance, centers, None, instance._flow_work * instance.n_points)
            found = instance.clustering(rough.labels, start.n_iter, rough.prices)
        return found if found.cost < start.cost else start
