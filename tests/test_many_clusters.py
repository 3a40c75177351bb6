"""Every stage at a number of clusters where tables over all their pairs are ruled out."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.spatial.distance import cdist
from scipy.stats import chisquare

import hckm
from hckm.hmetric import HProblem, parts
from hckm.km.tree_sampling import sample
from helpers.memory import peak_of
from helpers.oracles_assignment import random_limits
from helpers.planted import planted_sizes

seeds = st.integers(0, 2**32)


@given(seeds)
def test_sampling_by_a_tree_knows_each_nearest_site(seed):
    rng = np.random.default_rng(seed)
    n, d, count = rng.integers(1, [300, 5, 200])
    X = rng.integers(0, 8, (n, d)).astype(float)
    rows, regions, costs = sample(X, count, rng)
    assert len(rows) == len(np.unique(X[rows], axis=0)) == min(count, len(np.unique(X, axis=0)))
    distances = cdist(X, X[rows], "sqeuclidean")
    np.testing.assert_array_equal(costs, distances.min(axis=1))
    np.testing.assert_array_equal(costs, distances[np.arange(n), regions])


def test_sampling_by_a_tree_draws_by_squared_distance():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(40, 2))
    distances = cdist(X, X, "sqeuclidean")
    chances = (distances / distances.sum(axis=1, keepdims=True)).mean(axis=0)
    drawn = np.bincount([sample(X, 2, rng)[0][1] for _ in range(3000)], minlength=len(X))
    assert chisquare(drawn, 3000 * chances).pvalue > 0.001


@given(seeds)
def test_the_parts_of_a_problem_are_feasible_and_share_out_all_of_it(seed):
    rng = np.random.default_rng(seed)
    m, k = rng.integers([1, 50], [400, 300])
    weights = 1 + rng.multinomial(rng.integers(k, 10 * k), rng.dirichlet(np.full(m, 0.3)))
    lower, upper = random_limits(rng, weights.sum(), k, least=rng.integers(2))
    problem, seen = HProblem.create(rng.normal(size=(m, 2)), weights, lower, upper), []

    def place(part):
        assert part.size_min.sum() <= part.loads.sum() <= part.size_max.sum()
        seen.append((part.loads.sum(), part.n_clusters))
        return np.zeros(part.n_clusters, np.int64)

    parts.by_parts(problem, place)
    assert np.sum(seen, axis=0).tolist() == [weights.sum(), k]


@pytest.mark.parametrize(("km", "h"), [("kmeanspp", "greedy"), ("local_search", "swap"), ("hsu", "greedy")])
def test_no_stage_takes_memory_for_all_pairs_of_clusters(km, h):
    X, k = np.random.default_rng(0).random((9000, 2)), 3000
    hckm.solve(X[:3300], 1100, 3, km=km, h=h, time_limit=0.2)  # Compiling is slow while memory is traced.
    solution, peak = peak_of(lambda: hckm.solve(X, k, 3, km=km, h=h, time_limit=0.5))
    assert (solution.sizes == 3).all()
    assert peak < 4 * k * k


def test_many_unequal_limits_find_their_blobs():
    X, limits, planted = planted_sizes(1100, 3, 1.0, seed=0, largest=12)
    assert hckm.solve(X, len(limits), limits).cost <= 1.5 * planted


@pytest.mark.parametrize("distinct", [1, 40])
def test_many_clusters_on_few_distinct_points(distinct):
    X = np.random.default_rng(0).random((distinct, 2)).repeat(4400 // distinct, axis=0)
    solution = hckm.solve(X, 1100, 5)
    assert 1 <= solution.sizes.min() <= solution.sizes.max() <= 5
    assert solution.cost == 0
