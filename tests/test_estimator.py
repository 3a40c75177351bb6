"""CapacitatedKMeans as scikit-learn and the users of k-means-constrained expect it."""

import inspect
import pickle

import numpy as np
import pytest
import sklearn
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from sklearn.base import clone
from sklearn.datasets import load_iris
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import hckm
from hckm import CapacitatedKMeans

IRIS = load_iris(as_frame=True).data
X = np.random.default_rng(0).normal(size=(100, 2))
LINE = np.array([[0], [1], [2], [3], [10], [11], [20], [21], [22]])


@pytest.fixture(scope="module")
def model():
    return CapacitatedKMeans(5, size_min=10, size_max=22, random_state=0).fit(X)


def squared_distances(points, centers):
    return np.square(points[:, None] - centers).sum(axis=2)


@estimator_checks.parametrize_with_checks(
    [CapacitatedKMeans(), CapacitatedKMeans(3, size_max=200, init="random", n_init=2)],
    # As for scikit-learn's own KMeans: a random start cannot tell a weight from a repeated sample.
    expected_failed_checks=lambda estimator: {
        f"check_sample_weight_equivalence_on_{kind}_data": "weights are not repeated samples"
        for kind in ("dense", "sparse")
    },
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore:X (does not have valid|has) feature names")
@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_dataframe_column_names_consistency,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
        estimator_checks.check_get_feature_names_out_error,
        estimator_checks.check_set_output_transform_pandas,
    ],
)
def test_scikit_learn_checks_of_feature_names(check):
    check("CapacitatedKMeans", CapacitatedKMeans(3))


def test_the_default_is_solve(model):
    solution = hckm.solve(X, 5, 22, size_min=10, random_state=0)
    np.testing.assert_array_equal(model.labels_, solution.labels)
    assert (model.inertia_, model.guarantee_) == (solution.cost, solution.guarantee)


def test_pipeline_grid_search_clone_and_pickle():
    pipeline = make_pipeline(StandardScaler(), CapacitatedKMeans(size_max=75, random_state=0))
    grid = {"capacitatedkmeans__n_clusters": [2, 4]}
    folds = KFold(3, shuffle=True, random_state=0)
    best = GridSearchCV(pipeline, grid, cv=folds, error_score="raise").fit(IRIS).best_estimator_
    assert best.get_feature_names_out().tolist() == [f"capacitatedkmeans{j}" for j in range(4)]
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(best)).predict(IRIS), clone(best).fit_predict(IRIS)
    )


def test_limits_may_differ_per_cluster():
    model = CapacitatedKMeans(3, size_max=(5, 2, 2), random_state=0).fit(LINE)
    assert model.inertia_ == pytest.approx(103.8)
    assert np.bincount(model.predict(LINE)).tolist() == [5, 2, 2]
    assert np.bincount(model.predict(LINE, size_max=np.array([3, 2, 4]))).max() <= 4


def test_predict_and_score_are_the_cheapest_assignment_of_the_batch(model):
    batch = X[:60] + 1.5
    costs = squared_distances(batch, model.cluster_centers_)
    # Each cluster has 22 seats, and a bonus fills its first 10.
    seats = np.repeat(costs, 22, axis=1) - 1e3 * np.tile(np.arange(22) < 10, 5)
    cheapest = costs[np.arange(60), linear_sum_assignment(seats)[1] // 22].sum()
    labels = model.predict(batch)
    assert 10 <= np.bincount(labels).min() <= np.bincount(labels).max() <= 22
    assert costs[np.arange(60), labels].sum() == pytest.approx(cheapest)
    assert model.score(batch) == pytest.approx(-cheapest)
    np.testing.assert_allclose(model.transform(batch), np.sqrt(costs))


def test_size_min_applies_only_to_a_batch_large_enough_to_meet_it(model):
    np.testing.assert_array_equal(model.predict(X[:4]), model.transform(X[:4]).argmin(axis=1))
    assert np.bincount(model.predict(np.zeros((49, 2)))).max() == 22
    assert np.bincount(model.predict(np.zeros((50, 2)))).tolist() == [10] * 5
    with pytest.raises(hckm.InfeasibleInstance, match="size_min"):
        model.predict(X[:4], size_min=10)


def test_an_oversized_batch_is_told_how_to_lift_the_limit(model):
    batch = np.vstack([X, X])
    with pytest.raises(ValueError, match=r"200 rows.* 110 .*predict\(X, size_max=None\)"):
        model.predict(batch)
    nearest = model.transform(batch).argmin(axis=1)
    np.testing.assert_array_equal(model.predict(batch, size_min=None, size_max=None), nearest)
    labels = model.predict(batch, size_max=40)
    assert np.bincount(labels).tolist() == [40] * 5
    assert model.score(batch) == pytest.approx(-np.square(batch - model.cluster_centers_[labels]).sum())


def test_code_for_k_means_constrained_gives_its_result():
    peer = pytest.importorskip("k_means_constrained").KMeansConstrained
    names = list(inspect.signature(peer).parameters)
    assert list(inspect.signature(CapacitatedKMeans).parameters)[: len(names)] == names
    points = IRIS.to_numpy()
    arguments = (3, 45, 52, points[[0, 60, 120]], 1, 300, 1e-9, False, np.random.RandomState(0), False, -1)
    theirs, ours = peer(*arguments).fit(points.copy()), CapacitatedKMeans(*arguments).fit(points)
    np.testing.assert_array_equal(ours.labels_, theirs.labels_)
    np.testing.assert_array_equal(ours.predict(points, 50, 50), theirs.predict(points, 50, 50))
    assert ours.inertia_ == pytest.approx(theirs.inertia_)


@pytest.mark.parametrize(
    "init", ["k-means++", "random", lambda X, k, random_state: X[random_state.choice(99, k)]]
)
def test_n_init_keeps_the_cheapest_run(init, capsys):
    model = CapacitatedKMeans(9, size_max=12, init=init, n_init=4, verbose=1, random_state=0, refine="lloyd")
    model.fit(X)
    costs = [float(line.split()[4]) for line in capsys.readouterr().out.splitlines()]
    assert len(costs) == 4
    assert model.inertia_ == pytest.approx(min(costs))
    assert min(costs) < max(costs)


@pytest.mark.parametrize("options", [{"init": "random", "n_init": 1}, {"refine": "lloyd"}, {}])
def test_max_iter_and_tol_cut_the_descent_short(options):
    points = np.random.default_rng(0).random((1000, 2))
    full = CapacitatedKMeans(12, size_max=90, random_state=0, **options).fit(points)
    for early in ({"max_iter": 1}, {"tol": 0.5}):
        assert clone(full).set_params(**early).fit(points).inertia_ > full.inertia_


def test_a_time_limit_is_shared_by_the_runs(capsys):
    model = CapacitatedKMeans(5, size_max=20, n_init=1000, time_limit=1e-9, verbose=True).fit(X)
    assert np.bincount(model.labels_).tolist() == [20] * 5
    assert len(capsys.readouterr().out.splitlines()) == 1


def test_the_guarantee_is_claimed_only_for_algorithm_1():
    model = CapacitatedKMeans(3, size_max=3, h="enumerate", certify=True, n_init=2, random_state=0).fit(LINE)
    assert model.guarantee_.status == "proved_for_run"
    assert model.inertia_ <= model.guarantee_.sharper * hckm.optimum(LINE, 3, 3).cost
    assert model.set_params(init="random").fit(LINE).guarantee_.status == "none"


def test_sparse_input_is_made_dense_only_where_it_fits(model):
    np.testing.assert_array_equal(clone(model).fit(sparse.coo_array(X)).labels_, model.labels_)
    with pytest.raises(hckm.TooLarge, match=r"dense copy.*GiB.*TruncatedSVD"):
        clone(model).fit(sparse.coo_array((10**7, 10**7)))


@pytest.mark.parametrize(
    "options",
    [
        {"init": "best"},
        {"init": X[:3]},
        {"n_init": 0},
        {"n_jobs": 0},
        {"max_iter": 0},
        {"tol": -1},
        {"size_max": "many"},
    ],
)
def test_a_bad_parameter_is_named_and_nothing_is_fitted(options):
    model = CapacitatedKMeans(**options)
    with pytest.raises(ValueError, match=next(iter(options))):
        model.fit(X)
    with pytest.raises(NotFittedError):
        model.predict(X)


def test_a_grid_search_reaches_the_arguments_of_a_named_subroutine():
    grid = {"km__oversampling": [1, 4], "refine__lloyd__max_iter": [5]}
    search = GridSearchCV(hckm.CapacitatedKMeans(3, random_state=0), grid, cv=2, error_score="raise").fit(
        IRIS
    )
    best = search.best_estimator_
    assert best.km == hckm.km.KMeansPP(search.best_params_["km__oversampling"])
    assert best.refine.lloyd.max_iter == 5
    with pytest.raises(ValueError, match=r"no parameter 'over'\. It has: oversampling"):
        best.set_params(km__over=2)


def test_a_grid_search_with_demands_works_as_its_error_says():
    model, demands = hckm.CapacitatedKMeans(3, size_max=120, random_state=0), 1 + np.arange(150) % 3
    search = GridSearchCV(model, {"n_clusters": [3, 4]}, cv=2, error_score="raise")
    with pytest.raises(ValueError, match="enable_metadata_routing=True"):
        search.fit(IRIS, demands=demands)
    with sklearn.config_context(enable_metadata_routing=True):
        model.set_fit_request(demands=True).set_score_request(demands=True)
        assert np.isfinite(search.fit(IRIS, demands=demands).cv_results_["mean_test_score"]).all()
