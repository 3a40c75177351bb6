"""No bound may exceed the optimum, at any step of its work. Each is checked alone, since a stronger one
would hide it, and each must come near the optimum somewhere, or 0 would pass."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import cycle, product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from threadpoolctl import threadpool_limits

import hckm
from hckm.bounds import axes as axes_module, line
from hckm.bounds.axes import Axes
from hckm.bounds.centers.branch_and_bound import climb
from hckm.bounds.centers.columns.method import generate_columns
from hckm.bounds.centers.method import centers_bound
from hckm.bounds.centers.proof import cases as cases_module, workers
from hckm.bounds.centers.proof.cloud import Cloud, Groups
from hckm.bounds.centers.proof.cuts import Cuts
from hckm.bounds.centers.proof.whole import Sweeper
from hckm.bounds.framework import framework_bound
from hckm.bounds.neighbors import outside_axes
from hckm.bounds.semidefinite.method import grouped_bound, semidefinite_bound
from hckm.bounds.semidefinite.proof import Semidefinite, Triangles, certified_value
from hckm.bounds.standing import Standing
from hckm.bounds.start import Start, find_start
from hckm.budget import Effort, Exhausted
from helpers.partitions import SHAPES, brute_force, cases, random_case


def unlimited():
    return Effort(math.inf, by_clock=False)


def greatest(method, instance, seconds, start=None):
    """The greatest value that a method yields at any step."""
    axes = Axes.of(instance.points, instance.sample_weight, instance.n_clusters, unlimited())
    start, effort = start or find_start(instance, unlimited()), Effort(seconds, by_clock=False)
    if start.cost == 0:
        return 0.0
    standing = Standing(0.0)
    standing.improve(start)
    steps = {
        "spectral": lambda: [axes.rest(0)],
        "line": lambda: line.line_bound(axes, instance.limits, effort),
        "centers": lambda: centers_bound(climb, instance, axes, standing, effort),
        "columns": lambda: centers_bound(generate_columns, instance, axes, standing, effort),
        "semidefinite": lambda: semidefinite_bound(instance, standing, effort),
        "groups": lambda: grouped_bound(instance, start, effort),
        "framework": lambda: framework_bound(instance, effort),
    }
    values = [0.0]
    with suppress(Exhausted), threadpool_limits(1):
        for value in steps[method]():
            values.append(getattr(value, "value", value))
    return max(values)


METHODS = ["spectral", "line", "centers", "columns", "semidefinite", "framework"]


@settings(max_examples=40)
@given(cases(max_points=8))
def test_no_method_exceeds_the_optimum_in_exact_arithmetic(case):
    optimum, instance = brute_force(case), hckm.Instance.create(*case)
    for method in METHODS:
        assert 0 <= greatest(method, instance, 0.02) <= optimum, method


@settings(max_examples=15)
@given(cases(max_points=14, max_clusters=5, dimensions=(1, 2, 3)), st.integers(0, 100))
def test_a_poor_start_cannot_drive_a_bound_past_the_optimum(case, seed):
    # The branching then aims at goals above the optimum, so any case that it fails to cover shows.
    instance = hckm.Instance.create(*case)
    labels = np.random.default_rng(seed).permutation(case.call(hckm.solve).labels)
    for method in ("centers", "columns", "semidefinite"):
        assert greatest(method, instance, 0.1, Start.of(instance, labels)) <= case.call(hckm.optimum).cost


@given(cases(max_points=12, dimensions=(2, 3, 5)))
def test_the_bounds_on_an_axis_and_outside_it_add_up_to_a_bound(case):
    instance = hckm.Instance.create(*case)
    axes = Axes.of(instance.points, None, case.k, unlimited())
    head = case._replace(points=axes.coordinates(1)).call(hckm.optimum).cost
    assert (
        axes.discounted(head) + outside_axes(instance, axes, 1, unlimited())[0]
        <= case.call(hckm.optimum).cost
    )


def test_the_neighbors_see_what_the_spectral_bound_loses():
    instance = hckm.Instance.create(np.random.default_rng(0).normal(size=(500, 8)) * [9, *[1] * 7], 8, None)
    axes = Axes.of(instance.points, None, 8, unlimited())
    assert axes.rest(1) == 0 < 0.25 * axes.lost(1) < outside_axes(instance, axes, 1, unlimited())[0]


def rotated_line(seed, n, k, shape, limits):
    case = random_case(seed, n, 1, k, shape, limits)
    axis = np.random.default_rng(seed).normal(size=3)
    # Rounding takes the points off the line, which the exact optimum must not be asked to notice.
    grid = 2.0 ** (np.frexp(np.abs(case.points).max())[1] - 45)
    values, axis = np.round(case.points / grid) * grid, np.round(8 * axis) + 0.5
    return case._replace(points=values * axis), case._replace(points=values).call(hckm.optimum).cost * (
        axis @ axis
    )


@pytest.mark.parametrize(("shape", "limits"), list(zip(SHAPES, cycle(["unequal", "both"]))))
def test_many_points_on_a_rotated_line(shape, limits):
    case, optimum = rotated_line(0, 600, 4, shape, limits)
    instance = hckm.Instance.create(*case)
    values = {method: greatest(method, instance, 0.1) for method in [*METHODS, "groups"]}
    assert max(values.values()) <= optimum
    if shape not in ("duplicates", "clumps", "far apart"):  # These take long to branch on.
        assert values["centers"] > 0.9 * optimum


@pytest.mark.parametrize(("scale", "distance"), [(1, 1e3), (1e-7, 1e6), (1e7, 1e8)])
def test_far_apart_copies_of_a_tiny_instance(scale, distance):
    points = np.round(np.random.default_rng(int(distance)).normal(size=(9, 2)) * 64) / 64
    copies = [scale * (points + distance * np.array(corner)) for corner in product(range(2), range(3))]
    optimum = sum(hckm.optimum(copy, 3, 3).cost for copy in copies)
    instance = hckm.Instance.create(np.vstack(copies), 18, 3)
    values = {method: greatest(method, instance, 0.3) for method in METHODS}
    assert 0.9 * optimum < max(values.values()) <= optimum


@settings(max_examples=30)
@given(cases(max_points=15, max_clusters=4), st.sampled_from([1e-9, 1e-3, 1e-2, 3e-2]))
def test_valid_after_a_time_out(case, time_limit):
    assert 0 <= case.call(hckm.lower_bound, time_limit=time_limit).value <= case.call(hckm.optimum).cost


@given(cases(), st.integers(0, 100), st.sampled_from([0, 0.01, 1, 1e12]))
def test_any_semidefinite_multipliers_give_a_bound(case, seed, size):
    costs = np.square(case.points[:, None] - case.points).sum(axis=2) / 2
    problem = Semidefinite(costs, case.k, 1 / case.size_max.max(), 1 / max(1, case.size_min.min()))
    rng, scale = np.random.default_rng(seed), size * costs.mean()
    noise = rng.normal(size=costs.shape) * scale
    triangles = Triangles(rng.integers(len(costs), size=(seed, 3)), rng.normal(size=seed) * scale)
    assert certified_value(problem, noise + noise.T, triangles) <= case.call(hckm.optimum).cost


def least_reduced_cost(cloud, rewards, least, most, cell, fees=(0,)):
    """Over all sets within the limits whose centroid is in the cell, in exact arithmetic."""
    d, best = len(cloud.columns), math.inf
    columns = [[Fraction(x) for x in column] for column in cloud.columns.tolist()]
    masses = [Fraction(w) for w in cloud.masses.tolist()]
    for chosen in product([False, True], repeat=len(cloud)):
        rows = np.flatnonzero(chosen).tolist()
        if rows and least <= cloud.loads[rows].sum() <= most:
            centroid = [sum(masses[i] * xs[i] for i in rows) / sum(masses[i] for i in rows) for xs in columns]
            if all(cell[j] <= centroid[j] <= cell[d + j] for j in range(d)):
                cost = sum(
                    masses[i] * (xs[i] - c) ** 2
                    for xs, c in zip(columns, centroid, strict=True)
                    for i in rows
                )
                for s, fee in enumerate(fees[:-1]):
                    inside = [i for i in rows if cloud.cuts.firsts[s] <= cloud.sets[i] <= s]
                    cost += Fraction(fee * max(0, cloud.loads[inside].sum() - cloud.cuts.thresholds[s]))
                best = min(best, cost - sum(Fraction(rewards[i]) for i in rows))
    return best


def floors_for(cloud, rewards, groups, tolerance, fees=(0.0,)):
    """The targets are too high, so that the boxes must find that out."""
    effort = Effort(5, by_clock=False)
    steps = workers.prove_floors(
        cloud, rewards, np.array(fees), groups, np.full(len(groups), 30.0), tolerance, effort
    )
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value.values


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(1, 3), st.sampled_from([0, 1e5]), st.booleans())
def test_the_boxes_prove_a_floor_for_any_rewards(seed, d, distance, weighted):
    rng = np.random.default_rng(seed)
    columns = rng.normal(size=(d, 7)) + distance * rng.integers(2, size=7)
    masses, loads = (rng.uniform(0.1, 3, 7), rng.integers(4, size=7) / 2) if weighted else np.ones((2, 7))
    cloud, rewards = Cloud(columns, masses, loads), rng.normal(1, 2, size=7)
    cells = np.tile(np.concatenate([columns.min(axis=1), columns.max(axis=1)]), (2, 1))
    cells[0, d] = cells[1, 0] = np.median(columns[0])
    groups = Groups(cells, np.array([1.0, 0.0]), np.array([2.0, 3.0]), np.ones(2))
    groups = replace(groups, least=np.zeros(2)) if distance and weighted else groups
    for group, floor in enumerate(floors_for(cloud, rewards, groups, 0.01)):
        assert floor <= least_reduced_cost(
            cloud, rewards, groups.least[group], groups.most[group], cells[group]
        )


def test_the_floor_is_within_the_tolerance():
    rng = np.random.default_rng(0)
    cloud, rewards = Cloud(rng.normal(size=(2, 9)), np.ones(9), np.ones(9)), rng.normal(1, 1, size=9)
    cell = np.concatenate([cloud.columns.min(axis=1), cloud.columns.max(axis=1)])
    (floor,) = floors_for(
        cloud, rewards, Groups(cell[None], np.array([3.0]), np.array([4.0]), np.ones(1)), 1e-4
    )
    assert 0 <= least_reduced_cost(cloud, rewards, 3, 4, cell) - floor < 2e-4


NESTED = np.array([1, 3, 3, 3])  # Set 0 lies in set 1, and that and set 2 in the whole.


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(2, 4))
def test_the_floor_with_fees_is_valid_and_near(seed, capacity):
    rng = np.random.default_rng(seed)
    sets, ones = np.sort(rng.integers(4, size=8)), np.ones(8)
    cloud = Cloud(rng.normal(size=(2, 8)), ones, ones, Cuts.of(NESTED, sets, ones, capacity), sets)
    rewards, fees = rng.normal(2, 1, size=8), np.append(rng.integers(9, size=3) / 4, 0)
    cell = np.concatenate([cloud.columns.min(axis=1), cloud.columns.max(axis=1)])
    groups = Groups(cell[None], np.ones(1), np.array([float(capacity)]), np.ones(1))
    (floor,) = floors_for(cloud, rewards, groups, 0.01, fees)
    assert 0 <= least_reduced_cost(cloud, rewards, 1, capacity, cell, fees) - floor < 0.1


@pytest.mark.parametrize("capacity", [2, 3, 5])
@pytest.mark.parametrize("size", [3, 4, 6, 7])
def test_a_cuts_allowance_is_the_greatest_excess_of_any_partition(size, capacity):
    cuts = Cuts.of(np.array([1, 1]), np.zeros(size, int), np.ones(size), capacity)
    splits = np.array([split for split in product(range(capacity + 1), repeat=5) if sum(split) == size])
    assert np.maximum(splits - cuts.thresholds[0], 0).sum(axis=1).max() == cuts.allowances[0]


def clumps_on_a_line(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=400) + 60 * rng.random(4)[rng.integers(4, size=400)]
    arguments = values, 7, 58 + 2 * seed
    return hckm.Instance.create(*arguments), hckm.optimum(*arguments).cost


@pytest.mark.parametrize("seed", range(3))
def test_cuts_come_near_the_optimum_of_separated_clumps(seed):
    instance, optimum = clumps_on_a_line(seed)
    assert 0.93 * optimum < greatest("centers", instance, 0.8) <= optimum


@pytest.mark.parametrize("size", [2, 3, 5])
def test_the_columns_come_near_the_optimum_of_small_clusters(size):
    values = np.random.default_rng(size).normal(size=(100, 1)) * 30 + np.random.default_rng(0).normal(size=3)
    arguments = values.ravel(), 300 // size + size - 2, size
    optimum = hckm.optimum(*arguments).cost
    assert 0.95 * optimum < greatest("columns", hckm.Instance.create(*arguments), 0.6) <= optimum


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(2, 6), st.booleans(), st.booleans())
def test_whole_points_with_demands_and_weights(seed, k, weighted, unequal):
    rng = np.random.default_rng(seed)
    points, demands = rng.normal(size=(13, 2)), rng.integers(9, size=13)
    loads = np.bincount(np.arange(13) % k, demands)
    limits = {"size_max": loads + 1 if unequal else loads.max() + 1, "size_min": loads.min() // 2}
    given = limits | {
        "demands": demands,
        "sample_weight": rng.integers(4, size=13) + np.eye(13)[0] if weighted else None,
    }
    optimum = hckm.optimum(points, k, **given).cost
    assert greatest("columns", hckm.Instance.create(points, k, **given), 0.1) <= optimum


def test_without_the_repairs_of_the_rewards_the_check_fails(monkeypatch):
    arguments = np.random.default_rng(0).normal(size=90), 30, 3
    instance, optimum = hckm.Instance.create(*arguments), hckm.optimum(*arguments).cost
    assert greatest("columns", instance, 0.2) <= optimum
    honest = Sweeper.__init__
    monkeypatch.setattr(
        Sweeper,
        "__init__",
        lambda self, cloud, rewards, *args, **options: honest(self, cloud, rewards.copy(), *args, **options),
    )
    assert greatest("columns", instance, 0.2) > optimum


def test_with_a_smaller_allowance_the_check_fails(monkeypatch):
    instance, optimum = clumps_on_a_line(0)
    honest = Cuts.of
    monkeypatch.setattr(
        Cuts, "of", lambda *args: replace(honest(*args), allowances=0.97 * honest(*args).allowances)
    )
    assert greatest("centers", instance, 0.8) > optimum


def violations(method, shape, dimensions):
    found = 0
    for seed in range(12):
        case = random_case(seed, 6, dimensions, 2, shape, "upper")
        found += greatest(method, hckm.Instance.create(*case), 0.03) > brute_force(case)
    return found


def test_without_the_margins_for_rounding_the_check_fails(monkeypatch):
    assert violations("line", "plain", 1) == 0
    monkeypatch.setattr(axes_module, "EPSILON", 0.0)
    monkeypatch.setattr(line, "EPSILON", 0.0)
    assert violations("line", "plain", 1) > 0


def test_without_the_boxes_the_check_fails(monkeypatch):
    def trusting(cloud, rewards, fees, groups, targets, tolerance, effort):
        return workers.Floors(targets + tolerance, np.empty((0, len(cloud.columns))), np.empty(0, np.int64))
        yield

    case = random_case(0, 600, 1, 3, "plain", "upper")
    instance, optimum = hckm.Instance.create(*case), case.call(hckm.optimum).cost
    assert greatest("centers", instance, 0.1) <= optimum
    monkeypatch.setattr(cases_module, "prove_floors", trusting)
    assert greatest("centers", instance, 0.1) > optimum
