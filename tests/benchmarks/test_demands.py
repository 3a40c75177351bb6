"""The 23 published instances with demands, and others that are drawn here. The searches take five minutes."""

import math
import os
import statistics

import numpy as np
import pytest

import hckm
from hckm_experiments.instances import Dataset, routing
from helpers.side_by_side import median_seconds, timed

SEEDS = range(3)
ANTWERP1_ROUTES = 19_645_270


@pytest.fixture(scope="module")
def instances():
    if not os.environ.get("HCKM_DEMANDS_DIR"):
        pytest.skip("set HCKM_DEMANDS_DIR to the folder of the routing instances")
    loaded = [routing.load(name) for name in routing.catalogue()]
    solve(loaded[0], 0)
    return loaded


def solve(instance, seed, **options):
    given = {"demands": instance.demands, "random_state": seed}
    solution = hckm.solve(instance.points, instance.k, instance.size_max, **given, **options)
    assert np.bincount(solution.labels, instance.demands).max() <= instance.size_max
    return solution


def by_default(instance):
    """The same points without demands fill their clusters as far, and k stays."""
    size_max, costs = math.ceil(len(instance.points) * instance.size_max / instance.demands.sum()), []
    seconds, plain = median_seconds(
        lambda seed: costs.append(solve(instance, seed).cost),
        lambda seed: hckm.solve(instance.points, instance.k, size_max, random_state=seed),
        rounds=len(SEEDS),
    )
    return {"cost": statistics.mean(costs) / instance.known_cost, "seconds": seconds, "time": seconds / plain}


def summary(rows):
    costs = [row["cost"] for row in rows.values()]
    return {"mean_cost": statistics.mean(costs), "worst_cost": max(costs)}


def test_the_default_against_the_reference_costs(instances, figures):
    rows = {instance.name: by_default(instance) for instance in instances if instance.known_cost}
    times = [row["time"] for row in rows.values()]
    found = summary(rows) | {"median_time": statistics.median(times), "worst_time": max(times)}
    figures("demands_default", found | {"instances": rows})
    assert found["mean_cost"] <= 1.03
    assert found["worst_time"] <= 20


def test_the_subroutines_alone_against_the_reference_costs(instances, figures):
    costs = {
        instance.name: statistics.mean(solve(instance, seed, refine="none").cost for seed in SEEDS)
        / instance.known_cost
        for instance in instances
        if instance.known_cost
    }
    median, worst = statistics.median(costs.values()), max(costs.values())
    figures("demands_unrefined", {"median_cost": median, "worst_cost": worst, "instances": costs})
    assert median <= 1.3
    assert worst <= 3


def test_the_search_against_the_reference_costs(instances, figures):
    rows = {}
    for instance in (instance for instance in instances if instance.known_cost):
        limit = 60 if len(instance.points) > 1000 else 10
        seconds, solution = timed(solve, instance, 0, refine="search", time_limit=limit)
        rows[instance.name] = {"cost": solution.cost / instance.known_cost, "seconds": seconds}
    figures("demands_search", summary(rows) | {"instances": rows})
    assert summary(rows)["mean_cost"] <= 1
    assert summary(rows)["worst_cost"] <= 1.01


def test_the_tight_instances_are_packed_by_default(instances, figures):
    rows = {}
    for instance in (instance for instance in instances if not instance.known_cost):
        seconds, solution = timed(solve, instance, 0)
        rows[instance.name] = {"cost": solution.cost, "seconds": seconds}
    figures("demands_tight", rows)
    assert rows["demands_Antwerp1"]["cost"] < ANTWERP1_ROUTES


def drawn(seed):
    """Towns and scattered customers, with three kinds of demands, in clusters that are 95% to 99.5% full."""
    rng = np.random.default_rng(seed)
    n, k = int(rng.integers(150, 900)), int(rng.integers(10, 45))
    points = rng.random((6, 2))[rng.integers(6, size=n)] + rng.laplace(0, 0.04, (n, 2))
    points = np.where(rng.random((n, 1)) < seed % 2 / 2, rng.random((n, 2)), points)
    mostly_small = np.where(rng.random(n) < 0.85, rng.integers(1, 11, n), rng.integers(50, 101, n))
    demands = (rng.integers(1, 101, n), rng.integers(5, 11, n), mostly_small)[seed % 3]
    size_max = max(100, math.ceil(demands.sum() / k / rng.uniform(0.95, 0.995)))
    return Dataset(points, k, size_max, name=f"drawn_{seed}", demands=demands)


def test_the_default_against_a_search_on_drawn_instances(figures):
    rows = {}
    for instance in map(drawn, range(6)):
        searched = solve(instance, 9, refine="search", time_limit=3).cost
        rows[instance.name] = by_default(Dataset(**vars(instance) | {"known_cost": searched}))
    figures("demands_drawn", summary(rows) | {"instances": rows})
    assert summary(rows)["mean_cost"] <= 1.05
