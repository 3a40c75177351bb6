"""A reference is computed once, whoever asks, and a cache can never change its value."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import hckm
from hckm.hmetric import HProblem, Milp
from hckm_experiments.references import denominators
from hckm_experiments.references.denominators import references_for

LINE = np.array([0.0, 1, 2, 3, 20, 21])


@pytest.fixture
def computed(monkeypatch):
    """The instances whose reference has been computed rather than read."""
    calls, real = [], denominators.optimum_in_reach

    def counting(instance, most_work):
        calls.append(instance)
        time.sleep(0.02)  # lets a second worker arrive in the meantime
        return real(instance, most_work)

    monkeypatch.setattr(denominators, "optimum_in_reach", counting)
    return calls


def cloud(size_max=14):
    return hckm.Instance.create(np.random.default_rng(0).normal(size=(40, 3)), 3, size_max)


def test_optima_where_they_are_in_reach():
    found = references_for(hckm.Instance.create(LINE, 2, 3), None)
    assert (found.capacitated.kind, found.capacitated.value) == ("optimum", pytest.approx(620 / 3))
    assert (found.kmeans.kind, found.kmeans.value) == ("optimum", pytest.approx(5.5))


def test_bounds_elsewhere_are_repeatable_and_grow_with_the_effort():
    instant, found = references_for(cloud(), None, 0), references_for(cloud(), None, 0.3)
    assert found.capacitated.kind == "lower_bound"
    assert instant.capacitated.value < found.kmeans.value <= found.capacitated.value
    assert found.capacitated.value <= hckm.solve(cloud().points, 3, 14).cost
    assert references_for(cloud(), None, 0.3) == found


def test_a_reference_holds_a_solution_as_good_as_the_default_solver_s_at_no_effort():
    points = np.random.default_rng(0).random((300, 2))
    found = references_for(hckm.Instance.create(points, 14, 23, 20), None, 0)
    for reference, lower, upper in ((found.capacitated, 20, 23), (found.kmeans, 1, 300)):
        clusters = [points[np.equal(reference.solution, j)] for j in range(14)]
        assert all(lower <= len(cluster) <= upper for cluster in clusters)
        assert reference.cost == pytest.approx(sum(len(each) * each.var(axis=0).sum() for each in clusters))
        assert 0 < reference.value < reference.cost <= hckm.solve(points, 14, upper, size_min=lower).cost


def test_an_edit_to_the_bounds_at_any_depth_retires_the_cache(tmp_path, monkeypatch, computed):
    for number, edited in enumerate(["bounds/deep/new.py", "cli/new.py", "bounds/deep/other.py"]):
        package = tmp_path / f"copy{number}"
        for name in {"bounds/deep/new.py", edited}:
            (package / name).parent.mkdir(parents=True, exist_ok=True)
            (package / name).write_text("x = 1")
        monkeypatch.setattr(hckm, "__file__", str(package / "__init__.py"))
        references_for(hckm.Instance.create(LINE, 2, 3), tmp_path / "cache")
        assert len(computed) == [2, 2, 4][number]


def test_computed_once_for_each_content(tmp_path, computed):
    first = references_for(cloud(), tmp_path, 0)
    assert references_for(cloud(), tmp_path, 0) == first
    assert len(computed) == 2
    references_for(cloud(size_max=15), tmp_path, 0)
    assert len(computed) == 3  # The k-means reference is shared.
    references_for(hckm.Instance.create(cloud().points.reshape(30, 4), 3, 14), tmp_path, 0)
    assert len(computed) == 5


def test_concurrent_workers_wait_for_the_first(tmp_path, computed):
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: references_for(cloud(), tmp_path / "new", 0), range(4)))
    assert len(computed) == 2
    assert found == found[:1] * 4


@pytest.mark.parametrize(
    "damage",
    [lambda text: text[:20], lambda text: "[]", lambda text: text.replace('"value": ', '"value": 9')],
    ids=["cut short", "other JSON", "changed value"],
)
def test_a_damaged_file_is_named_and_computed_again(tmp_path, caplog, damage):
    first = references_for(cloud(), tmp_path, 0)
    path = next(tmp_path.glob("*.json"))
    intact = path.read_text()
    path.write_text(damage(intact))
    assert references_for(cloud(), tmp_path, 0) == first
    assert path.name in caplog.text
    assert path.read_text() == intact


def test_the_h_optimum_is_exact_and_cached(tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    problem = HProblem.create(rng.random((20, 2)), np.full(20, 5), np.ones(7, int), np.full(7, 16))
    found = references_for(cloud(), tmp_path, 0.2)
    transport = found.transport(problem)
    assert transport.kind == "optimum"
    assert transport.value == pytest.approx(problem.transport_cost(Milp()(problem, rng).sites))
    monkeypatch.delattr(denominators, "transport_bound")
    assert found.transport(problem) == transport


def test_a_bad_effort_is_named():
    with pytest.raises(ValueError, match=r"effort.*-1"):
        references_for(cloud(), None, -1)


def test_without_factors_only_the_instance_itself_gets_the_effort():
    found = references_for(cloud(), None, 0.3, factors=False)
    assert found.kmeans == references_for(cloud(), None, 0).kmeans
    assert found.capacitated.value > references_for(cloud(), None, 0).capacitated.value
