"""Oversampled k-means++."""

import math
from dataclasses import dataclass

import numpy as np

from ..checks import real_number
from ..guarantee import NO_FACTOR, Factor
from ..model.instance import Instance
from ..plan import draws_by_tree, is_wide
from ..support import EVERYTHING
from ..typing import FloatArray, IntArray
from .cover import Cover
from .protocol import RepresentingSet

_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2


@dataclass(frozen=True)
class KMeansPP:
    """Pick ⌈``oversampling`` · k⌉ sites by D² sampling, in O(n·m·d) time. λ₁ holds in expectation.

    For another power p it samples by D^p, and declares no λ₁.
    """

    oversampling: float = 3.0
    supports = EVERYTHING
    _reads_float32 = True

    def __post_init__(self) -> None:
        real_number(self.oversampling, "oversampling", 1)

    def __call__(self, instance: Instance, rng: np.random.Generator) -> RepresentingSet:
        count = site_count(instance, self.oversampling)
        cover = Cover(
            instance.points, wide=(wide := is_wide(instance)), clock=instance.clock, power=instance.power
        )
        if wide or draws_by_tree(count, instance.n_features):
            instance.clock.note("screened distances" if wide else "draws from a k-d tree")
        if len(cover.grow(count, rng)) < count and cover.cost() > 0:
            instance.clock.note("fewer sites, since the time was up")
            count = len(cover.sites)
        return cover.representing_set(expected_factor(instance.n_clusters, count, instance.power))


def site_count(instance: Instance, oversampling: float) -> int:
    # Rounded first, because 1.1 * 50 is just above 55.
    return math.ceil(min(round(oversampling * instance.n_clusters, 9), instance.n_points))


def expected_factor(n_clusters: int, n_sites: int, power: float = 2) -> Factor:
    """The least of the published bounds on the mean cost over OPT_KM. docs/theory.md has their sources."""
    k, extra = n_clusters, n_sites - n_clusters
    if extra < 0 or power != 2:
        return NO_FACTOR
    value = 5 * (math.log(k) + 2)
    if extra > 0:
        wei = 8 * (1 + _GOLDEN_RATIO * k / extra)
        value = min(value, wei, 5 * (2 + 1 / (2 * math.e) + max(0.0, math.log(2 * k / extra))))
    if extra > 1:
        value = min(value, 5 * (1 + k / (math.e * (extra - 1))))
    return Factor(value, "expectation")


def d2_sample(points: FloatArray, count: int, rng: np.random.Generator, *, power: float = 2) -> IntArray:
    """The rows that k-means++ picks: ``count`` of them, or one for each distinct point if that is fewer."""
    return Cover(points, power=power).grow(count, rng)
