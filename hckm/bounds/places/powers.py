"""Bounds for free centres and any power, each from a problem with finitely many places."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...budget import Effort, Steps
from ...geometry.metric.metric import Metric
from ...geometry.metric.places import Places
from ...model.instance import Instance
from ...model.measures import with_penalty
from ...typing import FloatArray
from ..axes import EPSILON
from ..start import Start
from .facilities import lists_of
from .relaxation import MOST_LISTED, Lists, Relaxation

MOST_FOR_CELLS = 3
"""Dimensions. In more, too many cells would be needed."""

_FIRST_CELLS, _MOST_CELLS = 16, 2000  # for each cluster
_SPLIT = 0.4  # the share of the cells that a round halves


def members_bound(instance: Instance, start: Start, effort: Effort) -> Steps:
    """A cluster's best member costs at most twice its best centre, or 2^p times above a power of 2."""
    points, power, n = instance.points, instance.power, instance.n_points
    metric = with_penalty(Metric(power, 0.0, Places(points, points, own=True), np.arange(n)), instance.masses)
    discrete, factor = replace(instance, _metric=metric), 2.0 if power <= 2 else 2.0 ** min(power, 1000)
    lists = lists_of(discrete, effort)
    effort.before(100 * len(lists.pairs.costs))
    found = discrete.clustering(start.labels)
    relaxation = Relaxation(
        lists, instance.loads, discrete.objective.own_costs(found.labels, found.centers), own=True
    )
    yield from (value / factor for value in relaxation.ascend(lambda: found.cost, effort))


def cells_bound(instance: Instance, start: Start, effort: Effort) -> Steps:
    """Every best centre lies in one of some boxes, and no point is nearer to it than to that box.

    Each round halves the boxes that the relaxation likes most, and goes on from the rewards of the last.
    """
    assert start.centers is not None
    points, (n, d), k = instance.points, instance.points.shape, instance.n_clusters
    cells, best = np.array([[points.min(axis=0), points.max(axis=0)]]), 0.0
    own_costs, rewards = instance.objective.own_costs(start.labels, start.centers), None
    most = min(_MOST_CELLS * k, MOST_LISTED // n * max(1, k // 6))
    while len(cells) < min(_FIRST_CELLS * k, most / 2):
        cells = _halved(cells, np.arange(len(cells)))
    while len(cells) <= most:
        lists = Lists.cheapest(partial(_costs, instance, cells), len(cells), instance.loads, effort)
        effort.before(100 * len(lists.pairs.costs))
        relaxation = Relaxation(lists, instance.loads, own_costs, repeats=True)
        if rewards is not None:
            relaxation.rewards[:n] = rewards
        for value in relaxation.ascend(lambda: start.cost, effort, patience=10):
            yield (best := max(best, value * (1 - 16 * EPSILON * (d + instance.power))))
        rewards, widths = relaxation.rewards[:n], np.linalg.norm(cells[:, 1] - cells[:, 0], axis=1)
        promise = relaxation.place_values(effort) / np.maximum(widths, 1e-300)
        cells = _halved(cells, promise.argsort(kind="stable")[: 1 + int(_SPLIT * len(cells))])


def _halved(cells: FloatArray, chosen: np.ndarray) -> FloatArray:
    """Each cell is its least and its greatest corner. The chosen ones are cut across their longest side."""
    cells, upper = cells.copy(), cells[chosen]
    axes, each = (upper[:, 1] - upper[:, 0]).argmax(axis=1), np.arange(len(chosen))
    cells[chosen, 1, axes] = upper[each, 0, axes] = upper[each, :, axes].mean(axis=1)
    return np.concatenate([cells, upper])


def _costs(instance: Instance, cells: FloatArray, rows: slice) -> FloatArray:
    squares = np.zeros((rows.stop - rows.start, len(cells)))
    for values, (low, high) in zip(instance.points[rows].T, cells.transpose(2, 1, 0), strict=True):
        squares += np.square(values[:, None] - values[:, None].clip(low, high))
    costs: FloatArray = instance.metric.raised(squares)
    return costs if instance.sample_weight is None else costs * instance.sample_weight[rows, None]
