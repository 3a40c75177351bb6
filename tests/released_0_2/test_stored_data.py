"""Estimators, answers and results that the release stored open with the values that it stored."""

import gzip
import json
import pickle
import shutil
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import hckm
from hckm_experiments.records import load_runs, read_records, verify_record, write_compact

STORED = Path(__file__).parent / "stored"
ESTIMATORS = pickle.loads((STORED / "estimators.pickle").read_bytes())
ANSWERS = pickle.loads((STORED / "answers.pickle").read_bytes())

pytestmark = [
    pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning"),
    pytest.mark.filterwarnings("error:.*damaged"),
]


def as_written():
    """The records by key, read without hckm. A later release may restate their version."""
    loose = [path.read_bytes() for path in (STORED / "results" / "runs").glob("*.json")]
    compact = gzip.decompress((STORED / "results" / "packed.jsonl.gz").read_bytes()).splitlines()
    records = [json.loads(text) for text in loose + compact]
    return {record["key"]: {name: record[name] for name in record if name != "version"} for record in records}


def by_key(folder):
    return {record["key"]: record for record in read_records(folder)}


def assert_holds(found, written, where=""):
    """Fields may be added at any depth, but none may go or change."""
    if not isinstance(written, dict):
        assert found == written, where
        return
    for name, value in written.items():
        assert name in found, f"{where}.{name}"
        assert_holds(found[name], value, f"{where}.{name}")


def assert_has(holder, attributes):
    for path, value in attributes.items():
        np.testing.assert_equal(attrgetter(path)(holder), value, path)


def assert_has_the_released_columns(table):
    released = pd.read_csv(STORED / "load_runs.csv", index_col="key").drop(columns="version").sort_index()
    table.to_csv("found.csv", index=False)
    found = pd.read_csv("found.csv", index_col="key")[released.columns].sort_index()
    pd.testing.assert_frame_equal(found, released, check_dtype=False, rtol=1e-12)


def assert_unchanged():
    for path in filter(Path.is_file, (STORED / "results").rglob("*")):
        assert path.relative_to(STORED).read_bytes() == path.read_bytes()


def partition(labels):
    return {tuple(np.flatnonzero(labels == label)) for label in set(labels)}


@pytest.fixture
def results(home):
    return Path(shutil.copytree(STORED / "results", "results"))


@pytest.mark.parametrize("name", ESTIMATORS)
def test_a_fitted_estimator_keeps_its_fit_and_predicts(name):
    stored = ESTIMATORS[name]
    model, X, amounts = pickle.loads(stored["fitted"]), stored["points"], stored["amounts"]
    assert_has(model, stored["attributes"])
    assert_has(pickle.loads(pickle.dumps(model)), stored["attributes"])
    assert model.predict(X, **amounts).tolist() == model.labels_.tolist()
    assert model.score(X, **amounts) == pytest.approx(-model.inertia_)
    assert model.transform(X).dtype == X.dtype
    if "demands" in amounts:
        with pytest.raises(ValueError, match="demands"):
            model.predict(X)


@pytest.mark.parametrize("state", ["unfitted", "fitted"])
@pytest.mark.parametrize("name", ESTIMATORS)
def test_an_estimator_keeps_its_parameters_and_fits(name, state):
    stored = ESTIMATORS[name]
    model = pickle.loads(stored[state])
    assert "CapacitatedKMeans" in repr(model)
    for estimator in (clone(model), model):
        assert_has(estimator, stored["parameters"])
        labels = estimator.fit(stored["points"], **stored["amounts"]).labels_
        assert partition(labels) == partition(np.arange(18) // 6)


@pytest.mark.parametrize("name", ANSWERS)
def test_an_answer_keeps_its_values(name):
    answer = pickle.loads(ANSWERS[name]["pickled"])
    assert_has(answer, ANSWERS[name]["attributes"])
    assert_has(pickle.loads(pickle.dumps(answer)), ANSWERS[name]["attributes"])
    if name.startswith("solution"):
        assert isinstance(answer, hckm.Solution)
        assert "3 clusters" in str(answer)


def test_results_load_whole_and_are_left_as_they_were(results):
    records, written = by_key(results), as_written()
    statuses = {record["status"] for record in records.values()}
    assert statuses == {"ok", "error", "skipped", "no_solution_found", "infeasible_instance"}
    assert records.keys() == written.keys()
    assert_holds(records, written)
    assert_has_the_released_columns(load_runs(results))
    write_compact(list(records.values()), "archive/all.jsonl.gz")
    assert_holds(by_key("archive"), written)
    assert_unchanged()


def test_results_verify(results, mine):
    finished = [record for record in read_records(results) if record["status"] == "ok"]
    assert len(finished) == 8
    data = mine.parcels()
    own = {"points": data.points, "demands": data.demands, "sample_weight": data.sample_weight}
    for record in finished:
        given = own if record["total_demand"] else {}
        verify_record(record, **given)
        with pytest.raises(ValueError, match="cost"):
            verify_record(record | {"cost": 1.01 * record["cost"]}, **given)


@pytest.mark.usefixtures("blank_figures")
def test_results_report(results, command):
    command("hckm-report results -o report --all-versions --target 1.05 --target 1.5")
    assert set(pd.read_csv("report/runs.csv")["key"]) == set(as_written())
    assert "my own mistake" in Path("report/report.html").read_text(encoding="utf-8")
    assert set(pd.read_csv("report/figures/time_to_target.csv")["target"]) == {1.05, 1.5}
    assert Path("report/figures/anytime.csv").stat().st_size
    assert_unchanged()


@pytest.mark.usefixtures("blank_figures")
def test_chosen_runs_of_two_folders_are_compared_with_a_baseline(results, command):
    Path("other").mkdir()
    (results / "packed.jsonl.gz").rename("other/packed.jsonl.gz")
    assert set(load_runs("results", "other")["folder"]) == {"results", "other"}
    command("hckm-report results other -o both --only instance=iris --only k>=3 --baseline refine=none")
    costs = pd.read_csv("both/runs.csv").pivot(index="seed", columns="refine", values="cost")
    (row,) = pd.read_csv("both/tables/paired.csv").to_dict("records")
    assert (row["instances"], row["pairs"], row["wins"] + row["ties"], row["losses"]) == (1, 2, 1, 0)
    assert row["cost_ratio"] == pytest.approx((costs["shaking"] / costs["none"]).prod() ** 0.5)
    assert {"cost_ratio_low", "cost_ratio_high", "p_value", "p_corrected", "verdict", "time_ratio"} <= set(
        row
    )


def test_a_sweep_into_the_folder_loses_nothing(results, command):
    command("hckm-run instance=blobs n=12 k=2 references.effort=null output=results")
    records, written = by_key(results), as_written()
    assert_holds(records, written)
    (new,) = (record for key, record in records.items() if key not in written)
    assert (new["status"], new["version"] >= 2) == ("ok", True)
    assert all(set(new) >= set(record) for record in written.values())
