"""A program that uses what the release's manual and docstrings added to the library."""

import inspect
import itertools
import json
import math
import pkgutil
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import hckm
from hckm import bounds, checks, errors, machine
from hckm.assignment.exact import Assignment
from hckm.bounds.exact import Optimum
from hckm.bounds.lower import LowerBound
from hckm.hmetric import HProblem
from hckm.plotting import plot_clusters, plot_map, plot_sizes
from hckm.refine import Clustering, Lloyd, lloyd_from
from hckm.tables import LoadedPoints, load_points
from hckm.testing import check_method, check_refinement
from hckm_experiments import methods

SIGNATURES = json.loads((Path(__file__).parent / "stored" / "signatures.json").read_text())
BY_PATH = ("hckm.assignment.", "hckm.bounds.", "hckm.checks", "hckm.errors", "hckm.machine", "hckm.typing")

X = np.random.default_rng(0).normal(size=(8, 2))
DEMANDS, WEIGHTS = np.array([0.5, 1, 2.5, 0, 1.5, 2, 1, 0.5]), np.array([1, 3, 0.5, 1, 2, 1, 0, 4])
AMOUNTS = {
    "demands": {"demands": DEMANDS},
    "weights": {"sample_weight": WEIGHTS},
    "both": {"demands": DEMANDS, "sample_weight": WEIGHTS},
}
LABELLINGS = np.array(list(itertools.product([0, 1], repeat=8)))
PLANE = np.random.default_rng(1).random((40, 2))


def cost_of(labels, centers=None, demands=None, sample_weight=None):
    """Of two clusters of X. It is infinite unless each holds from 2 to 5."""
    loads, weights = np.bincount(labels, demands, 2), np.ones(8) if sample_weight is None else sample_weight
    if loads.min() < 2 or loads.max() > 5:
        return math.inf
    if centers is None:
        centers = np.array([np.average(X[labels == j], 0, weights[labels == j]) for j in range(2)])
    return weights @ np.square(X - centers[labels]).sum(axis=1)


@pytest.mark.parametrize("module_name", sorted({name.partition(":")[0] for name in SIGNATURES}))
def test_every_name_is_there_and_accepts_the_calls_that_it_accepted(module_name):
    for path, stored in SIGNATURES.items():
        module, name = path.split(":")
        if module != module_name:
            continue
        target = pkgutil.resolve_name(path)
        if "." not in name and not module.startswith(BY_PATH):
            assert name in import_module(module).__all__
        if stored is not None:
            positional, keyword, required = (stored[k].split() for k in ("positional", "keyword", "required"))
            signature = inspect.signature(target)
            assert list(signature.parameters)[: len(positional)] == positional, path
            signature.bind(*positional, **dict.fromkeys(keyword))
            signature.bind(**dict.fromkeys(positional + keyword))
            signature.bind(**dict.fromkeys(required))


def test_the_built_in_subroutines_are_listed_by_name():
    for package, name, kind, names in [
        (hckm.km, "hsu", hckm.km.HsuTelgarsky, {"kmeanspp", "local_search"}),
        (hckm.hmetric, "swap", hckm.hmetric.Swap, {"greedy", "enumerate", "milp"}),
        (hckm.refine, "lloyd", Lloyd, {"auto", "none", "search"}),
    ]:
        assert set(package.BUILTINS) >= names
        assert isinstance(package.BUILTINS[name](), kind)
    assert len(set(hckm.km.d2_sample(X, 3, np.random.default_rng(0)))) == 3


@pytest.mark.parametrize("refine", ["none", "lloyd", "auto", "search"])
@pytest.mark.parametrize("amounts", AMOUNTS.values(), ids=AMOUNTS)
def test_solving_with_demands_and_weights(amounts, refine):
    solution = hckm.solve(X, 2, 5, size_min=2, refine=refine, **amounts)
    assert solution.cost == pytest.approx(cost_of(solution.labels, **amounts))
    assert solution.cost == pytest.approx(cost_of(solution.labels, solution.centers, **amounts))
    assert solution.history[-1][1] == solution.cost
    if "demands" in amounts:
        assert solution.loads == pytest.approx(np.bincount(solution.labels, DEMANDS))
    else:
        assert solution.loads is None


@pytest.mark.parametrize("amounts", AMOUNTS.values(), ids=AMOUNTS)
def test_optima_bounds_and_assignments_with_demands_and_weights(amounts):
    least = min(cost_of(labels, **amounts) for labels in LABELLINGS)
    exact = hckm.optimum(X, 2, 5, size_min=2, **amounts)
    assert isinstance(exact, Optimum)
    assert (exact.cost, cost_of(exact.labels, **amounts)) == pytest.approx((least, least))
    bound = hckm.lower_bound(X, 2, 5, size_min=2, start=exact.labels, **amounts)
    assert isinstance(bound, LowerBound)
    assert 0 <= bound.value <= least * (1 + 1e-9)

    least = min(cost_of(labels, X[:2], **amounts) for labels in LABELLINGS)
    found = hckm.assign(X, X[:2], 5, size_min=2, **amounts)
    assert isinstance(found, Assignment)
    assert found.cost == pytest.approx(cost_of(found.labels, X[:2], **amounts))
    assert found.lower_bound <= least * (1 + 1e-9)
    assert found.cost == pytest.approx(found.lower_bound * (1 + found.gap))
    assert found.prices.shape == (2,)
    assert "demands" in amounts or found.cost == pytest.approx(least)


def test_decimal_demands_count_as_written():
    assert hckm.solve([0, 1], 1, 0.3, demands=[0.1, 0.2]).loads == pytest.approx([0.3])


def test_the_errors_of_demands():
    assert issubclass(hckm.NoSolutionFound, ValueError)
    assert not issubclass(hckm.NoSolutionFound, hckm.InfeasibleInstance)
    for name in ("InfeasibleInstance", "NoSolutionFound", "TooLarge"):
        assert getattr(errors, name) is getattr(hckm, name)
    assert errors.Unavailable is methods.Unavailable
    with pytest.raises(hckm.InfeasibleInstance) as error:
        hckm.solve(X, 8, 2, demands=DEMANDS)
    assert 2.5 in error.value.facts.values()
    with pytest.raises(ValueError, match="demands"):
        hckm.solve(X, 2, 5, demands=-DEMANDS)
    # A half is 4 modulo 6, and any sum 0 or 2. The release cannot prove that, but a later one may.
    demands = np.r_[12 * np.random.default_rng(0).integers(10**6, 10**7, 78), 6, 2]
    with pytest.raises((hckm.NoSolutionFound, hckm.InfeasibleInstance)):
        hckm.solve(np.arange(80), 2, demands.sum() // 2, demands=demands, time_limit=0.2)


def test_a_bound_for_the_callers_solution():
    solution, heard = hckm.solve(PLANE, 2, 20), []
    for start in (solution, solution.labels):
        bound = hckm.lower_bound(
            PLANE, 2, 20, start=start, gap=0.25, time_limit=None, progress=lambda *news: heard.append(news)
        )
        assert bound.cost == pytest.approx(solution.cost)
        assert bound.gap == pytest.approx(solution.cost / bound.value - 1, abs=1e-9)
        assert 0 <= bound.gap <= 0.25
    assert {(isinstance(method, str), 0 <= share <= 1) for method, share in heard} == {(True, True)}

    def interrupt(method, share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        hckm.lower_bound(PLANE, 2, 20, gap=0, time_limit=None, progress=interrupt)
    assert 0 <= caught.value.bound.value <= solution.cost


def test_the_bounds_of_the_audit():
    instance, least = hckm.Instance.create(X, 2, 4), hckm.optimum(X, 2, 4).cost
    assert bounds.optimum_in_reach(instance).cost == pytest.approx(least)
    beyond = hckm.Instance.create(np.random.default_rng(0).random((999, 9)), 9, 111)
    assert bounds.optimum_in_reach(beyond) is None
    assert 0 <= bounds.bound_with_effort(instance, 0.01).value <= least * (1 + 1e-9)
    assert 0 <= bounds.neighbor_bound(X, 2) <= hckm.optimum(X, 2, None).cost
    problem = HProblem.create([0, 1, 10], [2, 1, 1], 0, [2, 2])
    value, placement = bounds.transport_bound(problem, 0)
    assert 0 <= value <= 81 * (1 + 1e-9)
    assert placement is None or problem.transport_cost(placement) == pytest.approx(81, rel=bounds.MILP_GAP)


def test_the_estimator_with_demands_and_weights():
    both = AMOUNTS["both"]
    model = hckm.CapacitatedKMeans(2, size_min=2, size_max=5.0, random_state=0)
    labels = model.fit_predict(X, **both)
    assert labels.tolist() == model.labels_.tolist()
    centers = model.cluster_centers_
    assert model.inertia_ == pytest.approx(cost_of(labels, centers, **both))
    assert model.score(X, **both) == pytest.approx(-cost_of(model.predict(X, **both), centers, **both))
    assert model.predict(X, None, None).tolist() == model.transform(X).argmin(axis=1).tolist()
    with pytest.raises(ValueError, match="demands"):
        model.predict(X)


def test_the_estimator_keeps_float32_and_predicts_its_labels():
    points = PLANE.astype(np.float32)
    model = hckm.CapacitatedKMeans(4, size_max=10, random_state=0).fit(points)
    assert model.cluster_centers_.dtype == model.transform(points).dtype == np.float32
    assert model.predict(points).tolist() == model.labels_.tolist()


def test_pictures_of_demands_and_weights():
    labels, (first, second, third) = np.arange(8) % 2, Figure().subplots(1, 3)
    assert plot_clusters(X, labels, sample_weight=WEIGHTS, ax=first).has_data()
    assert plot_map(X, labels, sample_weight=WEIGHTS, ax=second).has_data()
    assert plot_sizes(labels, size_max=5.5, demands=DEMANDS, ax=third) is third
    assert [bar.get_height() for bar in third.containers[0]] == pytest.approx([5.5, 3.5])


def test_loading_demands_and_weights(home):
    table = load_points("mine/orders.csv", demand="kg", weight="priority")
    assert isinstance(table, LoadedPoints)
    assert (list(table.columns), table.capacity) == (["x", "y"], None)
    assert (table.demands.tolist(), table.weights.tolist()) == ([0.7, 0.6, 0.3, 0.4], [1, 3, 1, 1])
    assert all(isinstance(note, str) for note in table.notes)
    routing = load_points("mine/round.vrp")
    assert routing.points.tolist() == table.points.tolist() == [[0, 0], [0, 1], [9, 9], [9, 8]]
    assert (routing.demands.tolist(), routing.capacity) == ([7, 6, 3, 4], 10)


def test_the_manuals_method_and_refinement_pass_the_checks(mine):
    check_method(mine.cluster)
    check_refinement(mine.shake)
    check_method(mine.Lopsided())
    solution = hckm.solve(X, 2, 5, size_min=2, refine=mine.shake)
    assert solution.cost == pytest.approx(cost_of(solution.labels))
    with pytest.raises(AssertionError):
        check_method(lambda problem, seed, time_limit: np.zeros(len(problem.points), int))
    with pytest.raises(AssertionError):
        check_refinement(lambda instance, start, rng: np.zeros(instance.n_points, int))


def test_a_refinement_adds_to_the_history():
    def two_steps(instance, start, rng):
        for cut in (2, 4):
            better = Clustering.from_labels(instance.points, (np.arange(6) >= cut).astype(np.int64), 2)
            instance.clock.found(better.cost)
        return better

    solution = hckm.solve(
        [0, 1, 2, 3, 10, 11],
        2,
        None,
        km=lambda instance, rng: instance.points,
        h=lambda problem, rng: problem.sites[:, 0].argsort()[:2],
        refine=two_steps,
    )
    seconds, costs = zip(*solution.history, strict=True)
    assert costs[-2:] == pytest.approx((65.5, 5.5))
    assert list(seconds) == sorted(seconds)


def test_a_refinement_sees_demands_and_weights_and_is_held_to_them():
    seen = []

    def watch(instance, start, rng):
        seen.append(instance)
        return start.labels

    hckm.solve(X, 2, 5.5, refine=watch, **AMOUNTS["both"])
    assert (seen[0].demands.tolist(), seen[0].sample_weight.tolist()) == (list(DEMANDS), list(WEIGHTS))
    assert (seen[0].size_min.tolist(), seen[0].size_max.tolist()) == ([0, 0], [5.5, 5.5])
    with pytest.raises(ValueError, match="demand"):
        hckm.solve(range(4), 2, 6, demands=[5, 5, 1, 1], refine=lambda instance, start, rng: [0, 0, 1, 1])


@pytest.mark.parametrize("shape", [(8, 2), (3200, 768)], ids=["narrow", "embeddings"])
def test_a_users_subroutine_gets_float64_points(shape):
    class Seen(Exception):
        pass

    def km(instance, rng):
        raise Seen(instance.points)

    points = np.random.default_rng(0).normal(size=shape).astype(np.float32)
    with pytest.raises(Seen) as caught:
        hckm.solve(points, min(len(points), 80), None, km=km)
    (seen,) = caught.value.args
    assert (seen.dtype, seen.flags.writeable) == (np.float64, False)
    assert np.array_equal(seen, points)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_an_instance_and_its_changed_copies(dtype):
    points = X.astype(dtype)
    instance = hckm.Instance.create(points, 2, 5, 2)
    looser = replace(instance, size_max=np.array([6, 6]))
    assert (looser.size_min.tolist(), looser.size_max.tolist()) == ([2, 2], [6, 6])
    assert (looser.points.dtype, looser.points.tolist()) == (np.float64, points.tolist())
    assert (instance.n_points, instance.n_features, instance.n_clusters) == (8, 2, 2)
    assert (instance.demands, instance.sample_weight, instance.plain) == (None, None, True)
    assert not instance.clock.expired()
    flat = replace(instance, points=X[:6, :1])
    assert (flat.n_points, flat.n_features, flat.points.tolist()) == (6, 1, X[:6, :1].tolist())

    loaded = hckm.Instance.create(points, 2, 5.5, **AMOUNTS["both"])
    unweighted = replace(loaded, sample_weight=None)
    assert (unweighted.sample_weight, unweighted.plain) == (None, False)
    assert unweighted.loads_of(np.arange(8) % 2).tolist() == [5.5, 3.5]


@pytest.mark.parametrize("amounts", [{}, AMOUNTS["both"]], ids=["plain", "both"])
def test_lloyds_steps_from_given_centres(amounts):
    instance = hckm.Instance.create(X, 2, 5, 2, **amounts)
    found = lloyd_from(instance, X[:2], np.random.default_rng(0), Lloyd(max_iter=9))
    assert isinstance(found, Clustering)
    assert found.cost == pytest.approx(cost_of(found.labels, found.centers, **amounts))


def test_the_helpers_that_a_plug_in_may_use():
    assert checks.whole_number(3.0, "tries", 1) == 3
    assert checks.real_number(2, "step", 0, strict=True) == 2.0
    assert checks.point_array([1, 2], "sites").tolist() == [[1.0], [2.0]]
    with pytest.raises(ValueError, match="tries"):
        checks.whole_number(0, "tries", 1)
    with pytest.raises(hckm.TooLarge, match="My table"):
        checks.require_memory(2.0**70, "My table")
    with machine.thread_limit(3):
        assert machine.thread_count() == 3
    assert min(machine.core_count(), machine.available_memory(), machine.cpu_seconds()) > 0
