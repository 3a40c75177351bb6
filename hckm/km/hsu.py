"""Hsu and Telgarsky's greedy bi-criteria algorithm (arXiv 1607.06203), the paper's own KM subroutine."""

import math
from dataclasses import dataclass
from itertools import chain, combinations_with_replacement

import numpy as np

from ..checks import real_number, whole_number
from ..geometry.distances import pairwise
from ..guarantee import factor_over, stronger
from ..model.instance import Instance
from ..plan import hsu_tries_all
from ..support import EVERYTHING
from ..typing import FloatArray
from .cover import Cover, draw
from .gains import gains
from .kmeanspp import expected_factor, site_count
from .protocol import RepresentingSet

_SAMPLED_CANDIDATES, _NEIGHBOUR_POOL, _REFRESHED_AT_ONCE = 32, 1024, 16
_ROUNDING = 1e-9  # far above the relative error of the sums


@dataclass(frozen=True)
class HsuTelgarsky:
    """From k sites by k-means++, add the candidate that lowers the cost most, ⌈k·ln(36/ε)⌉ times.

    When every candidate is tried, their gains prove a λ₁ for the run. With sampled candidates only the
    start's factor holds, in expectation.

    Attributes:
        epsilon: The ε of Algorithm 1, which passes ε/36 to this subroutine.
        subset_size: t. The candidates are the means of t-point multisets. The paper's analysis needs
            t = ⌈36/ε⌉, which no machine can run.
        candidates: How many to draw in each round, around points picked by D² sampling. None tries all
            C(n + t − 1, t) where that is quick, and otherwise draws 32.
        oversampling: If given, grow to ⌈``oversampling`` · k⌉ sites, whatever ``epsilon`` is.
    """

    epsilon: float = 1.0
    subset_size: int = 1
    candidates: int | None = None
    oversampling: float | None = None
    supports = EVERYTHING

    def __post_init__(self) -> None:
        real_number(self.epsilon, "epsilon", 0, strict=True)
        object.__setattr__(self, "subset_size", whole_number(self.subset_size, "subset_size", 1))
        if self.candidates is not None:
            object.__setattr__(self, "candidates", whole_number(self.candidates, "candidates", 1))
        if self.oversampling is not None:
            real_number(self.oversampling, "oversampling", 1)

    def __call__(self, instance: Instance, rng: np.random.Generator) -> RepresentingSet:
        n, k = instance.n_points, instance.n_clusters
        n_sites = site_count(instance, self.oversampling or 1 + max(0.0, math.log(36 / self.epsilon)))
        cover = Cover(instance.points, power=instance.power)
        cover.grow(k, rng)
        factor = expected_factor(k, k, instance.power)
        count = math.comb(n + self.subset_size - 1, self.subset_size)
        tries_all = self.candidates is None and hsu_tries_all(instance, count, self.subset_size)
        instance.clock.note("all candidates" if tries_all else "sampled candidates")
        if tries_all:
            floor = self._add_best_of_all(cover, instance, n_sites)
            factor = stronger(factor, factor_over(cover.cost(), floor))
        else:
            while _unfinished(cover, instance, n_sites):
                candidates = self._sampled_means(cover, rng)
                cover.add(candidates[[gains(cover.points, cover.costs, candidates, instance.power).argmax()]])
        return cover.representing_set(factor)

    def _add_best_of_all(self, cover: Cover, instance: Instance, n_sites: int) -> float:
        """Returns the best lower bound on the k-means optimum that any round proved."""
        k, t, power = instance.n_clusters, self.subset_size, instance.power
        candidates = _all_means(cover.points, t)
        bounds = gains(cover.points, cover.costs, candidates, power)
        floor = optimum_floor(cover.cost(), bounds, k, t, power)
        while _unfinished(cover, instance, n_sites):
            # Gains only fall, so old ones are upper bounds, and only the leaders need measuring again.
            order, done, best = np.argsort(-bounds, kind="stable"), 0, -1.0
            while done < len(order) and bounds[order[done]] > best:
                batch = order[done : 2 * done + _REFRESHED_AT_ONCE]
                bounds[batch] = gains(cover.points, cover.costs, candidates[batch], power)
                done, best = done + len(batch), max(best, bounds[batch].max())
            floor = max(floor, optimum_floor(cover.cost(), bounds, k, t, power))
            cover.add(candidates[[order[bounds[order[:done]].argmax()]]])
        return floor

    def _sampled_means(self, cover: Cover, rng: np.random.Generator) -> FloatArray:
        """Each is the mean of a D²-sampled point and its t − 1 nearest in a uniform sample."""
        points, t = cover.points, self.subset_size
        seeds = points[draw(cover.costs, self.candidates or _SAMPLED_CANDIDATES, rng)]
        if t == 1:
            return seeds
        pool = points[rng.integers(len(points), size=max(t, _NEIGHBOUR_POOL))]
        neighbours = np.argsort(pairwise(seeds, pool), axis=1, kind="stable")[:, : t - 1]
        return (seeds + pool[neighbours].sum(axis=1)) / t


def optimum_floor(
    cost: float, candidate_gains: FloatArray, n_clusters: int, subset_size: int, power: float = 2
) -> float:
    """A lower bound on OPT_KM, from bounds on the gains of the means of all t-point multisets.

    Gains are submodular, so the best k of these means cost at least ``cost`` less the k largest gains. They
    also cost at most 1 + 1/t times the optimum. For another power p that is 2^p, as the points are among
    them.
    """
    largest = float(np.sort(candidate_gains)[-n_clusters:].sum())
    return (cost * (1 - _ROUNDING) - largest) / (1 + 1 / subset_size if power == 2 else 2 ** min(power, 1000))


def _unfinished(cover: Cover, instance: Instance, n_sites: int) -> bool:
    instance.clock.report(len(cover.sites) / n_sites)
    return len(cover.sites) < n_sites and bool(cover.costs.any()) and not instance.clock.expired()


def _all_means(points: FloatArray, subset_size: int) -> FloatArray:
    multisets = combinations_with_replacement(range(len(points)), subset_size)
    first, *others = np.fromiter(chain.from_iterable(multisets), np.int64).reshape(-1, subset_size).T
    return points[first] + sum(points[rows] - points[first] for rows in others) / subset_size
