"""Tiny instances of every combination of metric, limits, demands and weights, against brute force."""

import math
from functools import cache

import numpy as np
import pytest

import hckm
from hckm.bounds import bound_with_effort, schedule
from helpers.metrics import KINDS, Case

SEEDS = range(30)
each_kind = pytest.mark.parametrize("kind", KINDS)


@cache
def cases(kind):
    drawn = [Case.drawn(kind, seed) for seed in SEEDS]
    found = [(case, case.optimum()) for case in drawn]
    assert {best < math.inf for _, best in found} == {True, False}
    return found


def feasible(kind):
    return [(case, best) for case, best in cases(kind) if best < math.inf]


@each_kind
def test_a_search_finds_the_optimum_and_every_refinement_a_solution(kind):
    for case, best in feasible(kind):
        for refine in ("none", "lloyd", "auto", "search"):
            solution = hckm.solve(*case.arguments, **case.options, refine=refine)
            assert solution.cost == pytest.approx(case.cost_of(solution))
        assert solution.cost == pytest.approx(best)


@each_kind
@pytest.mark.parametrize("function", [hckm.solve, hckm.optimum])
def test_an_instance_without_a_solution_is_proved_infeasible(kind, function):
    for case in (case for case, best in cases(kind) if best == math.inf):
        with pytest.raises(hckm.InfeasibleInstance):
            function(*case.arguments, **case.options)


@each_kind
def test_the_optimum(kind):
    for case, best in feasible(kind):
        found = hckm.optimum(*case.arguments, **case.options)
        assert (found.cost, found.optimal) == (pytest.approx(best), True)
        assert kind == "free" or case.cost_of(found) == pytest.approx(best)


@each_kind
def test_the_bounds_for_larger_instances_are_sound_and_close(kind, monkeypatch):
    monkeypatch.setattr(schedule, "optimum_in_reach", lambda *arguments: None)
    shares = []
    for case, best in feasible(kind)[:12]:
        bound = bound_with_effort(hckm.Instance.create(*case.arguments, **case.options), 0.3, gap=0)
        assert bound.value <= best * (1 + 1e-12)
        shares.append(bound.value / best if best else 1)
    assert np.median(shares) > 0.95


@pytest.mark.parametrize("power", [1, 1.5, 3])
def test_the_bound_by_members_is_sound(power, monkeypatch):
    X = np.random.default_rng(0).normal(size=(12, 6))
    best = hckm.optimum(X, 3, 5, power=power).cost
    monkeypatch.setattr(schedule, "optimum_in_reach", lambda *arguments: None)
    bound = bound_with_effort(hckm.Instance.create(X, 3, 5, power=power), 0.3)
    assert bound.method == "members"
    assert best / max(2, 2**power) < bound.value <= best


@pytest.mark.parametrize("kind", KINDS[1:])
def test_assign_is_optimal_for_given_facilities(kind):
    outcomes = set()
    for seed, (case, _) in enumerate(feasible(kind)):
        chosen = np.random.default_rng(seed).permutation(case.costs().shape[1])[: case.k]
        best = min(case.cost(labels, chosen) for labels in case.labellings())
        outcomes.add(best < math.inf)
        if best == math.inf:
            with pytest.raises(hckm.InfeasibleInstance):
                hckm.assign(case.X, chosen, case.size_max, **case.options)
        else:
            found = hckm.assign(case.X, chosen, case.size_max, **case.options)
            assert found.cost == pytest.approx(best) == case.cost(found.labels, chosen)
            assert found.lower_bound <= best + 1e-9
    assert outcomes == {True, False}


@pytest.mark.parametrize("power", [1, 1.5, 4])
def test_on_a_line_the_intervals_agree_with_the_subsets(power):
    rng = np.random.default_rng(1)
    for upper in (5, [3, 9, 4]):
        x = rng.exponential(size=14).round(1)
        found = hckm.optimum(x, 3, upper, power=power)
        off_the_line = hckm.optimum(np.column_stack([x, 1e-8 * rng.normal(size=14)]), 3, upper, power=power)
        assert (found.method, off_the_line.method) == ("intervals", "subsets")
        assert found.cost == pytest.approx(off_the_line.cost, rel=1e-6)
