import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import hckm
from hckm.assignment.sparse import solver
from hckm.clock import Clock
from hckm.geometry.duplicates import Merged
from hckm.model.limits import Limits
from helpers.oracles_assignment import assert_proved_optimal, random_limits, transport_lp

seeds = st.integers(0, 2**32)


def assign_sparsely(*args, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("hckm.plan.has_many_clusters", lambda limits, total: True)
        return hckm.assign(*args, **options)


@settings(max_examples=150)
@given(seeds, st.booleans(), st.sampled_from([None, 1.0, 1e30]))
def test_equals_the_linear_program(seed, ties, price_scale):
    rng = np.random.default_rng(seed)
    n, d, k = rng.integers(1, [70, 14, 30])
    X, centers = (rng.integers(0, 3, (size, d)) if ties else rng.normal(size=(size, d)) for size in (n, k))
    lower, upper = random_limits(rng, n, k)
    prices = None if price_scale is None else price_scale * rng.normal(size=k)
    result = assign_sparsely(X, centers, upper, size_min=lower, prices=prices)
    optimum = transport_lp(cdist(X, centers, "sqeuclidean"), lower, upper)
    assert result.cost == pytest.approx(optimum, abs=1e-8)
    assert_proved_optimal(X, centers, lower, upper, result)


@settings(max_examples=40)
@given(seeds, st.sampled_from(["smooth", "grid", "duplicates", "outlier", "far centres"]))
def test_prices_prove_optimality_among_all_arcs(seed, kind):
    rng = np.random.default_rng(seed)
    n, d, k = rng.integers([600, 1, 2], [2500, 20, rng.choice([20, 300])])
    X = rng.integers(0, 5, (n, d)) if kind == "grid" else rng.normal(size=(n, d))
    if kind == "duplicates":
        X[rng.random(n) < 0.9] = X[0]
    if kind == "outlier":
        X[0] = 1e3
    centers = X[rng.choice(n, k)] + 5 * (kind == "far centres")
    lower, upper = random_limits(rng, n, k)
    assert_proved_optimal(X, centers, lower, upper, assign_sparsely(X, centers, upper, size_min=lower))


@settings(max_examples=40)
@given(seeds, st.booleans())
def test_stays_exact_after_an_auction(seed, ties):
    rng = np.random.default_rng(seed)
    n, d, k = rng.integers([50, 1, 1], [900, 4, 120])
    X, centers = (rng.integers(0, 6, (size, d)) if ties else rng.normal(size=(size, d)) for size in (n, k))
    lower, upper = random_limits(rng, n, k)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solver, "_PATIENCE", 0)
        patch.setattr(solver, "PAUSE", 1000)
        result = assign_sparsely(X, centers + 1, upper, size_min=lower)
    assert_proved_optimal(X, centers + 1, lower, upper, result)


def test_an_auction_finds_good_prices_where_each_look_at_the_centers_is_dear():
    X, sizes = np.random.default_rng(0).standard_t(3, (2000, 400)), np.full(1000, 2)
    problem = Merged(X, None, None), Limits(sizes, sizes), X[:1000]
    prices = solver.auction_prices(*problem, np.zeros(1000), Clock())
    costs = cdist(X, X[:1000], "sqeuclidean")
    seats = costs.repeat(2, axis=1)
    dual_value = (costs + prices).min(axis=1).sum() - sizes @ prices
    assert dual_value >= 0.995 * seats[linear_sum_assignment(seats)].sum()
