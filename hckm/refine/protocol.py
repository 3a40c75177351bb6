"""What a refinement is given, and what it returns."""

from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..checks import name_of
from ..model.clustering import Clustering
from ..model.instance import Instance
from ..support import EVERYTHING, as_read_by, claims


class Refinement(Protocol):
    def __call__(
        self, instance: Instance, start: Clustering, rng: np.random.Generator
    ) -> Clustering | ArrayLike:
        """Return a clustering within the limits, or its labels. One worse than ``start`` is discarded."""


@dataclass(frozen=True)
class NoRefinement:
    """Stop where the paper stops."""

    supports = EVERYTHING
    _reads_float32 = True

    def __call__(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        return start


def improve(
    refine: Refinement, instance: Instance, start: Clustering, rng: np.random.Generator
) -> Clustering:
    """Call a refinement, and keep its answer only if that is feasible and no worse."""
    # It may work in place, and still end up worse.
    given = replace(start, labels=start.labels.copy(), centers=start.centers.copy())
    result = refine(as_read_by(refine, instance), given, rng)
    if result is given and np.array_equal(given.labels, start.labels):
        return start
    if result is given or not isinstance(result, Clustering):
        labels: Any = given.labels if result is given else result
        try:
            result = instance.clustering(labels, start.n_iter, near=start.centers)
        except ValueError as error:
            raise ValueError(
                f"The refinement {name_of(refine)} returned {type(result).__name__}, not a Clustering or its "
                f"labels: {error}"
            ) from error
    elif instance.metric.general and not claims(refine, instance):
        result = instance.clustering(result.labels, result.n_iter, near=start.centers)
    elif instance.sample_weight is not None:  # A refinement that knows no weights has left them out.
        result = instance.clustering(result.labels, result.n_iter, near=result.centers)
    if instance.demands is not None and not instance.loads.admit(result.labels):
        raise ValueError(
            f"The refinement {name_of(refine)} returned clusters with demands of "
            f"{instance.loads_of(result.labels)}, outside the limits. If it takes no demands, give it the "
            "attribute supports = hckm.Support(demands=False)."
        )
    sizes = np.bincount(result.labels, minlength=instance.n_clusters)
    if not instance.limits.admit(sizes):
        raise ValueError(
            f"The refinement {name_of(refine)} returned clusters of sizes {sizes}, outside their limits."
        )
    return result if result.cost <= start.cost else start
