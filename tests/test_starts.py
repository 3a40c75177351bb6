"""solve(start=), and the estimator's init."""

import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.spatial.distance import cdist

import hckm
from hckm.refine import BUILTINS, Lloyd
from helpers.oracles_assignment import random_limits, transport_lp

X = np.random.default_rng(0).normal(size=(60, 2))
DEALT = np.arange(60) % 4


def cost_of(points, labels, weights):
    groups = [(points[labels == j], weights[labels == j]) for j in set(labels)]
    return sum(w @ np.square(x - np.average(x, axis=0, weights=w)).sum(axis=1) for x, w in groups)


@settings(max_examples=120)
@given(st.integers(0, 2**32), st.sampled_from(list(BUILTINS)), st.booleans(), st.booleans())
def test_a_feasible_start_is_never_made_worse_and_any_other_is_repaired(seed, name, feasible, loaded):
    rng, n, k = np.random.default_rng(seed), 24, 4
    points, labels = rng.normal(size=(n, 2)), rng.permutation(np.r_[:k, rng.integers(k, size=n - k)])
    loaded = loaded and BUILTINS[name].supports.demands
    demands, weights = rng.integers(1, 6, (2, n)) if loaded else np.ones((2, n))
    sums = np.bincount(labels, demands)
    lower, upper = (sums - rng.integers(3, size=k)).clip(0), sums + rng.integers(3, size=k)
    start = labels if feasible else rng.integers(rng.integers(1, k + 1), size=n)
    amounts = {"demands": demands, "sample_weight": weights} if loaded else {}
    refine = BUILTINS[name](trials=3) if name == "search" else name
    found = hckm.solve(points, k, upper, size_min=lower, refine=refine, start=start, **amounts)
    loads = np.bincount(found.labels, demands, k)
    assert ((lower.clip(1) <= loads) & (loads <= upper)).all()
    assert found.cost == pytest.approx(cost_of(points, found.labels, weights))
    assert not feasible or found.cost <= cost_of(points, labels, weights) * (1 + 1e-12)


@given(st.integers(0, 2**32))
def test_centres_get_their_optimal_assignment(seed):
    rng = np.random.default_rng(seed)
    centers, (lower, upper) = rng.normal(size=(4, 2)), random_limits(rng, 60, 4, least=1)
    found = hckm.solve(X, 4, upper, size_min=lower, start=centers, refine="none")
    assert found.costs["partition"] == pytest.approx(
        transport_lp(cdist(X, centers, "sqeuclidean"), lower, upper)
    )


def test_nothing_is_claimed_for_steps_that_did_not_run():
    proved = hckm.solve(X, 4, 15, **hckm.paper_config())
    found = hckm.solve(X, 4, 15, start=proved, km=pytest.fail, h=pytest.fail, certify=True, refine="none")
    np.testing.assert_array_equal(found.labels, proved.labels)
    assert (proved.guarantee.status, found.guarantee.status) == ("proved_for_run", "none")
    assert list(found.costs) == list(found.plan) == ["partition", "update", "refine"]
    assert (found.representing_set, found.placement) == (None, None)
    assert math.isnan(found.cost_h)
    assert "the start's labels" in str(found)


def test_a_repair_keeps_the_numbers_of_the_clusters():
    line = [0, 1, 2, 10, 11, 20, 21, 22, 23]
    found = hckm.solve(line, 3, 3, start=[2, 2, 2, 0, 0, 1, 1, 1, 1], refine="none")
    assert found.labels.tolist() == [2, 2, 2, 0, 0, 0, 1, 1, 1]
    assert found.plan["partition"] == "the start's labels, repaired; dense flow"


def test_a_solution_of_other_points_counts_by_its_centres():
    earlier = hckm.solve(X[:40], 4, 10)
    found, expected = (hckm.solve(X, 4, 15, start=start) for start in (earlier, earlier.centers))
    np.testing.assert_array_equal(found.labels, expected.labels)


def test_a_start_may_be_floats_or_flat_centres_and_is_not_changed():
    labels = DEALT.copy()
    assert hckm.solve(X, 4, 15, start=labels).cost == hckm.solve(X, 4, 15, start=list(labels * 1.0)).cost
    np.testing.assert_array_equal(labels, DEALT)
    assert hckm.solve([0, 1, 8, 9], 2, 2, start=[9.5, 0.5], refine="none").labels.tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize(
    ("start", "message"),
    [
        (DEALT[:59], r"60 labels or centres of shape \(4, 2\), got shape \(59,\)"),
        (X[:5], r"got shape \(5, 2\)"),
        (DEALT - 1, "labels from 0 to 3, got -1 in row 0"),
        (DEALT / 2, "got 0.5 in row 1"),
        (np.full((4, 2), np.nan), "start has a NaN"),
        (["a"] * 60, "start must hold numbers"),
    ],
)
def test_a_bad_start_is_named(start, message):
    with pytest.raises(ValueError, match=message):
        hckm.solve(X, 4, 15, start=start)


def test_a_solution_with_another_k_is_refused():
    with pytest.raises(ValueError, match="start has 3 clusters, but n_clusters is 4"):
        hckm.solve(X, 4, 20, start=hckm.solve(X, 3, 20))


def test_the_estimators_init_heeds_refine():
    line, init = np.array([0, 1, 10, 11, 20, 21.0])[:, None], [[0], [1], [15]]

    def inertia(refine):
        return hckm.CapacitatedKMeans(3, init=init, refine=refine, random_state=0).fit(line).inertia_

    assert inertia("lloyd") == inertia(Lloyd()) == 101
    assert inertia("search") == inertia(lambda *_: [0, 0, 1, 1, 2, 2]) == 1.5


def test_an_optimum_or_an_assignment_counts_by_its_labels():
    points = np.random.default_rng(3).random((9, 2))
    for found in (hckm.optimum(points, 3, 3), hckm.assign(points, points[:3], 3)):
        assert hckm.solve(points, 3, 3, start=found, refine="none").labels.tolist() == found.labels.tolist()


def test_a_word_is_no_start():
    with pytest.raises(ValueError, match="start must be a Solution, 4 labels or centres"):
        hckm.solve([0, 1, 2, 3], 2, 2, start="random")
