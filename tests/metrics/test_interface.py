"""What a caller sees of powers, facilities and tables: guarantees, refusals, errors and the estimator."""

import math
import pickle

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.model_selection import cross_val_score

import hckm
from hckm import checks
from hckm.errors import Unsupported

X = np.random.default_rng(0).normal(size=(60, 2))
TABLE = cdist(X, X[:9] + 0.1)
PRECOMPUTED = {"metric": "precomputed"}


@pytest.mark.parametrize(("power", "ratio"), [(1, 5), (2, 9), (3, 260)])
def test_the_ratio_at_exact_subroutines(power, ratio):
    guarantee = hckm.Guarantee(hckm.Factor(1), hckm.Factor(1), True, power)
    assert (guarantee.sharper, guarantee.paper) == (pytest.approx(ratio), 69 if power == 2 else math.inf)


@pytest.mark.parametrize("power", [1, 1.5, 3])
@pytest.mark.parametrize("options", [{"km": "hsu", "h": "enumerate"}, {"certify": True}])
def test_a_guarantee_that_is_reported_holds(power, options):
    points = np.vstack([X[:7], X[7:14] / 5 + 4])
    solution = hckm.solve(points, 2, 8, power=power, refine="none", **options)
    guarantee = solution.guarantee
    assert guarantee.status == "proved_for_run"
    assert solution.costs["km"] <= guarantee.lambda1.value * hckm.optimum(
        points, 2, None, power=power
    ).cost * (1 + 1e-9)
    assert solution.costs["partition"] <= guarantee.sharper * hckm.optimum(points, 2, 8, power=power).cost
    assert f"at the power {power:g}" in str(guarantee)


def test_nothing_is_claimed_where_nothing_is_proved():
    def sure_of_squares(instance, rng):
        return hckm.km.RepresentingSet.from_sites(instance.points, instance.points[:9], hckm.Factor(2))

    for options in ({"power": 1}, {"km": "hsu", "facilities": "points"}, {"km": sure_of_squares, "power": 1}):
        solution = hckm.solve(X, 3, 25, h="enumerate", recenter=False, **options)
        assert solution.guarantee.status == "none"
    assert solution.costs["km"] == pytest.approx(cdist(X, X[:9]).min(axis=1).sum())


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"refine": "chains", "power": 1}, "Chains does not support a power other than 2"),
        ({"refine": "minibatch", "facilities": "points"}, "MiniBatch does not support facilities"),
        (
            {"refine": "relocation", "facilities": X[:4], "facility_capacity": [9, 30, 30, 30]},
            "capacities of facilities",
        ),
    ],
)
def test_a_search_refuses_what_it_cannot_take(options, reason):
    with pytest.raises(Unsupported, match=reason):
        hckm.solve(X, 3, 25, **options)


def test_a_refinement_that_knows_only_squares_is_scored_by_the_real_cost():
    def by_squares(instance, start, rng):
        return hckm.refine.Clustering.from_labels(instance.points, start.labels, 3)

    solution = hckm.solve(X, 3, 25, power=3, refine=by_squares)
    assert solution.cost == pytest.approx(
        (np.linalg.norm(X - solution.centers[solution.labels], axis=1) ** 3).sum()
    )


def changed(row, column, value):
    table = TABLE.copy()
    table[row, column] = value
    return table


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (X, {"power": 0.5}, "power must be a finite number of at least 1"),
        (X * 1e9, {"power": 40}, "to the power 40 leave the range"),
        (X, {"metric": "cosine"}, "metric must be 'euclidean' or 'precomputed'"),
        (X, {"facilities": "rows"}, "facilities must be 'points'"),
        (X, {"facilities": np.ones((5, 3))}, "facilities must have 2 columns"),
        (X, {"facilities": X[:2]}, "only 2 facilities"),
        (X, {"facility_capacity": 9}, "facility_capacity needs facilities"),
        (X, {"facilities": X[:4], "facility_capacity": [9, 9]}, r"one per facility \(4\)"),
        (X, {"facilities": X[:4], "facility_capacity": [9, 9, np.nan, 9]}, "got nan for facility 2"),
        (X, {"facilities": X[:4], "facility_capacity": [9, 9, 30, 9]}, "3 largest facilities hold 43"),
        (TABLE, PRECOMPUTED | {"facilities": "points"}, "must be square"),
        (TABLE, PRECOMPUTED | {"facilities": X[:9]}, "the facilities are the columns"),
        (changed(4, 2, -1), PRECOMPUTED, r"negative distance \(-1\) in row 4, column 2"),
        (changed(5, 1, np.nan), PRECOMPUTED, r"missing distance \(NaN\) in row 5, column 1"),
        (changed(7, slice(None), np.inf), PRECOMPUTED, "no facility may serve row 7"),
    ],
)
def test_bad_input_names_its_cause(data, options, cause):
    with pytest.raises(ValueError, match=cause):
        hckm.solve(data, 3, 25, **options)


def test_a_table_that_does_not_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr(checks, "available_memory", lambda: 2**20)
    with pytest.raises(hckm.TooLarge, match=r"shape \(100000, 100000\).*GiB"):
        hckm.solve(np.broadcast_to(np.float32(1), (100_000, 100_000)), 3, None, **PRECOMPUTED)


def test_no_certificate_is_written_that_the_checker_could_not_check(tmp_path):
    with pytest.raises(ValueError, match="only for squared distances"):
        hckm.lower_bound(X, 3, 25, power=1, certificate=tmp_path / "proof")
    assert not any(tmp_path.iterdir())


def test_a_solution_goes_on_as_a_start_and_as_centres():
    first = hckm.solve(TABLE, 3, 25, power=1, **PRECOMPUTED)
    again = hckm.solve(TABLE, 3, 25, power=1, start=first, refine="none", **PRECOMPUTED)
    assert (again.cost, again.facilities.tolist()) == (first.cost, first.facilities.tolist())
    assert hckm.assign(TABLE, first.facilities, 25, power=1, **PRECOMPUTED).cost == pytest.approx(first.cost)
    assert (
        hckm.solve(TABLE[:50], 3, 25, start=first, **PRECOMPUTED)
        .plan["partition"]
        .startswith("the start's fac")
    )
    instance = hckm.Instance.create(TABLE, 3, 25, power=2, facility_capacity=np.arange(9) + 15, **PRECOMPUTED)
    assert hckm.optimum(**instance.arguments).cost == pytest.approx(
        hckm.optimum(TABLE, 3, 25, facility_capacity=np.arange(9) + 15, **PRECOMPUTED).cost
    )


@pytest.mark.parametrize(
    ("data", "options"),
    [(X, {}), (X, {"facilities": X[:9] + 0.1, "facility_capacity": np.arange(9) + 16}), (TABLE, PRECOMPUTED)],
)
def test_the_estimator_predicts_what_it_fitted(data, options):
    model = hckm.CapacitatedKMeans(3, size_max=25, power=1, random_state=0, **options).fit(data)
    model = pickle.loads(pickle.dumps(model))
    assert np.array_equal(model.predict(data), model.labels_)
    assert model.transform(data)[np.arange(60), model.labels_].sum() == pytest.approx(model.inertia_)
    assert model.score(data) == pytest.approx(-model.inertia_)
    assert (model.facilities_ is None) == (not options)


def test_the_estimator_on_a_square_table_can_be_cross_validated():
    model = hckm.CapacitatedKMeans(
        3, size_max=25, power=1, facilities="points", random_state=0, **PRECOMPUTED
    )
    assert model.fit(cdist(X, X)).labels_[model.facilities_].tolist() == [0, 1, 2]
    assert (cross_val_score(model, cdist(X, X), cv=3) < 0).all()
