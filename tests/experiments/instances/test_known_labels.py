"""The stored solutions of the published instances. Those whose data is at hand are checked on it."""

import os
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
import yaml
from sklearn.datasets import load_breast_cancer

from hckm_experiments.instances import planar, published, solutions
from hckm_experiments.instances.build import build_problem
from hckm_experiments.instances.dataset import Dataset
from hckm_experiments.records import load_runs, read_records
from hckm_experiments.records.solutions import known_fields
from hckm_experiments.running import sweep
from hckm_experiments.study.known_labels import improve_labels

RESULTS = Path(__file__).parents[3] / "results"
STORED = sorted(path.stem for path in solutions.FOLDER.iterdir())
OPTIONS = {
    path.name.removesuffix(".yaml"): yaml.safe_load(path.read_text())
    for path in (files("hckm_conf") / "instance").iterdir()
    if path.name.startswith(tuple(f"{family}_" for family in solutions.FAMILIES.values()))
}
PUBLISHED = {name: config for name, config in OPTIONS.items() if "folder" in config}
# The suite's fixtures may clear these.
FOLDERS = {
    f"${{{name}_dir}}": os.environ.get(f"HCKM_{name.upper()}_DIR") for name in solutions.FAMILIES.values()
}


def cost_of(points, labels):
    return sum(np.square(points[labels == j] - points[labels == j].mean(axis=0)).sum() for j in set(labels))


@pytest.fixture(scope="module")
def committed():
    """What the study knows of each instance as it was published."""
    parts = ("comparison", "medians", "proofs", "demands", "many_clusters", "unequal_limits")
    runs = load_runs(*(RESULTS / f"{part}.jsonl.gz" for part in parts))
    groups = runs.groupby(runs["instance"] + "_k" + runs["k"].astype(str))
    return groups.agg({"n": "first", "best_known": "min", "best_bound": "max"})


def test_every_published_instance_has_labels():
    cases = {f"planar_{name}_k{k}" for name in planar.catalogue() for k in planar.published_seconds(name)}
    assert len(cases) == 40
    assert cases <= set(STORED)
    assert {name for name in PUBLISHED if "planar" not in name} <= {
        name.rpartition("_")[0] for name in STORED
    }


@pytest.mark.parametrize("name", STORED)
def test_the_labels_solve_their_instance_at_the_least_cost_that_the_study_knows(name, committed):
    option, _, k = name.rpartition("_k")
    config = PUBLISHED[option] | ({"k": int(k)} if "k" in PUBLISHED[option] else {})
    labels = solutions.stored_labels(config, int(k))
    assert set(labels) == set(range(int(k)))
    assert name not in committed.index or len(labels) == committed["n"][name]
    if folder := FOLDERS[config["folder"]]:
        fields, notes = known_fields(problem := build_problem(config | {"folder": folder}))
        assert (fields["known_cost_verified"], notes) == (True, [])
        if not problem.measure:
            assert fields["known_cost"] == pytest.approx(cost_of(problem.points, labels))
        if name in committed.index:
            assert fields["known_cost"] == pytest.approx(committed["best_known"][name], rel=2e-9)


def test_those_of_the_breast_cancer_data_that_scikit_learn_ships(committed):
    labels = solutions.stored_labels(PUBLISHED["balanced_breast_cancer"], 2)
    assert sorted(np.bincount(labels)) == [284, 285]
    cost = cost_of(load_breast_cancer().data, labels)
    assert cost == pytest.approx(committed["best_known"]["balanced_breast_cancer_k2"])


def test_a_run_is_rated_against_them_unless_its_instance_is_changed(monkeypatch):
    data = Dataset(load_breast_cancer().data, 2, 285, 284, known_cost=1.0)
    monkeypatch.setattr(published, "load", lambda name, folder=None: data)
    config = {"_target_": "hckm_experiments.instances.published.load", "name": "breast_cancer"}
    fields = known_fields(build_problem(config))[0]
    assert fields == {"known_cost": pytest.approx(1.3752439e8), "known_cost_verified": True}
    assert known_fields(build_problem(config | {"size_max": 400}))[0]["known_cost"] is None


@pytest.mark.parametrize(
    "extra", ["keep_labels=true references.effort=null", "references.effort=null", "h=greedy"]
)
def test_only_a_better_solution_replaces_the_stored_one(extra, tmp_path, monkeypatch):
    monkeypatch.setitem(solutions.FAMILIES, "real.table", "table")
    (folder := tmp_path / "labels").mkdir()
    (path := folder / "table_iris_k3.txt").write_text("0 1 2 " * 50)
    out = tmp_path / "out"
    sweep(["instance=iris", "refine=none", *extra.split()], out)
    (record,) = read_records(out)
    monkeypatch.setattr("hckm_experiments.study.known_labels.build_problem", unaltered)
    assert improve_labels(out, folder) == [path.name]
    found = cost_of(unaltered(record["config"]["instance"]).points, np.loadtxt(path))
    assert found == pytest.approx(record["strong_cost"] or record["cost"])
    assert improve_labels(out, folder) == []


def unaltered(config):
    return replace(build_problem(config), altered=False)
