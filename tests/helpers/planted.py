"""Instances whose best clustering is known because it was planted."""

import numpy as np

from hckm.refine import Clustering


def planted_sizes(k, d, slack, seed, largest=160):
    """Far-apart blobs of unequal sizes, those sizes times ``slack`` in another order, and the blobs' cost."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(8, largest + 1, k)
    labels = np.repeat(np.arange(k), sizes)
    side = int(np.ceil((4 * k) ** (1 / d)))
    cells = np.column_stack(np.unravel_index(rng.choice(side**d, k, replace=False), (side,) * d))
    means = 30 * (cells + 0.4 * rng.random((k, d)))
    X = means[labels] + rng.normal(size=(len(labels), d))
    limits = np.ceil(slack * rng.permutation(sizes)).astype(int)
    return X, limits, Clustering.from_labels(X, labels, k).cost


def planted_loads(k, seed, *, demands, room):
    """Blobs of 4 to 40 points on a grid, with their loads as shuffled limits: the arguments, and the cost."""
    rng = np.random.default_rng(seed)
    labels, side = np.repeat(np.arange(k), rng.integers(4, 41, k)), int(np.ceil(k**0.5))
    X = 12 * np.column_stack(np.divmod(labels, side)) + rng.normal(size=(len(labels), 2))
    given = {"X": X, "n_clusters": k}
    if demands:
        given["demands"] = rng.integers(1, 20, len(labels))
    limits = (1 + room) * rng.permutation(np.bincount(labels, given.get("demands")))
    given["size_max"] = limits if demands else np.ceil(limits).astype(int)
    return given, Clustering.from_labels(X, labels, k).cost
