import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import hckm
from hckm.assignment.dense import network
from hckm.machine import thread_limit
from helpers.oracles_assignment import assert_proved_optimal, random_limits, transport_lp

seeds = st.integers(0, 2**32)


def test_minimises_squared_distance_not_distance():
    result = hckm.assign([[0, 0], [-1, 3]], [[0, 0], [3, 0]], 1)
    assert result.cost == 19
    assert result.labels.tolist() == [1, 0]


@settings(max_examples=300)
@given(seeds, st.booleans(), st.sampled_from([None, 0.0, 1.0, 1e30]))
def test_equals_the_linear_program(seed, ties, price_scale):
    rng = np.random.default_rng(seed)
    n, d, k = rng.integers(1, [70, 5, 20])
    X, centers = (rng.integers(0, 3, (size, d)) if ties else rng.normal(size=(size, d)) for size in (n, k))
    lower, upper = random_limits(rng, n, k)
    prices = None if price_scale is None else price_scale * rng.normal(size=k)
    result = hckm.assign(X, centers, upper, size_min=lower, prices=prices)
    assert result.cost == pytest.approx(
        transport_lp(cdist(X, centers, "sqeuclidean"), lower, upper), abs=1e-8
    )
    assert_proved_optimal(X, centers, lower, upper, result)


@given(seeds)
def test_equals_the_hungarian_method_on_copied_centres(seed):
    rng = np.random.default_rng(seed)
    X, centers = rng.exponential(size=(120, 3)), rng.normal(size=(6, 3))
    costs = cdist(X, centers.repeat(21, axis=0), "sqeuclidean")
    assert hckm.assign(X, centers, 21).cost == pytest.approx(costs[linear_sum_assignment(costs)].sum())


@settings(max_examples=40)
@given(seeds, st.sampled_from(["smooth", "grid", "duplicates", "outlier"]), st.booleans(), st.booleans())
def test_prices_prove_optimality_with_samples_and_merged_points(seed, kind, cold, scarce):
    """``scarce`` is how the largest instances run: no stored distances, and shortlists that run out."""
    rng = np.random.default_rng(seed)
    n, d, k = rng.integers([600, 1, 2], [6000, 9, 40])
    X = rng.integers(0, 5, (n, d)) if kind == "grid" else rng.normal(size=(n, d))
    if kind == "duplicates":
        X[rng.random(n) < 0.9] = X[0]
    if kind == "outlier":
        X[0] = 1e3
    centers = X[rng.choice(n, k)]
    lower, upper = random_limits(rng, n, k)
    with pytest.MonkeyPatch.context() as patch:
        if scarce:
            patch.setattr(network, "_MOST_STORED_DISTANCES", 0)
            patch.setattr(network, "_SHORTLISTS_PER_CLUSTER", 1)
        result = hckm.assign(X, centers, upper, size_min=lower, prices=np.zeros(k) if cold else None)
    assert_proved_optimal(X, centers, lower, upper, result)


def test_labels_do_not_depend_on_the_threads():
    rng = np.random.default_rng(0)
    X = rng.integers(0, 12, (60_000, 6))
    results = []
    for threads in (1, 2, 5):
        with thread_limit(threads):
            results.append(hckm.assign(X, X[:24], 2500))
    assert_proved_optimal(X, X[:24], 0, 2500, results[0])
    for other in results[1:]:
        np.testing.assert_array_equal(other.labels, results[0].labels)
        np.testing.assert_array_equal(other.prices, results[0].prices)


def test_equal_centres_split_along_the_greatest_spread():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 2)) * [0.01, 1]
    labels = hckm.assign(X, np.zeros((2, 2)), 100).labels
    assert len(set(labels[X[:, 1] > 0.2])) == len(set(labels[X[:, 1] < -0.2])) == 1


def test_data_far_from_the_origin_keeps_its_digits():
    rng = np.random.default_rng(1)
    X = rng.integers(0, 1000, (300, 2))
    assert hckm.assign(X + 1e12, X[:4] + 1e12, 75).cost == hckm.assign(X, X[:4], 75).cost


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"centers": [[0, 0]]}, ValueError, "centers must have 1 columns"),
        ({"centers": [0, np.nan]}, ValueError, "centers has a NaN in row 1"),
        ({"size_max": 1}, hckm.InfeasibleInstance, "hold 2, but there are 3"),
        ({"size_min": 2}, hckm.InfeasibleInstance, "need 4, but there are only 3"),
        ({"size_max": [1, 2, 3]}, ValueError, "one per cluster"),
        ({"prices": [0]}, ValueError, "one entry per centre"),
        ({"prices": [0, np.inf]}, ValueError, "prices has an infinity"),
    ],
)
def test_bad_input_names_its_cause(arguments, error, message):
    with pytest.raises(error, match=message):
        hckm.assign(**{"X": [0, 1, 2], "centers": [0, 2], "size_max": 2} | arguments)


def test_equal_centres_split_their_points_along_the_principal_axis_in_many_dimensions():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(48, 90)) + np.outer(rng.normal(size=48), rng.normal(0, 0.5, 90))
    along = np.linalg.svd(points - points.mean(axis=0))[0][:, 0]
    labels = hckm.assign(points, np.zeros((2, 90)), 24).labels
    assert (labels == (along > np.median(along))).sum() in (0, 48)
