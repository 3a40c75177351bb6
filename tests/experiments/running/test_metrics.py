"""Sweeps over powers and facilities: their records, audits and report."""

import hashlib
from importlib.resources import files

import numpy as np
import pytest

from hckm_experiments import worst_case
from hckm_experiments.instances import medians
from hckm_experiments.instances.build import build_problem
from hckm_experiments.records import load_runs, read_records, verify_record
from hckm_experiments.records.verify import InvalidAnswer, scored
from hckm_experiments.report.build import write_report
from hckm_experiments.running import sweep

pytestmark = pytest.mark.usefixtures("no_isolation")
TOY = b"5 2\n0 0 9 4\n1 1 9 4\n0 3 9 4\n9 9 9 1\n9 7 9 1\n"


def test_each_power_has_its_own_optimum_audit_and_place_in_the_report(tmp_path):
    sweep(
        ["instance=tiny", "n=10", "power=1,2,3", "km=hsu", "h=enumerate", "keep_labels=true", "seeds=2"],
        tmp_path,
    )
    runs = load_runs(tmp_path)
    assert set(runs["status"]) == {"ok"}
    assert runs.groupby("power")["optimum"].first().nunique() == runs["instance_id"].nunique() == 3
    assert (runs["audit.inequalities.minkowski.left"].notna() == (runs["power"] != 2)).all()
    assert (runs["audit.inequalities.lemma7.left"].notna() == (runs["power"] == 2)).all()
    for record in read_records(tmp_path):
        verify_record(record)
    write_report(tmp_path)
    assert (tmp_path / "tables" / "powers.csv").read_text().count("\n") == 4
    assert "power=3" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_baselines_for_squares_are_skipped(tmp_path):
    methods = "method=algorithm1,kmeanspp_lloyd,sklearn_kmeans"
    sweep(["instance=blobs", "n=60", "k=3", "facilities=points", methods, "references.effort=0.3"], tmp_path)
    runs = load_runs(tmp_path).set_index("method")
    assert runs["status"].to_dict() == {
        "algorithm1": "ok",
        "kmeanspp_lloyd": "ok",
        "sklearn_kmeans": "skipped",
    }
    assert 1 <= runs.loc["algorithm1", "ratio"] < 1.1


@pytest.fixture
def toy(tmp_path, monkeypatch):
    (tmp_path / "toy.txt").write_bytes(TOY)
    entry = {
        "file": "group1/toy.txt",
        "distance": "truncated",
        "published_cost": "10",
        "published_seconds": "1",
    }
    monkeypatch.setattr(
        medians, "catalogue", lambda: {"toy": entry | {"sha256": hashlib.sha256(TOY).hexdigest()}}
    )
    return {"_target_": "hckm_experiments.instances.medians.load", "name": "toy", "folder": tmp_path}


def test_a_published_instance_is_a_table_with_its_credit(toy, tmp_path):
    problem = build_problem(toy)
    assert (problem.points[0].tolist(), problem.k, problem.size_max) == ([0, 1, 3, 12, 11], 2, 9)
    assert "Osman and Christofides" in problem.source.credit
    assert (problem.source.published_cost, build_problem(toy | {"power": 2}).source.published_cost) == (
        10,
        None,
    )
    assert build_problem(toy | {"n": 4}).points.shape == (4, 4)
    sweep(
        ["instance=medians_cpmp01", "instance.name=toy", f"medians_dir={tmp_path}", "keep_labels=true"],
        tmp_path / "out",
    )
    (record,) = read_records(tmp_path / "out")
    assert (record["cost"], record["optimum"], record["metric"], len(record["chosen"])) == (
        12,
        12,
        "precomputed",
        2,
    )
    verify_record(record, problem.points, demands=problem.demands)


def test_facilities_that_break_a_rule_are_no_answer(toy):
    problem, labels = build_problem(toy), np.array([0, 0, 1, 1, 1])
    assert scored(problem, labels)[0] == 12 < scored(problem, labels, [0, 2])[0]
    for chosen, cause in (([0, 1], "not in that cluster"), ([0, 0], "2 different facilities")):
        with pytest.raises(InvalidAnswer, match=cause):
            scored(problem, labels, chosen)


def test_every_published_instance_is_an_option():
    assert len(medians.catalogue()) == 46
    assert all(
        (files("hckm_conf") / "instance" / f"medians_{name}.yaml").is_file() for name in medians.catalogue()
    )


def test_a_worst_case_for_the_median_runs_again(tmp_path):
    case = worst_case.search(
        "kmeanspp", "enumerate", power=1, evaluations=60, max_points=9, stage="partition"
    )
    assert 1 <= case.ratio <= case.sharper_bound
    sweep(worst_case.store(case, tmp_path), tmp_path / "out", config_dir=tmp_path)
    (record,) = read_records(tmp_path / "out")
    assert (record["power"], record["costs"]["partition"] / record["optimum"]) == (
        1,
        pytest.approx(case.ratio),
    )
