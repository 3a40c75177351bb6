"""Chooses the plane to branch on, and hands a node's trial centres on to its children."""

from dataclasses import replace
from itertools import product

import numpy as np

from ....typing import FloatArray
from ..proof.cases import Case
from .bunches import TRACE
from .node import Node, Population

_FARTHER = 0.15  # how much the side counts that must move farther


def children(node: Node) -> list[Node]:
    """Split the group whose fractions of a centre must move the farthest to become whole on either side."""
    if node.case.spill:
        still, spilled = node.case.peeled()
        return [replace(node, case=still), _child(node, spilled, node.population)]
    population, counts, planes = node.population, node.case.groups.counts, []
    for group, axis in product(range(len(counts)), range(population.centers.shape[1])):
        own = population.take(population.group == group)
        weights = np.maximum(own.weights, 1e-12)
        heavy = weights >= min(TRACE, weights.max())
        score, position, below = _best_plane(own.centers[heavy, axis], weights[heavy], int(counts[group]))
        planes.append((score, group, axis, position, below))
    _, group, axis, position, below = max(planes)
    return [
        _child(node, case, _shared(population, group, case.groups.cells))
        for case in node.case.cut(group, axis, position, below)
    ]


def _best_plane(values: FloatArray, weights: FloatArray, count: int) -> tuple[float, float, int]:
    """The score and the position of the best plane among weighted values, and the whole weight below it."""
    order = values.argsort(kind="stable")
    values, weights = values[order], weights[order] * count / weights.sum()
    moments = [np.append(0, (weights * values**power).cumsum()) for power in range(3)]
    positions, below = (values + np.append(values[1:], values[-1])) / 2, moments[0][1:]
    whole = np.floor(below).clip(0, count - 1)
    moves = []
    for edge in (whole, whole + 1):  # The weight between the plane and this edge must cross it.
        weight, first, second = (sums[1:] - np.interp(edge, moments[0], sums) for sums in moments)
        moves.append(np.abs(second - 2 * positions * first + positions**2 * weight))
    scores = np.minimum(*moves) ** (1 - _FARTHER) * np.maximum(*moves) ** _FARTHER
    best = scores.argmax()
    return float(scores[best]), float(positions[best]), int(whole[best])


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
    return Node(
        case.without_empty_groups(),
        population,
        node.rewards,
        node.fees,
        level=node.level,
        boldness=node.boldness,
    )
