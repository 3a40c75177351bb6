"""The published p-median instances, a peer, and a power of 1 on large data. This takes an hour."""

import math
import os
import statistics
from functools import cache, partial
from importlib.metadata import version

import numpy as np
import pytest

import hckm
from hckm_experiments.instances import medians
from hckm_experiments.instances.build import build_problem
from hckm_experiments.records.verify import broken_limit, scored
from helpers.memory import peak_of
from helpers.side_by_side import median_seconds, timed

NAMES = list(medians.catalogue())
CPMP = [name for name in NAMES if name.startswith("cpmp")]
SMALL = [*CPMP, *(name for name in NAMES if name.startswith("SJC"))]
PRINTED = 1e-6  # The published costs have two decimals.
PEER_SECONDS = 120

needs_files = pytest.mark.skipif(
    not os.environ.get("HCKM_MEDIANS_DIR"), reason="set HCKM_MEDIANS_DIR to the folder of these instances"
)


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    rng = np.random.default_rng(0)
    X, options = (
        rng.random((900, 2)),
        {"demands": rng.integers(1, 9, 900), "power": 1, "facilities": "points"},
    )
    for k in (5, 300):
        hckm.optimum(X, k, 5500 // k, time_limit=3, **options)
    hckm.optimum(np.abs(X[:60, :1] - X[:60, 0]), 5, 14, time_limit=3, metric="precomputed")


@cache
def problem_of(name):
    return build_problem({"_target_": "hckm_experiments.instances.medians.load", "name": name})


def called(function, name, **options):
    problem = problem_of(name)
    return function(
        problem.points, problem.k, problem.size_max, **problem.amounts, **problem.measure, **options
    )


def over_published(name, found):
    """The cost comes from the labels and the facilities, once they have been checked."""
    problem = problem_of(name)
    assert broken_limit(found.labels, problem) is None
    return (
        scored(problem, found.labels, getattr(found, "facilities", None))[0] / problem.source.published_cost
    )


def summary(ratios):
    return {"mean": statistics.mean(ratios.values()), "worst": max(ratios.values()), "ratios": ratios}


@needs_files
def test_the_default(figures):
    runs = {name: timed(called, hckm.solve, name) for name in NAMES}
    found = summary({name: over_published(name, solution) for name, (_, solution) in runs.items()})
    squared = []
    for name in NAMES[len(CPMP) :]:  # The others have no coordinates.
        problem = problem_of(name)
        labels = hckm.solve(problem.points, problem.k, problem.size_max, demands=problem.demands).labels
        squared.append(scored(problem, labels)[0] / problem.source.published_cost)
    seconds = [seconds for seconds, _ in runs.values()]
    found |= {"median_seconds": statistics.median(seconds), "most_seconds": max(seconds)}
    found["mean_with_coordinates"] = statistics.mean(found["ratios"][name] for name in NAMES[len(CPMP) :])
    figures("medians_default", found | {"the_same_by_squares": statistics.mean(squared)})
    assert found["mean"] <= 1.01


@needs_files
def test_a_search_of_the_small_ones(figures):
    search = partial(called, hckm.solve, refine="search", time_limit=10)
    found = summary({name: over_published(name, search(name)) for name in SMALL})
    found["optimal"] = sum(ratio <= 1 + PRINTED for ratio in found["ratios"].values())
    figures("medians_search_small", found)
    assert found["optimal"] >= 22
    assert found["worst"] <= 1.003


@needs_files
def test_a_search_of_the_others(figures):
    search = partial(called, hckm.solve, refine="search", time_limit=60)
    found = summary({name: over_published(name, search(name)) for name in NAMES if name not in SMALL})
    figures("medians_search_large", found)
    assert found["mean"] <= 1.003
    assert found["worst"] <= 1.015


@needs_files
def test_the_lower_bounds(figures):
    runs = {name: timed(called, hckm.lower_bound, name, time_limit=60) for name in NAMES}
    gaps = {name: bound.gap for name, (_, bound) in runs.items()}
    shares = {name: bound.value / problem_of(name).source.published_cost for name, (_, bound) in runs.items()}
    found = {"median_gap": statistics.median(gaps.values()), "worst_gap": max(gaps.values())}
    found["median_gap_of_the_larger"] = statistics.median(gaps[name] for name in NAMES if name not in SMALL)
    found["most_seconds"] = max(seconds for seconds, _ in runs.values())
    figures("medians_bounds", found | {"gaps": gaps, "bound_over_published": shares})
    assert found["median_gap"] <= 0.01
    assert max(shares.values()) <= 1 + PRINTED


@needs_files
def test_the_optima(figures):
    runs = {name: timed(called, hckm.optimum, name, time_limit=60) for name in CPMP}
    closed = {name: seconds for name, (seconds, best) in runs.items() if best.optimal}
    left = {name: best.gap for name, (_, best) in runs.items() if not best.optimal}
    figures("medians_optima", {"closed": len(closed), "seconds": closed, "gaps_left": left})
    assert all(over_published(name, best) == 1 for name, (_, best) in runs.items() if best.optimal)
    assert len(closed) >= 19


def by_spopt(problem):
    """Its costs are weighted by the demands, so they are divided by those first."""
    import pulp
    from spopt.locate import PMedian

    costs, capacities = (
        problem.points / problem.demands[:, None],
        np.full(len(problem.points), problem.size_max),
    )
    model = PMedian.from_cost_matrix(costs, problem.demands, problem.k, facility_capacities=capacities)
    model.solve(pulp.HiGHS(msg=False, timeLimit=PEER_SECONDS), results=False)
    return round(pulp.value(model.problem.objective))


def seconds_to_reach(name, cost):
    """The default, and then searches of twice the time each until one is as good. All of them count."""
    total, solution = timed(called, hckm.solve, name)
    for doubling in range(10):
        if solution.cost > cost:
            options = {"refine": "search", "time_limit": 0.1 * 2**doubling, "random_state": doubling}
            seconds, solution = timed(called, hckm.solve, name, **options)
            total += seconds
    return total if solution.cost <= cost else math.inf


@needs_files
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_against_spopt(figures):
    pytest.importorskip("spopt")
    rows = {}
    for name in CPMP:
        seconds, cost = timed(by_spopt, problem_of(name))
        rows[name] = {"peer_seconds": seconds, "peer_cost": cost, "seconds": seconds_to_reach(name, cost)}
    shares = [row["seconds"] / row["peer_seconds"] for row in rows.values()]
    peer = {name: version(name) for name in ("spopt", "pulp", "highspy")} | {"time_limit": PEER_SECONDS}
    found = {"geometric_mean": statistics.geometric_mean(shares), "worst": max(shares)}
    figures("medians_spopt", found | {"peer": peer, "instances": rows})
    assert found["geometric_mean"] <= 0.1


def test_a_power_of_one_on_large_data(figures):
    rng, n, k, found = np.random.default_rng(0), 100_000, 50, {}
    clouds = {"uniform in 2": rng.random((n, 2))}
    for d in (2, 16, 128):
        clouds[f"blobs in {d}"] = (
            rng.normal(size=(n, d)) + 4 * rng.normal(size=(30, d))[rng.integers(30, size=n)]
        )
    for name, X in clouds.items():
        kinds = ({}, {"power": 1}, {"power": 1, "facilities": "points"})
        works = [
            lambda seed, X=X, kind=kind: hckm.solve(X, k, 2200, random_state=seed, **kind) for kind in kinds
        ]
        costs = [
            np.linalg.norm(X - (best := work(0)).centers[best.labels], axis=1).sum() for work in works[:2]
        ]
        squares, free, points = median_seconds(*works)
        peak = max(peak_of(partial(work, 0))[1] for work in works[1:])
        found[name] = {"seconds_of_squares": squares, "free": free / squares, "points": points / squares}
        found[name] |= {"bytes_a_point": peak / n, "distances_over_those_of_squares": costs[1] / costs[0]}
    figures("medians_large", found)
    assert max(row[kind] for row in found.values() for kind in ("free", "points")) <= 5
    assert max(row["bytes_a_point"] for row in found.values()) < 8 * n / 100
