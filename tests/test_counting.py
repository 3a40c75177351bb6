"""The fewest and the cheapest number of clusters."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import hckm
from hckm.counting.moves import crossed
from hckm.model.counts import count_range

NINE = [1, 2, 3, 10, 11, 12, 20, 21, 22]


def clumps(count, least, most, seed=0):
    rng = np.random.default_rng(seed)
    owners = np.repeat(np.arange(count), rng.integers(least, most + 1, count))
    places = 30.0 * np.array(list(product(range(8), repeat=2)))[rng.permutation(64)]
    return places[owners] + rng.normal(size=(len(owners), 2)), owners


def sweep(X, size_max, **options):
    costs = []
    for k in count_range(len(X), size_max, options["size_min"], options.get("demands")):
        try:
            costs.append(hckm.solve(X, k, size_max, **options).cost)
        except (hckm.InfeasibleInstance, hckm.NoSolutionFound):
            continue
    return min(costs)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.integers(0, 50), min_size=2, max_size=24), st.integers(1, 5), st.integers(0, 6))
def test_on_a_line_it_is_the_optimum_over_all_k(values, least, room):
    """There the best clusters are runs of the sorted points."""
    line, best = np.sort(values), [0.0]
    for end in range(1, len(line) + 1):
        sizes = range(least, min(least + room, end) + 1)
        best.append(min((best[end - s] + s * line[end - s : end].var() for s in sizes), default=np.inf))
    if best[-1] == np.inf:
        with pytest.raises(hckm.InfeasibleInstance, match="no number of clusters"):
            hckm.solve(values, "cheapest", least + room, size_min=least)
        return
    found = hckm.solve(values, "cheapest", least + room, size_min=least, refine="search")
    assert least <= found.sizes.min() <= found.sizes.max() <= least + room
    assert found.cost == pytest.approx(best[-1], rel=0.01, abs=1e-9)


@pytest.mark.parametrize("size_max", [None, 9])
def test_clumps_are_found_well_below_the_most_clusters(size_max):
    X, owners = clumps(60, 5, 9)
    found = hckm.solve(X, "cheapest", size_max, size_min=5)
    assert len(set(zip(found.labels, owners, strict=True))) == len(found.sizes) == 60 < len(X) // 5 - 20
    assert found.costs["count"] == found.history[-1][1] == found.cost
    assert found.timings["total"] == pytest.approx(sum(found.timings.values()) / 2)
    assert "of " in found.plan["count"] in str(found)
    assert found.guarantee.status == "none"
    assert np.array_equal(found.labels, hckm.solve(X, "cheapest", size_max, size_min=5).labels)


@pytest.mark.parametrize("feature", ["demands", "weights", "power", "points", "places", "table"])
def test_with_each_feature_it_is_as_cheap_as_a_sweep(feature):
    (X, _), rng = clumps(14, 4, 9), np.random.default_rng(1)
    places = X[::3] + 0.5
    options = {"size_min": 4} | {
        "demands": {"demands": rng.integers(1, 4, len(X)) / 2, "size_min": 3.5},
        "weights": {"sample_weight": rng.random(len(X))},
        "power": {"power": 1},
        "points": {"facilities": "points"},
        "places": {"facilities": places, "facility_capacity": rng.integers(6, 12, len(places))},
        "table": {"metric": "precomputed", "power": 1},
    }[feature]
    X = np.linalg.norm(X[:, None] - places, axis=2) if feature == "table" else X
    found = hckm.solve(X, "cheapest", 12, **options)
    loads = np.bincount(found.labels, options.get("demands"))
    assert options["size_min"] <= loads.min() <= loads.max() <= 12
    assert found.cost <= 1.01 * sweep(X, 12, **options)


@pytest.mark.parametrize("seed", [4, 5, 14, 34])
def test_it_does_not_rest_on_solves_that_get_stuck_between_clumps(seed):
    X = 0.1 * np.random.default_rng(seed).random((30, 2)) + np.arange(30)[:, None] % 4 * [1, 0]
    assert hckm.solve(X, "cheapest", size_min=4).cost < hckm.solve(X, 4).cost


def test_no_time_still_gives_clusters_within_the_limits():
    assert hckm.solve(clumps(60, 5, 9)[0], "cheapest", size_min=5, time_limit=1e-6).sizes.min() >= 5


@pytest.mark.parametrize(("time_limit", "attempts"), [(None, 32), (1e-6, 1)])
def test_it_gives_up_where_no_number_can_be_filled(monkeypatch, time_limit, attempts):
    tried = []

    def fails(instance, *_):
        tried.append(instance.n_clusters)
        raise hckm.NoSolutionFound.because("none fits.")

    monkeypatch.setattr("hckm.solving.run", fails)
    with pytest.raises(hckm.NoSolutionFound):
        hckm.solve(
            np.arange(600), "cheapest", size_min=4, demands=1 + np.arange(600) % 2, time_limit=time_limit
        )
    assert len(set(tried)) == len(tried) == attempts


def test_a_crossing_takes_the_better_of_each_part():
    first, second = np.array([0, 0, 0, 0, 1, 1, 2, 2]), np.array([0, 0, 1, 1, 2, 2, 2, 2])
    gains = np.array([3, -1, 0, 0, 1, -2, 0, 0.0])
    assert crossed(first, second, gains).tolist() == [2, 2, 3, 3, 0, 0, 1, 1]
    assert crossed(first, second, np.abs(gains)) is None


@pytest.mark.parametrize(
    ("options", "k"),
    [
        ({"size_max": 4}, 3),
        ({"size_max": 5, "size_min": 3}, 2),
        ({"size_max": 10, "demands": [6, 6, 6, 6, 1, 1, 1, 1, 1]}, 4),
        ({"facilities": [[0], [5], [10], [20]], "facility_capacity": [2, 4, 3, 2]}, 3),
    ],
)
def test_the_fewest_is_a_solve_with_that_number(options, k):
    found, fixed = hckm.solve(NINE, "fewest", **options), hckm.solve(NINE, k, **options)
    assert (found.labels.tolist(), found.guarantee) == (fixed.labels.tolist(), fixed.guarantee)


@pytest.mark.parametrize(
    ("word", "options", "message"),
    [
        ("best", {}, "a whole number, 'fewest' or 'cheapest'"),
        ("cheapest", {"size_max": 5}, "needs size_min"),
        ("fewest", {"size_min": 2}, "need size_max"),
        ("cheapest", {"size_min": [2, 3]}, "A list for size_min fixes"),
        ("cheapest", {"size_min": 2.5}, "size_min must be"),
        ("cheapest", {"size_min": 3, "start": [0] * 9}, "A start fixes"),
        ("cheapest", {"size_min": 10}, "at least 10 each holds the 9 points. Lower size_min."),
        ("fewest", {"size_min": 4, "size_max": 4}, "Lower size_min or raise size_max"),
        ("fewest", {"size_max": 0}, "Raise size_max"),
        ("fewest", {"size_min": 5, "size_max": 4}, r"size_min \(5\) is above"),
        ("fewest", {"size_max": 4, "demands": range(9)}, "a demand of 8 is above"),
        ("fewest", {"size_max": 4, "facilities": [[0], [9]]}, "only 2 facilities. Raise size_max"),
        (
            "fewest",
            {"facilities": [[0], [9]], "facility_capacity": [3, 4]},
            "no number of clusters from 1 to 2",
        ),
    ],
)
def test_a_question_without_an_answer_is_refused(word, options, message):
    with pytest.raises(ValueError, match=message):
        hckm.solve(NINE, word, **options)


def test_the_estimator_finds_k_and_predicts_with_it():
    X = np.array(NINE, float)[:, None]
    model = hckm.CapacitatedKMeans("cheapest", 3, 5, random_state=0).fit(X)
    assert (model.n_clusters, model.n_clusters_, model.inertia_) == ("cheapest", 3, 6)
    assert np.array_equal(model.predict(X), model.labels_)
    assert model.set_params(n_clusters="fewest").fit(X, demands=np.full(9, 1.0)).n_clusters_ == 2
    with pytest.raises(ValueError, match="init must be"):
        model.set_params(init="random").fit(X)
