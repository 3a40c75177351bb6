"""What a KM subroutine is given, and what it returns."""

from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..checks import name_of, point_array
from ..geometry.index import nearest_of_many
from ..geometry.metric.metric import Metric
from ..guarantee import NO_FACTOR, Factor, require_factor
from ..model.instance import Instance
from ..model.objective import Objective
from ..support import as_read_by
from ..typing import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class RepresentingSet:
    """The set S and its regions, none of them empty. Build one with :meth:`from_sites`.

    Attributes:
        sites: Shape (m, d). m may be below k, since centres can share a site.
        regions: The site of each point, shape (n,).
        weights: The number of points of each site, shape (m,).
        cost: cost(S), the sum of the distances from the points to their sites, each to the power.
        factor: λ₁, a bound on ``cost`` over the optimum without limits.
    """

    sites: FloatArray = field(repr=False)
    regions: IntArray = field(repr=False)
    weights: IntArray = field(repr=False)
    cost: float
    factor: Factor = NO_FACTOR

    @classmethod
    def from_sites(
        cls, points: FloatArray, sites: ArrayLike, factor: Factor = NO_FACTOR, *, power: float = 2
    ) -> "RepresentingSet":
        """The Voronoi regions of ``sites``. A site that is nearest to no point is dropped."""
        sites = point_array(sites, "The representing set")
        if sites.shape[1] != points.shape[1]:
            raise ValueError(
                f"The representing set must have shape (m, {points.shape[1]}), got {sites.shape}."
            )
        regions, costs = nearest_of_many(points, sites)
        return from_regions(sites, regions, float(Metric(power).raised(costs).sum()), factor)

    def recentered(
        self, points: FloatArray, sample_weight: FloatArray | None = None, *, power: float = 2
    ) -> "RepresentingSet":
        """The same regions with each site at its centroid. The cost cannot rise, so the factor holds.

        For another power, each site takes a few steps towards its best centre.
        """
        objective = Objective(points, sample_weight, Metric(power))
        sites = objective.best_centers(self.regions, len(self.sites), self.sites, rough=True)
        return replace(self, sites=sites, cost=objective.cost(self.regions, sites))


def from_regions(sites: FloatArray, regions: IntArray, cost: float, factor: Factor) -> RepresentingSet:
    """For subroutines that already know each point's nearest site."""
    require_factor(factor)
    weights = np.bincount(regions, minlength=len(sites))
    if not weights.all():
        used = weights > 0
        sites, regions, weights = sites[used], (used.cumsum() - 1)[regions], weights[used]
    return RepresentingSet(sites, regions, weights, cost, factor)


class KMSubroutine(Protocol):
    def __call__(self, instance: Instance, rng: np.random.Generator) -> RepresentingSet | ArrayLike:
        """Return S, or just its sites as an (m, d) array. Draw all randomness from ``rng``."""


def represent(km: KMSubroutine, instance: Instance, rng: np.random.Generator) -> RepresentingSet:
    """Call a KM subroutine, and make sure that its answer fits the instance."""
    result = km(instance := as_read_by(km, instance), rng)
    if result is None:
        raise ValueError(
            f"The KM subroutine {name_of(km)} returned None, not a RepresentingSet or an array of sites."
        )
    if not isinstance(result, RepresentingSet):
        return RepresentingSet.from_sites(instance.points, result, power=instance.power)
    # Compiled code trusts these, and would read outside its arrays.
    m, regions = len(result.sites), result.regions
    if not (
        result.sites.shape == (m, instance.n_features)
        and regions.shape == (instance.n_points,)
        and regions.dtype == np.int64
        and regions.min() >= 0
        and np.array_equal(np.bincount(regions), result.weights)
        and np.count_nonzero(result.weights) == len(result.weights) == m
        and np.isfinite(result.sites).all()
    ):
        raise ValueError(
            f"The KM subroutine {name_of(km)} returned regions that do not match its sites or the instance. "
            "Build its result with RepresentingSet.from_sites(instance.points, sites)."
        )
    return result
