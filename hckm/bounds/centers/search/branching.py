"""Chooses the plane to branch on. Any choice is valid."""

import numpy as np

from .node import Node

_SAMPLES, _POSITIONS = 24, 7


def children(node: Node) -> list[Node]:
    """Split the group whose fractions of a centre must move the farthest to become whole on either side.

    Along each axis the weighted centres are read as k whole centres, each spread over an interval.
    """
    if node.case.spill:
        return node.peeled()
    population, counts = node.population, node.case.groups.counts.astype(np.int64)
    weights = np.maximum(population.weights, 0) + 1e-12
    weights *= (counts / np.bincount(population.group, weights))[population.group]
    marks = np.arange(counts.sum())[:, None] + (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    best = (-1.0, 0, 0, 0.0)
    for axis, values in enumerate(population.centers.T):
        order = np.lexsort([values, population.group])
        spread = values[order][np.searchsorted(weights[order].cumsum(), marks)]
        positions = np.linspace(spread[:, 0], spread[:, -1], _POSITIONS + 2)[1:-1]
        offsets = spread - positions[:, :, None]
        up = np.square(np.minimum(offsets, 0)).sum(axis=2)
        down = np.square(np.maximum(offsets, 0)).sum(axis=2)
        scores = np.minimum(up, down) + 0.05 * np.maximum(up, down)
        place, center = np.unravel_index(scores.argmax(), scores.shape)
        best = max(best, (float(scores[place, center]), int(center), axis, float(positions[place, center])))
    _, center, axis, position = best
    group = int(np.searchsorted(counts.cumsum(), center, "right"))
    return node.cut(group, axis, position, center - int(counts[:group].sum()))
