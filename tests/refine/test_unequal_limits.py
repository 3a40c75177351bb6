"""Unequal limits must end up on the right centres."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import example, given, strategies as st

import hckm
from hckm.hmetric import HProblem, Swap
from hckm.model.limits import Limits
from hckm.refine import Clustering, Search
from helpers.oracles_assignment import random_limits
from helpers.planted import planted_sizes


@pytest.mark.parametrize("refine", ["none", "auto"])
def test_each_heap_of_equal_points_gets_its_own_size(refine):
    X = [0, 100, 100, 200, 200, 200, 300, 300, 300, 300]
    assert hckm.solve(X, 4, [1, 2, 3, 4], refine=refine).cost == 0


@pytest.mark.parametrize(("k", "d", "slack"), [(60, 8, 1.0), (30, 2, 1.1), (40, 2, 1.0)])
@pytest.mark.parametrize("seed", range(3))
def test_the_h_stage_finds_planted_blobs(k, d, slack, seed):
    X, limits, planted = planted_sizes(k, d, slack, seed)
    assert hckm.solve(X, k, limits, refine="none", random_state=seed).cost <= planted * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_recovers_planted_blobs_from_limits_on_the_wrong_centres(seed):
    X, limits, planted = planted_sizes(15, 2, 1.0, seed, largest=40)
    start = Clustering.from_labels(X, np.repeat(np.arange(15), limits), 15)
    found = Search(trials=150)(hckm.Instance.create(X, 15, limits), start, np.random.default_rng(seed))
    assert start.cost > 2 * planted
    assert found.cost <= planted * (1 + 1e-9)


@given(st.integers(0, 2**32))
@example(125692354)  # The lower limits add up to the load.
def test_no_trade_of_limits_improves_swap(seed):
    """So its bound never rules out a trade that gains."""
    rng = np.random.default_rng(seed)
    weights = 5 + rng.geometric(0.05, 9)
    problem = HProblem.create(
        rng.normal(size=(9, 2)), weights, *random_limits(rng, weights.sum(), 5, least=1)
    )
    sites = Swap()(problem, rng).indices
    cost = problem.transport_cost(sites)
    for a, b in combinations(range(5), 2):
        traded = sites.copy()
        traded[[a, b]] = sites[[b, a]]
        assert problem.transport_cost(traded) >= cost * (1 - 1e-7)


def test_one_wrong_load_shifts_the_ranks_but_not_the_exact_fits():
    limits, loads = Limits(np.ones(4, int), np.array([30, 10, 40, 20])), np.array([20, 30, 40, 45])
    assert loads[limits.matched(loads)].tolist() == [40, 20, 45, 30]
    assert loads[limits.fitted(loads)].tolist() == [30, 45, 40, 20]
