import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import hckm
from hckm.budget import Budget
from hckm.clock import Clock
from hckm.machine import thread_limit
from hckm.refine import Clustering, Lloyd, Search
from hckm.refine.chains.rounds import Rounds
from helpers.matching import pairing_bound
from helpers.oracles_assignment import random_limits

seeds = st.integers(0, 2**32)
ENDLESS = Budget(Clock())


def random_rounds(seed, ties=False):
    rng = np.random.default_rng(seed)
    k, d = rng.integers(1, [14, 11])
    n = k + rng.integers(30)
    X = rng.integers(0, 3, (n, d)) if ties else rng.normal(size=(n, d))
    lower, upper = random_limits(rng, n, k, least=1)
    instance = hckm.Instance.create(X, k, upper, lower)
    labels = rng.permutation(hckm.assign(X, rng.normal(size=(k, d)), upper, size_min=lower).labels)
    return instance, Rounds(instance, Clustering.from_labels(instance.points, labels, k), rng, steps=9)


@settings(max_examples=150)
@given(seeds, st.booleans())
def test_chains_and_kicks_keep_the_limits_and_never_raise_the_cost(seed, ties):
    instance, rounds = random_rounds(seed, ties)
    for step in (
        lambda: rounds.settle(8, 1e8, ENDLESS),
        lambda: rounds.kick(1e8, 30, 0.0, ENDLESS),
        rounds.lloyd,
    ):
        before = rounds.present.cost
        step()
        assert instance.limits.admit(np.bincount(rounds.present.labels))
        assert rounds.present.cost <= before * (1 + 1e-12)


@settings(max_examples=30)
@given(seeds)
def test_no_swap_or_move_of_single_points_improves_what_chains_leave(seed):
    instance, rounds = random_rounds(seed)
    while rounds.settle(256, 1e9, ENDLESS) > 1e-12:
        pass
    labels, k = rounds.present.labels, instance.n_clusters
    rows = np.arange(len(labels))
    moves = [np.where(rows == i, j, labels) for i in rows for j in range(k)]
    swaps = [
        np.where(rows == i, labels[j], np.where(rows == j, labels[i], labels)) for i in rows for j in range(i)
    ]
    for other in moves + swaps:
        if instance.limits.admit(np.bincount(other, minlength=k)):
            assert Clustering.from_labels(instance.points, other, k).cost >= rounds.present.cost * (1 - 1e-7)


@pytest.mark.parametrize(("n", "d"), [(100, 2), (100, 10), (200, 3)])
def test_clusters_of_two_come_close_to_the_best_matching(n, d):
    X = np.random.default_rng(n).normal(size=(n, d))
    assert 1 - 1e-9 <= hckm.solve(X, n // 2, 2).cost / pairing_bound(X) <= 1.01


@pytest.mark.parametrize(("d", "size_max"), [(2, 3), (9, 4)])
def test_threads_do_not_change_a_result_with_many_clusters(d, size_max):
    X = np.random.default_rng(0).exponential(size=(880, d))
    results = []
    for threads in (1, 3):
        with thread_limit(threads):
            results.append(hckm.solve(X, 300, size_max, refine=Search(60)))
    np.testing.assert_array_equal(results[0].labels, results[1].labels)
    assert results[0].cost < 0.95 * results[0].costs["update"]


def test_lloyd_reaches_a_fixed_point_with_many_clusters():
    X = np.random.default_rng(0).random((1500, 2))
    solution = hckm.solve(X, 300, 5, refine=Lloyd(tol=0))
    assert hckm.assign(X, solution.centers, 5).cost == pytest.approx(solution.cost)
