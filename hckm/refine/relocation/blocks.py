"""With many clusters a trial changes only a few of them, so blocks of clusters are searched each alone."""

from dataclasses import replace
from math import inf

import numpy as np

from ..._compiled.threads import run_each
from ...assignment.protocol import levelled
from ...budget import Budget
from ...clock import Clock
from ...geometry.groups import divided, neighbourhoods
from ...model.clustering import Clustering
from ...model.instance import Instance
from ...typing import FloatArray, IntArray
from ..descent.levels import SampleLevels, resume
from ..lloyd import Lloyd, descend
from .leaps import leap, migrate
from .trials import search
from .tuning import TUNING


def search_blocks(
    instance: Instance, start: Clustering, rng: np.random.Generator, budget: Budget, lloyd: Lloyd
) -> Clustering:
    """Rounds of trials in blocks side by side. A descent of the whole between them carries load across."""
    present, k, max_steps = start, instance.n_clusters, lloyd.max_iter
    while budget.lasts() and present.cost > 0:
        present = present if present is start else descend(lloyd, instance, present)
        present = migrate(instance, present, max_steps)
        for _ in range(TUNING.leaps):
            present = leap(instance, present, rng, max_steps)
        work = min(budget.most_work / TUNING.rounds, TUNING.round_per_point * instance.n_points)
        trials = min(budget.most_trials / TUNING.rounds, TUNING.round_per_cluster * k)
        present = _round(instance, present, rng, budget, max(work, 1), trials, max_steps)
        instance.clock.found(present.cost)
        budget.report()
    return present


def _round(
    instance: Instance,
    present: Clustering,
    rng: np.random.Generator,
    budget: Budget,
    work: float,
    trials: float,
    max_steps: int,
) -> Clustering:
    labels, centers, k = present.labels.copy(), present.centers, instance.n_clusters
    prices = np.zeros(k) if present.prices is None else present.prices.copy()
    data, objective = instance.rows, replace(instance.objective, weights=instance.masses)
    own, moved = objective.own_costs(labels, centers), centers.copy()
    costs, paid = np.bincount(labels, own, k), own + data.units * prices[labels]
    # What one more centre would gain around each cluster, by its cost and by the price of its room.
    worth = costs * 2 / max(instance.n_features, 2) + prices * np.bincount(labels, data.loads, k)
    blocks = _blocks(centers, worth, rng)
    (rows_of, _), seeds = divided(labels, blocks), rng.integers(2**63, size=len(blocks))
    shares = np.array([np.sqrt(costs[clusters]).sum() for clusters in blocks]) + 1e-300
    shares /= shares.sum()

    def run(number: int) -> None:
        clusters, rows, left = blocks[number], rows_of[number], instance.clock.remaining()
        if left <= 0:
            return
        clock = Clock(None if left == inf else left)
        part = instance.part(rows, instance.limits.take(clusters), clock)
        own = Budget(clock, work * shares[number], trials * shares[number])
        levels = SampleLevels(part, None, max_steps, TUNING.block_roughness, exchanges=True)
        start = replace(resume(present), centers=centers[clusters], prices=levelled(prices[clusters]))
        stream = np.random.default_rng(seeds[number])
        found = search(levels, 0, start, stream, own, horizon=TUNING.block_horizon, in_block=True)
        budget.spend(max(own.work, own.most_work), max(own.trials, 1))
        # Split points make a block's cost differ from that of its labels.
        if found.labels is not None and (found.cost < costs[clusters].sum() or data.loads is not None):
            labels[rows], moved[clusters] = clusters[found.labels], found.centers
            prices[clusters] = found.prices if (start.prices == prices[clusters]).all() else np.nan

    run_each(run, (-shares).argsort(kind="stable").tolist(), 1e7 * len(blocks))
    found = instance.clustering(labels, present.n_iter, prices, moved)
    # A full block's prices do not fit its neighbours'. Take those at which the points pay what they did.
    paid -= objective.own_costs(found.labels, found.centers)
    kept = np.bincount(found.labels, paid, k) / np.bincount(found.labels, data.units, k).clip(1)
    if found.cost > present.cost and instance.metric.places is not None and data.loads is None:
        return present  # Two blocks have taken the same place.
    return replace(found, prices=np.where(np.isnan(prices), kept, prices))


def _blocks(centers: FloatArray, worth: FloatArray, rng: np.random.Generator) -> list[IntArray]:
    """Neighbourhoods, or pairs of smaller ones: one that wants a centre, and one that can spare it."""
    if rng.random() >= TUNING.paired:
        return neighbourhoods(centers, TUNING.block, rng)
    halves = neighbourhoods(centers, TUNING.block // 2, rng)
    halves.sort(key=lambda clusters: worth[clusters].max() + worth[clusters].min())
    return [np.union1d(halves[at], halves[-1 - at]) for at in range((len(halves) + 1) // 2)]
