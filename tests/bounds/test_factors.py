"""certify=True, and the bounds on min T behind its λ₂."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import hckm
from hckm.bounds import factors
from hckm.bounds.transport import relaxed_transport, transport_bound
from hckm.budget import Effort
from hckm.hmetric import Enumerate, HProblem, Milp
from hckm.hmetric.milp import solve_milp
from helpers.partitions import cases


def relaxed(problem):
    return max(relaxed_transport(problem, Effort(math.inf, by_clock=False)), default=0.0)


@settings(max_examples=25)
@given(cases(max_points=6, max_clusters=3), st.integers(0, 100))
def test_the_transport_bound_and_optimum_against_every_placement(case, seed):
    weights = np.random.default_rng(seed).permutation(np.resize([1, 2, 3], 6))[: len(case.points)]
    spare = weights.sum() - len(weights)
    problem = HProblem.create(case.points, weights, case.size_min, case.size_max + -(-spare // case.k))
    least = min(problem.transport_cost(np.array(p)) for p in product(range(len(weights)), repeat=case.k))
    rounding = 1e-13 * problem.distances.max()
    assert relaxed(problem) <= least + rounding
    assert problem.transport_cost(transport_bound(problem, 9)[1]) <= least + rounding


def test_the_transport_bound_is_useful_without_effort():
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 40, size=30)
    problem = HProblem.create(rng.random((30, 2)), weights, np.ones(10, int), np.full(10, weights.sum() // 9))
    least, (instant, placement) = transport_bound(problem, 9)[0], transport_bound(problem, 0)
    assert placement is None
    assert 0.75 * least < instant <= relaxed(problem) <= least


@pytest.mark.parametrize("seed", range(3))
def test_cuts_bring_the_transport_bound_near_the_optimum_on_clumps(seed):
    rng = np.random.default_rng(seed)
    sites = rng.normal(size=(18, 2)) + 50 * rng.random((3, 2)).repeat(6, axis=0)
    weights = rng.integers(5, 40, size=18)
    problem = HProblem.create(sites, weights, np.ones(5, int), np.full(5, weights.sum() // 5 + 1))
    least = problem.transport_cost(Enumerate()(problem, rng).indices)
    assert 0.9 * least < relaxed(problem) <= least
    assert solve_milp(problem, None, cuts=True)[1] == pytest.approx(least, rel=2e-5)


def first_sites(problem, rng):
    return np.arange(problem.n_clusters)


@pytest.mark.parametrize(("h", "apart"), [("greedy", 30), (first_sites, 0)])
def test_any_h_subroutine_gets_a_lambda2_near_its_true_one(h, apart, monkeypatch):
    monkeypatch.setattr(factors, "_KM_EFFORT", 0)
    rng = np.random.default_rng(1)
    points = rng.normal(size=(200, 2)) + apart * rng.random((5, 2))[rng.integers(5, size=200)]
    solution = hckm.solve(points, 7, 30, h=h, certify=True)
    problem = HProblem.of(hckm.Instance.create(points, 7, 30), solution.representing_set)
    true = solution.cost_h / (problem.base_cost + problem.transport_cost(Milp()(problem, rng).indices))
    assert solution.guarantee.lambda2.status == "proved_for_run"
    assert true <= solution.guarantee.lambda2.value <= 1.1 * true


def test_lambda1_is_near_the_true_one_and_the_solution_is_the_same():
    values = np.random.default_rng(0).normal(size=500)
    plain, certified = (hckm.solve(values, 4, 130, certify=certify) for certify in (False, True))
    true = plain.costs["km"] / hckm.optimum(values, 4, None).cost
    assert true <= certified.guarantee.lambda1.value <= 1.01 * true
    assert certified.labels.tolist() == plain.labels.tolist()
    assert certified.timings.keys() == plain.timings.keys()


def test_with_no_time_left_lambda1_stays_and_lambda2_takes_min_t_as_zero():
    points = np.random.default_rng(0).normal(size=(2000, 2))
    solution = hckm.solve(points, 30, 70, certify=True, time_limit=1e-6)
    assert solution.guarantee.lambda1 == hckm.solve(points, 30, 70, time_limit=1e-6).guarantee.lambda1
    assert solution.guarantee.lambda2.value == pytest.approx(solution.cost_h / solution.representing_set.cost)
