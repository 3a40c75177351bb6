"""The bound that the analysis of Algorithm 1 gives: min T ≤ 2(A + √OPT)², so √OPT ≥ √(min T / 2) − A.

It holds for any sites and any regions, and sees the size limits in any dimension.
"""

import math

import numpy as np

from ..budget import Effort, Steps
from ..hmetric import HProblem
from ..km import KMeansPP
from ..km.protocol import represent
from ..model.instance import Instance
from .axes import EPSILON, centered
from .transport import relaxed_transport

# More sites shrink A, but make min T dearer to bound.
_SITES_PER_CLUSTER = (3, 12, 48)
_MAX_SITES = 2_000


def framework_bound(instance: Instance, effort: Effort) -> Steps:
    """The best bound from ever larger representing sets."""
    (n, d), k, best = instance.points.shape, instance.n_clusters, 0.0
    for factor in _SITES_PER_CLUSTER:
        if factor * k > min(n, _MAX_SITES):
            return
        effort.before(n * (20 * d + factor * k * (d + 8) / 4))
        counted = Instance(centered(instance.points), instance.limits.lower, instance.limits.upper)
        S = represent(KMeansPP(factor), counted, np.random.default_rng(0)).recentered(counted.points)
        moved = float(np.linalg.norm(counted.points - S.sites[S.regions]))
        moved += 8 * EPSILON * (n + d) * (moved + float(np.linalg.norm(counted.points)))
        for transport in relaxed_transport(HProblem.of(counted, S), effort):
            best = max(best, math.sqrt(transport / 2) - moved)
            yield best**2
