"""A user's method is one callable, and a budget gives it the time of any other."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import hckm
from hckm import clock
from hckm_experiments.baselines import KMeansPPRefine
from hckm_experiments.instances.build import build_problem
from hckm_experiments.methods.building import build_method
from hckm_experiments.records import read_records, verify_record
from hckm_experiments.records.schema import cost_by
from hckm_experiments.records.verify import InvalidAnswer, broken_limit, cost_of, scored
from hckm_experiments.running import sweep
from hckm_experiments.running.worker import execute, restarts
from hckm_experiments.study.agreement import compare
from helpers.sweeping import SMALL

HERE = "helpers.own_methods"
LINE = {"_target_": "hckm_experiments.instances.known.listed", "points": [[0], [1], [5], [7], [8], [20]]}
PROBLEM = build_problem(LINE | {"k": 2, "size_max": [2, 4]})

pytestmark = pytest.mark.usefixtures("no_isolation")


def swept(tmp_path, target, *overrides):
    (tmp_path / "method").mkdir(exist_ok=True)
    (tmp_path / "method/mine.yaml").write_text(f"_target_: {HERE}.{target}\n")
    settings = [entry for entry in SMALL if not entry.startswith("refine")]
    sweep([*settings, "method=mine", "keep_labels=true", *overrides], tmp_path / "out", config_dir=tmp_path)
    return read_records(tmp_path / "out")


@pytest.mark.parametrize(
    "target", ["dealt", "dealt\n_partial_: true", "Dealt", "dealer", "dealt\nform: list"]
)
def test_a_function_a_class_or_a_factory_returns_bare_labels(tmp_path, target):
    (record,) = swept(tmp_path, target)
    assert (record["status"], record["restarts"], record["n_iter"]) == ("ok", 1, None)
    assert record["history"] == [[record["seconds"], record["cost"]]]
    assert list(record["plugins"]) == [f"{HERE}.{target.split()[0]}"]
    verify_record(record)


@pytest.mark.parametrize(
    ("target", "status", "cause"),
    [
        ("dealt\nform: nothing", "invalid_answer", "60 integer labels, got NoneType"),
        ("dealt\nform: pair", "invalid_answer", "60 integer labels, got tuple"),
        ("dealt\nform: floats", "invalid_answer", "shape (60,) of float64"),
        ("dealt\nfrom: list", "error", "unexpected keyword argument 'from'"),
        ("forgets_the_limit", "error", "cannot be called as method(problem, seed, time_limit)"),
        ("rescaled", "invalid_answer", "return only the labels"),
        ("absent", "error", "absent"),
    ],
)
def test_a_slip_is_named(tmp_path, target, status, cause):
    (record,) = swept(tmp_path, target)
    assert record["status"] == status
    assert cause in record["cause"]


def test_a_plain_function_serves_as_a_subroutine():
    config = {"_target_": "hckm_experiments.methods.Algorithm1", "h": "greedy", "refine": "none"}
    method = build_method(config | {"km": {"_target_": f"{HERE}.first_points", "count": 3}})
    assert len(method(PROBLEM, 0, None).representing_set.sites) == 3


class Scripted:
    """Each call takes one second of a made-up clock, fills the same array, and uses up its limits."""

    def __init__(self, monkeypatch, *answers):
        self.answers, self.calls, self.labels = answers, [], np.zeros(6, int)
        monkeypatch.setattr(restarts, "perf_counter", lambda: float(len(self.calls)))

    def __call__(self, problem, seed, time_limit):
        self.labels[:] = self.answers[len(self.calls) % len(self.answers)]
        self.calls.append((seed, time_limit, problem.size_max.pop()))
        return self.labels


def test_restarts_use_the_budget_and_keep_the_best(monkeypatch):
    poor, fair, good = [0, 1, 1, 1, 1, 0], [1, 1, 0, 0, 1, 1], [0, 0, 1, 1, 1, 1]
    costs = [cost_of(PROBLEM.points, np.array(labels)) for labels in (poor, fair, good)]
    assert costs[1] > costs[0] > costs[2]
    method = Scripted(monkeypatch, poor, fair, good, poor)
    outcome = restarts.restart(method, PROBLEM, 7, 3.0, budget=3.5)
    seeds, limits, capacities = zip(*method.calls, strict=True)
    assert (seeds[0], limits, capacities) == (7, (3, 2.5, 1.5, 0.5), (4,) * 4)
    assert (outcome.restarts, outcome.returned.labels.tolist()) == (4, good)
    assert outcome.history(4, costs[2]) == [(1, costs[0]), (3, costs[2])]

    other = Scripted(monkeypatch, good)
    restarts.restart(other, PROBLEM, 8, None, budget=4)
    assert len({seed for seed, *_ in method.calls + other.calls}) == 8


def test_any_start_outside_the_limits_fails_the_run(monkeypatch):
    method = Scripted(monkeypatch, [0, 0, 1, 1, 1, 1], [0, 1, 0, 1, 0, 1])
    with pytest.raises(InvalidAnswer, match=r"Cluster 0 has 3 points.*start 2"):
        restarts.restart(method, PROBLEM, 0, None, budget=9)


def test_a_long_history_is_thinned_but_never_flatters():
    moments = [(1 + step / 1000, 5000.0 - step) for step in range(4000)]
    history = restarts.Outcome(None, 1, moments).history(9, moments[-1][1])
    assert (history[0], history[-1]) == (moments[0], moments[-1])
    assert set(history) <= set(moments)
    assert 100 < len(history) < 200
    assert cost_by(restarts.Outcome(None, 1, moments).history(9, moments[-1][1], 3.0005), 3.0005) == 3000


@pytest.mark.parametrize(("budget", "start"), [(0.5, None), (2.5, 0), (3, 2)])
def test_a_method_that_overruns_its_budget_has_the_cost_that_it_had_by_then(monkeypatch, budget, start):
    answers = [0, 1, 1, 1, 1, 0], [1, 1, 0, 0, 1, 1], [0, 0, 1, 1, 1, 1]
    outcome = restarts.restart(Scripted(monkeypatch, *answers), PROBLEM, 0, None, budget)
    history = outcome.history(outcome.restarts, cost_of(PROBLEM.points, outcome.returned.labels), budget)
    expected = None if start is None else cost_of(PROBLEM.points, np.array(answers[start]))
    assert cost_by(history, budget) == expected


@pytest.mark.parametrize("refine", ["none", "lloyd", "auto"])
@pytest.mark.parametrize("kind", ["plain", "demands", "power", "points", "table"])
def test_the_control_runs_neither_subroutine_on_any_kind_of_instance(kind, refine):
    points = np.random.default_rng(0).random((30, 2))
    table = np.linalg.norm(points[:, None] - points[:9], axis=2)
    options = {
        "demands": {"demands": 1.0 + np.arange(30) % 3, "size_max": 21},
        "power": {"power": 1},
        "points": {"facilities": "points"},
        "table": {"points": np.where(table > 0.9, np.inf, table), "metric": "precomputed"},
    }
    problem = replace(PROBLEM, **{"points": points, "k": 3, "size_max": 11} | options.get(kind, {}))
    found = KMeansPPRefine(refine)(problem, 0, None)
    assert broken_limit(found.labels, problem) is None
    assert found.cost == pytest.approx(scored(problem, found.labels, found.facilities)[0])
    assert set(found.costs) == {"partition", "update", "refine"}
    assert (found.plan["refine"] == "NoRefinement") == (refine == "none")


def test_the_control_runs_once_for_each_refinement(tmp_path):
    sweep([*SMALL, "method=kmeanspp_refine", "h=greedy,swap", "refine=none,lloyd"], tmp_path)
    assert sorted((each["h"], each["refine"]) for each in read_records(tmp_path)) == [
        (None, "lloyd"),
        (None, "none"),
    ]


def test_a_budget_in_a_sweep(tmp_path, monkeypatch):
    """The clock here advances by half a millisecond each time it is read."""
    ticks = itertools.count(step=2**-11)
    for module in (clock, execute, restarts):
        monkeypatch.setattr(module, "perf_counter", lambda: next(ticks))
    settings = ["instance=uniform", "n=200", "k=8", "references.effort=null", "budget=0.2"]
    assert sweep([*settings, "method=algorithm1,kmeanspp_lloyd", "refine=none,search"], tmp_path).ok
    records = {record["refine"]: record for record in read_records(tmp_path)}
    assert records["search"]["restarts"] <= 2 < min(records[name]["restarts"] for name in ("none", None))
    for record in records.values():
        times, costs = np.transpose(record["history"])
        assert record["seconds"] >= record["budget"] == 0.2
        assert 0 < times[0] < times[-1] <= record["seconds"]
        assert (np.diff(times) >= 0).all()
        assert (np.diff(costs) < 0).all()
        assert costs[-1] == record["cost"] <= record["cost_at_budget"] == costs[times <= 0.2].min()
    once = hckm.solve(build_problem(records["none"]["config"]["instance"]).points, 8, 28, refine="none")
    assert records["none"]["history"][0][1] == pytest.approx(once.cost)
    assert compare(records.values(), [*records.values()]).cut_short == 3


@pytest.mark.parametrize(("budget", "message"), [(0, "above 0"), ("soon", "'soon'"), (3600, "Raise timeout")])
def test_a_bad_budget_runs_nothing(tmp_path, budget, message):
    with pytest.raises(ValueError, match=f"budget.*{message}"):
        sweep([f"budget={budget}"], tmp_path)
