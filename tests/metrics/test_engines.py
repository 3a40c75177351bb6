"""The flows, the best centres and the searches under other metrics, at sizes beyond brute force."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import hckm
from hckm.machine import thread_limit
from hckm.model.measures import Sphere
from helpers.metrics import KINDS, Case, center_cost

rng = np.random.default_rng


@pytest.mark.parametrize(("n", "k", "d"), [(300, 7, 2), (900, 300, 2), (900, 300, 12)])
@pytest.mark.parametrize("kind", ["power", "table", "points"])
def test_each_flow_agrees_with_a_matching(n, k, d, kind):
    X, weights, upper = rng(0).normal(size=(n, d)), rng(1).uniform(0.5, 2, n), n // k + 1
    distances, options = cdist(X, X[:k]), {"power": 1.5, "sample_weight": weights}
    if kind == "table":
        distances = np.where(rng(2).random((n, k)) < 0.2, np.inf, distances + rng(3).random((n, k)))
        found = hckm.assign(distances, None, upper, metric="precomputed", **options)
    elif kind == "points":
        distances[:k][~np.eye(k, dtype=bool)] = np.inf
        found = hckm.assign(X, np.arange(k), upper, facilities="points", **options)
    else:
        found = hckm.assign(X, X[:k], upper, **options)
    seats = (weights[:, None] * distances**1.5).repeat(upper, axis=1)
    assert found.cost == pytest.approx(seats[linear_sum_assignment(seats)].sum(), rel=1e-9)


@pytest.mark.parametrize("power", [1, 1.01, 1.5, 3, 12])
def test_a_free_centre_is_the_best_one(power):
    for seed in range(12):
        X, weights = (
            rng(seed).normal(size=(7, 2)) * [1, 10.0 ** -(seed % 4)],
            rng(seed).exponential(size=7) ** 3,
        )
        cost = hckm.solve(X, 1, None, power=power, sample_weight=weights).cost
        assert cost == pytest.approx(center_cost(X, weights, power), rel=1e-7)


def test_a_median_can_lie_on_a_point():
    solution = hckm.solve([[0, 0]] * 3 + [[5, 0], [0, 7]], 1, None, power=1)
    assert (solution.centers.tolist(), solution.cost) == ([[0, 0]], 12)


@pytest.mark.parametrize("n", [400, 6000])
def test_each_cluster_gets_its_best_member_and_the_clusters_their_best_places(n):
    X, places = rng(0).normal(size=(n, 2)), rng(1).normal(size=(9, 2)) * 3
    own = hckm.solve(X, 8, n // 7, power=1, facilities="points")
    for j, center in enumerate(own.facilities):
        members = np.flatnonzero(own.labels == j)
        assert center == members[cdist(X[members], X[members]).sum(axis=0).argmin()]
    given = hckm.solve(X, 8, n // 7, power=1, facilities=places)
    sums = np.array([cdist(X[given.labels == j], places).sum(axis=0) for j in range(8)])
    assert given.cost == pytest.approx(sums[linear_sum_assignment(sums)].sum())
    assert np.array_equal(given.centers, places[given.facilities])


@pytest.mark.parametrize("kind", KINDS)
def test_larger_mixes_keep_every_rule_on_any_number_of_threads(kind):
    solved = 0
    for seed in range(8):
        case, costs = Case.drawn(kind, seed, n=120, k=(4, 15)[seed % 2]), set()
        for threads in (1, 2):
            try:
                with thread_limit(threads):
                    solution = hckm.solve(*case.arguments, **case.options)
            except hckm.InfeasibleInstance:
                continue
            assert solution.cost == pytest.approx(case.cost_of(solution))
            costs.add(solution.cost)
        assert len(costs) <= 1
        solved += len(costs)
    assert solved >= 4


def test_blocks_of_the_annealing_keep_each_centre_in_its_cluster():
    X, demands = rng(0).random((3200, 2)), rng(1).integers(1, 9, 3200)
    case = Case(X, 200, np.full(200, 80), {"power": 1, "facilities": "points", "demands": demands})
    solution = hckm.solve(*case.arguments, **case.options, refine=hckm.refine.Metropolis(trials=2))
    assert solution.cost == pytest.approx(case.cost_of(solution))
    assert solution.cost < 0.97 * solution.costs["update"]


def test_a_greatest_distance_is_met_where_few_choices_meet_it():
    """Each of 30 far clumps needs a facility of its own, and a heavy one attracts all the others."""
    middles = 10.0 * np.column_stack([np.arange(30) % 6, np.arange(30) // 6])
    X = np.vstack([middles.repeat(2, axis=0), np.zeros((300, 2))]) + rng(0).uniform(-1, 1, (360, 2))
    table = cdist(X, X[:200])
    table[table > 3] = np.inf
    assert hckm.solve(table, 30, None, metric="precomputed", power=1).cost < 3 * 360
    with pytest.raises(hckm.InfeasibleInstance, match="no 29 of the 200 facilities"):
        hckm.solve(table, 29, None, metric="precomputed", power=1)


def test_the_few_large_facilities_are_found_far_away():
    X, capacities = rng(0).random((300, 2)), np.append(np.full(60, 20), [100, 100, 100])
    places = np.vstack([X[:60], [[9, 9], [-9, 0], [0, -9]]])
    assert set(hckm.solve(X, 3, None, facilities=places, facility_capacity=capacities).facilities) == {
        60,
        61,
        62,
    }


def test_places_that_coincide_keep_their_own_capacities():
    solution = hckm.solve(
        rng(0).random((30, 2)), 2, None, facilities=np.zeros((4, 2)), facility_capacity=[3, 20, 3, 10]
    )
    assert dict(zip(solution.facilities.tolist(), solution.sizes.tolist(), strict=True)) == {1: 20, 3: 10}
    assert not solution.centers.any()


def test_a_table_of_straight_distances_is_solved_as_well_as_its_coordinates():
    X = rng(0).normal(size=(600, 2))
    by_table = hckm.solve(cdist(X, X), 12, 55, power=1, facilities="points", metric="precomputed")
    assert by_table.cost < 1.02 * hckm.solve(X, 12, 55, power=1, facilities="points").cost
    assert by_table.centers.shape == (12, 0)


def test_on_a_sphere_distances_and_centres_stay_on_it():
    angles = np.radians([0, 10, 100])
    solution = hckm.solve(
        2 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), 1, None, power=1, metric=Sphere(2)
    )
    assert solution.cost == pytest.approx(2 * np.radians(100))
    assert np.linalg.norm(solution.centers) == pytest.approx(2)


@pytest.mark.parametrize("power", [1, 3])
@pytest.mark.parametrize("n_sites", [40, 2100])
def test_sites_are_drawn_by_the_power_of_the_distance(power, n_sites):
    """The second site is the far point, or one of the many near ones."""
    X = np.concatenate([np.zeros(3000), np.ones(20), [4.0]])[:, None]
    draws = [hckm.km.d2_sample(X, n_sites, rng(seed), power=power)[1] for seed in range(300)]
    assert np.mean(np.equal(draws, 3020)) == pytest.approx(4**power / (20 + 4**power), abs=0.08)


def test_the_optimum_of_coinciding_points_far_from_the_origin():
    assert (
        hckm.optimum(np.array([[0, 2], [2, 3], [0, 2]]) + 1e9, 1, 4, power=20, facilities="points").cost
        == 5**10
    )
