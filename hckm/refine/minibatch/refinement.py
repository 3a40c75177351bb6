"""Anneal, then take exact steps of Lloyd's until they gain too little."""

import numpy as np

from ...assignment.wide import solve_wide
from ...model.instance import Instance
from ..chains.refinement import has_small_clusters
from ..lloyd import Lloyd
from ..protocol import Clustering
from .annealing import anneal

_GAIN = 1e-4  # of the cost, where ``lloyd`` gives no tolerance


def suits_annealing(instance: Instance) -> bool:
    """Unequal limits need the search, which gives a limit to another centre. Tiny clusters need chains."""
    return instance.wide and not instance.limits.unequal and not has_small_clusters(instance)


def refine_wide(
    instance: Instance, start: Clustering, lloyd: Lloyd, rng: np.random.Generator, effort: float = 1.0
) -> Clustering:
    clock, points, k = instance.clock, instance.vectors, instance.n_clusters
    if clock.expired() or start.cost == 0:
        return start
    # The last assignment is worth nothing unless it ends, and takes no longer than the first did.
    left = clock.remaining()
    with clock.share(max(0.3, 0.9 - clock.wall.get("partition", 0.0) / left)):
        centers, prices = anneal(instance, start, rng, effort)
    best, tolerance = start, _GAIN if lloyd.tol is None else lloyd.tol
    for step in range(1, lloyd.max_iter + 1):
        flow = solve_wide(points, instance.limits, centers, prices, clock)
        if flow is None:
            break
        found = Clustering.from_labels(points, flow.labels, k, start.n_iter + step, flow.prices)
        stalled = step > 1 and found.cost >= best.cost
        best = found if found.cost < best.cost else best
        clock.found(best.cost)
        if stalled or flow.cost - found.cost <= max(tolerance, 1e-14) * found.cost:
            break
        centers, prices = found.centers, flow.prices
    return best
