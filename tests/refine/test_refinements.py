from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.spatial.distance import cdist

import hckm
from hckm.refine import Clustering, Lloyd, Search
from hckm.refine.descent import solver as descent
from hckm.refine.lloyd import lloyd_from
from helpers.oracles_assignment import random_limits, transport_lp

seeds = st.integers(0, 2**32)


def labelled_cost(X, labels):
    return sum(np.square(X[labels == j] - X[labels == j].mean(axis=0)).sum() for j in set(labels))


@given(seeds, st.booleans())
def test_lloyd_ends_where_the_linear_program_gains_nothing(seed, as_if_large):
    rng = np.random.default_rng(seed)
    X, k = rng.normal(size=(80, 2)), rng.integers(2, 7)
    lower, upper = random_limits(rng, 80, k, least=1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(descent, "SMALL", 0 if as_if_large else descent.SMALL)
        solution = hckm.solve(X, k, upper, size_min=lower, refine="lloyd")
    assert solution.cost == pytest.approx(
        transport_lp(cdist(X, solution.centers, "sqeuclidean"), lower, upper)
    )


@pytest.mark.parametrize("steps", [1, 2, 4])
def test_lloyd_takes_the_textbook_steps(steps):
    rng = np.random.default_rng(0)
    X = rng.random((300, 2))
    centers = X[:6]
    for _ in range(steps):
        labels = hckm.assign(X, centers, 55).labels
        centers = np.array([X[labels == j].mean(axis=0) for j in range(6)])
    result = lloyd_from(hckm.Instance.create(X, 6, 55), X[:6], rng, Lloyd(max_iter=steps))
    np.testing.assert_allclose(result.centers, centers)
    assert result.n_iter == steps


@settings(max_examples=30)
@given(seeds)
def test_search_finds_the_optimum_of_tiny_instances(seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(11, 3))
    lower, upper = random_limits(rng, 11, 3, least=1)
    found = hckm.solve(X, 3, upper, size_min=lower, refine=Search(trials=600))
    assert found.cost == pytest.approx(hckm.optimum(X, 3, upper, size_min=lower).cost)


def test_exchanges_leave_fixed_points_that_a_swap_of_two_points_improves():
    def improvable(solution):
        for i, j in combinations(range(len(X)), 2):
            labels = solution.labels.copy()
            labels[[i, j]] = labels[[j, i]]
            if labelled_cost(X, labels) < solution.cost * (1 - 1e-9):
                return True
        return False

    X = np.random.default_rng(0).normal(size=(30, 12))
    assert improvable(hckm.solve(X, 5, 6, refine="lloyd"))
    assert not improvable(hckm.solve(X, 5, 6, refine=Search(trials=1)))


@pytest.mark.parametrize("refine", ["lloyd", "auto"])
def test_a_lone_outlier_that_the_samples_miss_keeps_its_centre(refine):
    X = np.random.default_rng(0).normal(size=(40_000, 2))
    X[123] = 1e6
    solution = hckm.solve(X, 5, 12_000, refine=refine)
    assert solution.sizes[solution.labels[123]] == 1
    assert solution.cost < 0.99 * solution.costs["update"]


def test_a_refinement_cannot_raise_the_cost_or_break_the_limits():
    def relabel(labels):
        return lambda instance, start, rng: Clustering.from_labels(instance.points, labels, 2)

    X = [0, 1, 10, 11]
    assert hckm.solve(X, 2, 2, refine=relabel([0, 1, 0, 1])).cost == 1
    with pytest.raises(ValueError, match="outside their limits"):
        hckm.solve(X, 2, 2, refine=relabel([0, 0, 0, 1]))
    with pytest.raises(ValueError, match="each number from 0 to 1"):
        hckm.solve(X, 2, 2, refine=relabel([0, 0, 0, 2]))
