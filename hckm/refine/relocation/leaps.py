"""Moves that no neighbourhood of clusters can make alone.

Where the clusters are full, a far-off group of points may have one centre too many and another one too few.
Points then travel between them, and the prices show it. Where they have room, a dense spot may hold hundreds
of centres that it can spare only if the room of all its clusters is pooled.
"""

from contextlib import suppress
from dataclasses import replace
from math import inf

import numpy as np

from ...clock import OutOfTime
from ...geometry.index import CenterIndex
from ...model.clustering import Clustering
from ...model.instance import Instance
from ...typing import FloatArray, IntArray
from ..lloyd import Lloyd, descend

_LEAST_PROMISE = 0.05  # of the cost
_CHOOSINESS = 4  # how strongly the draw favours the extreme prices
_MARGIN = 4  # A centre migrates if it should gain so many times what its old place loses.
_MOST_MIGRATIONS, _MOST_FAILURES = 20, 3
_MOST_STEPS, _ROUGHNESS, _WORK_PER_POINT, _MOST_WORK = 6, 5e-3, 1e4, 3e8  # of the descent


def leap(instance: Instance, present: Clustering, rng: np.random.Generator, max_steps: int) -> Clustering:
    """``present``, or the better result of taking a centre from where room is cheap to where it is dear."""
    if present.prices is None:
        return present
    labels, k = present.labels, instance.n_clusters
    worth = present.prices * np.bincount(labels, instance.rows.loads, k).mean()
    order = worth.argsort(kind="stable")
    ranks = (k * rng.random(2) ** _CHOOSINESS / 2).astype(np.int64)
    cheap, dear = order[ranks[0]], order[-1 - ranks[1]]
    if worth[dear] - worth[cheap] <= _LEAST_PROMISE * present.cost:
        return present
    row = rng.choice(np.flatnonzero(labels == dear))
    return _tried(instance, present, np.array([cheap]), np.array([row]), max_steps)


def migrate(instance: Instance, present: Clustering, max_steps: int) -> Clustering:
    """Take many centres at once from where they are spare to the costliest clusters, while that pays."""
    failures, most = 0, instance.n_clusters
    with suppress(OutOfTime):
        for _ in range(_MOST_MIGRATIONS):
            spare, rows, gains = _migrants(instance, present, most)
            if gains.sum() <= _LEAST_PROMISE * present.cost:
                break
            before, present = present.cost, _tried(instance, present, spare, rows, max_steps)
            if present.cost > (1 - _LEAST_PROMISE / 2) * before:
                failures, most = failures + 1, len(spare) // 2
            if failures == _MOST_FAILURES:
                break
    return present


def _migrants(instance: Instance, present: Clustering, most: int) -> tuple[IntArray, IntArray, FloatArray]:
    """The ``most`` centres to move, the points to put them on, and what each move should gain."""
    data, labels, centers, k = instance.rows, present.labels, present.centers, instance.n_clusters
    prices, upper = np.zeros(k) if present.prices is None else present.prices, instance.limits.upper
    own = replace(instance.objective, weights=data.masses).own_costs(labels, centers)
    loads, masses = np.bincount(labels, data.loads, k), np.bincount(labels, data.masses, k)
    farthest = np.lexsort((own, labels))[np.bincount(labels, minlength=k).cumsum() - 1]
    gains = np.maximum(own[farthest], np.bincount(labels, own, k) / max(instance.n_features, 2))
    gains *= loads >= 2 * instance.limits.lower

    near = CenterIndex(centers, clock=instance.clock).cheapest(centers, 2)
    heirs = np.where(near.centers[:, 0] == np.arange(k), near.centers[:, 1], near.centers[:, 0])
    losses = masses * instance.metric.raised(near.distances[:, 1]) + prices[heirs].clip(0) * loads

    # The m-th move needs m centres that lose little beside its gain, and room for their load among all such.
    spare, needy = losses.argsort(kind="stable"), (-gains).argsort(kind="stable")
    cheap = losses[spare].searchsorted(gains[needy] / _MARGIN)
    room = np.append(0, (upper - loads)[spare].cumsum())[cheap]
    count = np.logical_and.accumulate((cheap > np.arange(k)) & (upper[spare].cumsum() <= room)).sum()
    spare, needy = spare[: min(count, most)], needy[: min(count, most)]
    return spare, farthest[needy], gains[needy] - losses[spare]


def _tried(
    instance: Instance, present: Clustering, moved: IntArray, rows: IntArray, max_steps: int
) -> Clustering:
    """The better of ``present``, and a short descent with the ``moved`` centres on these points."""
    centers = present.centers.copy()
    centers[moved] = instance.points[rows]
    start = replace(present, centers=centers, prices=np.zeros(len(centers)), cost=inf)
    work = min(_WORK_PER_POINT, _MOST_WORK / instance.n_points)
    found = descend(Lloyd(min(max_steps, _MOST_STEPS), _ROUGHNESS), instance, start, None, work)
    return found if found.cost < present.cost else present
