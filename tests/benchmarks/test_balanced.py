"""The 24 published instances. The peer takes about three minutes, and the searches about ten."""

import statistics

import numpy as np
import pytest

import hckm
from hckm.refine import Clustering
from hckm_experiments.instances import published
from helpers.side_by_side import timed

SEEDS = range(5)


@pytest.fixture(scope="module")
def instances(balanced):
    loaded = [published.load(name, balanced) for name in published.catalogue()]
    for instance in loaded:
        solve(instance, 0)
    return loaded


def solve(instance, seed, **options):
    return hckm.solve(
        instance.points,
        instance.k,
        instance.size_max,
        size_min=instance.size_min,
        random_state=seed,
        **options,
    )


@pytest.mark.filterwarnings("ignore:invalid value encountered in cast")  # The peer's int32 costs overflow.
def test_the_default_against_k_means_constrained(instances, figures):
    peer = pytest.importorskip("k_means_constrained").KMeansConstrained
    peer(2, size_max=100).fit(instances[0].points[:150])
    rows = {}
    for instance in instances:
        model = peer(instance.k, size_min=instance.size_min, size_max=instance.size_max, random_state=0)
        peer_seconds, labels = timed(model.fit_predict, instance.points)
        peer_cost = Clustering.from_labels(instance.points, labels, instance.k).cost
        once_seconds, labels = timed(model.set_params(n_init=1).fit_predict, instance.points)
        once_cost = Clustering.from_labels(instance.points, labels, instance.k).cost
        times, solutions = zip(*(timed(solve, instance, seed) for seed in SEEDS), strict=True)
        rows[instance.name] = {
            "seconds": statistics.mean(times),
            "peer_seconds": peer_seconds,
            "cost_over_peer": [solution.cost / peer_cost for solution in solutions],
            "one_restart_seconds": once_seconds,
            "cost_over_one_restart": statistics.mean(solution.cost / once_cost for solution in solutions),
        }
    speedups = [row["peer_seconds"] / row["seconds"] for row in rows.values()]
    costs = np.array([row["cost_over_peer"] for row in rows.values()])
    speedup = statistics.geometric_mean(speedups)
    summary = {
        "speedup": speedup,
        "least_speedup": min(speedups),
        "mean_cost": costs.mean(),
        "median_cost": np.median(costs),
        "worst_cost": costs.max(),
        "speedup_over_one_restart": statistics.geometric_mean(
            row["one_restart_seconds"] / row["seconds"] for row in rows.values()
        ),
        "mean_cost_over_one_restart": statistics.mean(row["cost_over_one_restart"] for row in rows.values()),
    }
    figures("default_against_peer", summary | {"instances": rows})
    assert costs.mean() <= 0.98873  # The target is 0.988678, which release 0.1.0 had with these seeds.
    assert costs.max() <= 1.012  # The target is 1.005.
    assert speedup >= 38  # The target is 50.


def test_the_search_against_the_best_known_costs(instances, figures):
    rows = {}
    for instance in instances:
        limit = max(1.0, instance.published_seconds / 4)
        times, solutions = zip(
            *(timed(solve, instance, seed, refine="search", time_limit=limit) for seed in SEEDS), strict=True
        )
        cost = statistics.median(solution.cost for solution in solutions)
        rows[instance.name] = {
            "time_limit": limit,
            "cost": cost,
            "meets_published": float(f"{cost:.3g}") <= instance.published_cost,
            "cost_over_reference": cost / instance.known_cost,
            "time_over_limit": max(times) / limit,
        }
    summary = {
        "meet_published": sum(row["meets_published"] for row in rows.values()),
        "worst_cost_over_reference": max(row["cost_over_reference"] for row in rows.values()),
        "worst_time_over_limit": max(row["time_over_limit"] for row in rows.values()),
    }
    figures("search", summary | {"instances": rows})
    assert summary["meet_published"] == 24
    assert summary["worst_cost_over_reference"] <= 1.0005
    assert summary["worst_time_over_limit"] <= 1.1
