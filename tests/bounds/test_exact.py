"""Every ratio that the suite calls exact rests on ``optimum``."""

import numpy as np
import pytest
from hypothesis import given

import hckm
from hckm.bounds import intervals
from hckm.bounds.exact import partition_cost
from hckm.exact import subsets
from hckm.model.limits import Limits
from hckm.model.objective import Objective
from helpers.partitions import SHAPES, Case, brute_force, cases, random_case

LINE = np.array([0.0, 1, 2, 3, 20, 21])


def plain_interval_optimum(values, k, size_min, size_max):
    """The quadratic dynamic program, with no use of monotonicity."""
    values, n = np.sort(values), len(values)
    costs = np.full((n + 1, n + 1), np.inf)
    for start in range(n):
        for end in range(start + max(size_min, 1), min(start + size_max, n) + 1):
            costs[start, end] = values[start:end].var() * (end - start)
    best = costs[0]
    for _ in range(k - 1):
        best = (best[:, None] + costs).min(axis=0)
    return best[n]


@pytest.mark.parametrize(
    ("points", "k", "size_max", "size_min", "cost", "sizes"),
    [
        (LINE, 2, 3, 0, 620 / 3, [3, 3]),
        ([0, 1, 2, 3, 4, 50], 2, 6, 2, 1063, [2, 4]),
        ([0, 1, 2, 3, 10, 11, 20, 21, 22], 3, (5, 2, 2), 0, 103.8, [2, 2, 5]),
        ([0, 0, 0, 0, 0, 9], 3, 2, 0, 40.5, [2, 2, 2]),
        ([7, 7], 1, 3, 0, 0, [2]),
    ],
)
def test_hand_computed_optima(points, k, size_max, size_min, cost, sizes):
    found = hckm.optimum(points, k, size_max, size_min=size_min)
    assert found.cost == pytest.approx(cost)
    assert sorted(np.bincount(found.labels)) == sizes
    assert np.all(np.bincount(found.labels) <= size_max)


@pytest.mark.parametrize("points", [LINE * 1e-8, LINE * 1e8, LINE + 1e9])
def test_scale_and_offset_keep_the_partition(points):
    labels = hckm.optimum(points, 2, 3).labels
    assert list(labels == labels[0]) == [True] * 3 + [False] * 3


@given(cases(max_points=7, max_clusters=4))
def test_equals_brute_force(case):
    found = case.call(hckm.optimum)
    assert case.allows(found.labels)
    assert found.cost == pytest.approx(brute_force(case), rel=1e-11, abs=0)


@given(cases(max_points=13, max_clusters=6, dimensions=[1]))
def test_intervals_equal_subsets_under_any_limits(case):
    instance = hckm.Instance.create(*case)
    limits = instance.limits
    labels = intervals.best_labels(case.points[:, 0], limits)
    expected = partition_cost(case.points, subsets.best_labels(Objective(case.points), limits))
    assert case.allows(labels)
    assert partition_cost(case.points, labels) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("k", "size_min", "size_max"), [(4, 0, 25), (7, 9, 14), (12, 0, 90)])
def test_intervals_equal_the_quadratic_program(shape, k, size_min, size_max):
    values = random_case(k, 90, 1, k, shape).points[:, 0]
    expected = plain_interval_optimum(values, k, size_min, size_max)
    found = hckm.optimum(values, k, size_max, size_min=size_min)
    assert found.cost == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("size_max", [[4, 4, 4, 4], [7, 2, 4, 3]])
def test_finds_planted_clusters_among_sixteen_points(size_max):
    rng = np.random.default_rng(0)
    planted = rng.permutation(np.repeat(np.arange(4), size_max))
    points = rng.normal(size=(16, 30)) + 50 * np.eye(30)[planted]
    assert hckm.optimum(points, 4, size_max).cost == pytest.approx(partition_cost(points, planted))


def test_ten_thousand_points_on_a_line():
    values = np.random.default_rng(0).exponential(size=10_000)
    # With no room to spare, the only partition into intervals is the one into equal runs.
    expected = np.sort(values).reshape(40, 250).var(axis=1).sum() * 250
    assert hckm.optimum(values, 40, 250).cost == pytest.approx(expected)
    looser = hckm.optimum(values, 40, 300, size_min=100)
    assert looser.cost < expected
    assert Case(values, 40, 300, 100).allows(looser.labels)


def test_the_documented_reach():
    for k in range(2, 17):
        assert subsets.in_reach(
            Objective(np.zeros((17, 2))), Limits(np.ones(k, int), np.arange(17, 17 - k, -1))
        )
    for n, k in [(15_000, 2), (15_000, 7_500), (15_000, 14_999), (10**6, 50)]:
        assert intervals.in_reach(n, Limits(np.ones(k, int), np.full(k, n)))


def test_a_rotated_line_is_recognised_but_a_bent_one_is_not():
    values = np.random.default_rng(1).normal(size=300)
    points = np.outer(values, [0.6, 0, -0.8]) + 5
    assert hckm.optimum(points, 4, 80).cost == pytest.approx(hckm.optimum(values, 4, 80).cost)
    points[1, 1] += 1e-3
    with pytest.raises(hckm.TooLarge):
        hckm.optimum(points, 4, 80)


def test_a_thin_cloud_whose_cost_lies_off_the_line_is_refused():
    points = np.column_stack([np.repeat([0, 1e12], 20), np.random.default_rng(0).normal(size=40)])
    with pytest.raises(hckm.TooLarge):
        hckm.optimum(points, 4, 10)


def test_trivial_instances_at_any_size():
    points = np.random.default_rng(0).normal(size=(500, 3))
    assert hckm.optimum(points, 1, None).cost == pytest.approx(points.var(axis=0).sum() * 500)
    assert hckm.optimum(points, 500, 1).cost == 0
    assert hckm.optimum(np.full((500, 3), 0.1), 7, 80).cost == 0


@pytest.mark.parametrize(("n", "d", "size_max"), [(30, 2, 30), (200_000, 3, 10**5), (400, 1, range(20, 45))])
def test_refuses_what_is_out_of_reach(n, d, size_max):
    with pytest.raises(hckm.TooLarge, match=rf"{n:,} points.*lower_bound"):
        hckm.optimum(np.random.default_rng(0).normal(size=(n, d)), 25, size_max)


def test_bad_input_is_named():
    with pytest.raises(hckm.InfeasibleInstance, match="hold 4"):
        hckm.optimum(LINE, 2, 2)
    with pytest.raises(ValueError, match="row 1"):
        hckm.optimum([0, np.nan], 1, 2)
