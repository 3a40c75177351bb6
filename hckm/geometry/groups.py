"""Groups of neighbouring clusters, which can be worked on side by side."""

from collections.abc import Iterator

import numpy as np

from ..typing import FloatArray, IntArray
from .principal_axis import positions


def members(labels: IntArray, count: int) -> list[IntArray]:
    """The rows that have each label."""
    return np.split(labels.argsort(kind="stable"), np.bincount(labels, minlength=count).cumsum()[:-1])


def lined_up(labels: IntArray, count: int) -> tuple[IntArray, IntArray]:
    """The rows in the order of their labels, and the ``count + 1`` borders between the labels there."""
    order = labels.astype(np.min_scalar_type(count)).argsort(
        kind="stable"
    )  # Short numbers sort in linear time.
    return order, np.append(0, np.bincount(labels, minlength=count).cumsum())


def neighbourhoods(centers: FloatArray, most: int, rng: np.random.Generator) -> list[IntArray]:
    """Groups of at most so many clusters, in random order and with borders that differ from call to call."""

    def halved(clusters: IntArray) -> Iterator[IntArray]:
        clusters = rng.permutation(clusters)
        if len(clusters) <= most:
            yield clusters
            return
        clusters = clusters[positions(centers, clusters).argsort(kind="stable")]
        cut = int(len(clusters) * rng.uniform(0.25, 0.75))
        yield from halved(clusters[:cut])
        yield from halved(clusters[cut:])

    return list(halved(np.arange(len(centers))))


def divided(labels: IntArray, groups: list[IntArray]) -> tuple[list[IntArray], IntArray]:
    """The rows of each group, and each cluster's place in its group. The groups hold all the clusters."""
    group_of, place = np.empty((2, sum(map(len, groups))), np.int64)
    for number, clusters in enumerate(groups):
        group_of[clusters], place[clusters] = number, np.arange(len(clusters))
    return members(group_of[labels], len(groups)), place
