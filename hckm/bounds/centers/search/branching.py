"""Chooses the plane to branch on, and hands a node's trial centres on to its children."""

from dataclasses import replace

import numpy as np

from ....typing import FloatArray
from ..proof.cases import Case
from .node import Node, Population

_SAMPLES, _POSITIONS = 24, 7


def children(node: Node) -> list[Node]:
    """Split the group whose fractions of a centre must move the farthest to become whole on either side.

    Along each axis the weighted centres are read as k whole centres, each spread over an interval.
    """
    if node.case.spill:
        still, spilled = node.case.peeled()
        return [replace(node, case=still), _child(node, spilled, node.population)]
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
    cases = node.case.cut(group, axis, position, center - int(counts[:group].sum()))
    return [_child(node, case, _shared(population, group, case.groups.cells)) for case in cases]


def _shared(population: Population, group: int, cells: FloatArray) -> Population:
    """Each half of a group gets a copy of its centres, which count for less if they must move."""
    weighed, d = population.take(population.weights >= 0), population.centers.shape[1]
    inside = weighed.group == group
    copies = weighed.take(np.concatenate([np.arange(len(inside)), np.flatnonzero(inside)]))
    names = np.where(inside, len(cells) - 2, weighed.group - (weighed.group > group))
    names = np.concatenate([names, np.full(inside.sum(), len(cells) - 1)])
    centers = copies.centers.clip(cells[names, :d], cells[names, d:])
    weights = copies.weights / (1 + 100 * np.square(centers - copies.centers).sum(axis=1)) ** 2
    return Population(centers, names, copies.prices, weights)


def _child(node: Node, case: Case, population: Population) -> Node:
    kept = case.groups.counts > 0
    population = population.take(kept[population.group])
    population = replace(population, group=(kept.cumsum() - 1)[population.group])
    return Node(case.without_empty_groups(), population, node.rewards, node.fees, level=node.level)
