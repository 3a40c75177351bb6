"""Best known costs come from labels that are checked."""

import json
import re
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st

from hckm_experiments.check import main
from hckm_experiments.instances import Dataset
from hckm_experiments.instances.dataset import Problem
from hckm_experiments.records import load_runs, read_records, verify_record
from hckm_experiments.records.solutions import checked_solution
from hckm_experiments.records.verify import InvalidAnswer
from hckm_experiments.report.build import Contents
from hckm_experiments.running import sweep
from helpers.manual import follow

LINE = np.array([[0.0], [1], [2], [10], [11], [12]])
ON_FILE = ["instance=file", "instance.path=line.csv", "k=2", "size_max=3"]
QUICK = ["refine=none", "references.effort=null"]

pytestmark = pytest.mark.usefixtures("no_isolation")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("line.csv", LINE)


def swept(*overrides, **known):
    def load():
        return Dataset(LINE, k=2, size_max=3, **known)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("hckm_experiments.instances.known.tiny", lambda n, d, seed: load())
        return sweep(["instance=tiny", "k=2", "n=6", *QUICK, *overrides], "out")


def test_an_instance_s_labels_give_its_known_cost_for_as_long_as_they_solve_it(capsys):
    assert swept("size_max=3,4", known_labels=[7, 7, 7, 3, 3, 3]).ok
    assert swept("k=3", known_labels=[0, 0, 0, 1, 1, 1]).ok
    runs = load_runs("out").sort_values("k")
    assert runs[["known_cost", "known_cost_verified"]].values.tolist()[:2] == [[4, True]] * 2
    assert np.isnan(runs["known_cost"].iloc[2])
    assert "known_labels are not used" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("known", "cause"),
    [
        ({"known_labels": [0, 0, 0, 0, 1, 1]}, "Cluster 0 has 4 points"),
        ({"known_labels": [0, 1]}, "6 points"),
        ({"known_labels": [0, 0, 0, 1, 1, 1], "known_cost": 3.2}, "claimed is 3.2, but the labels cost 4"),
    ],
)
def test_wrong_labels_fail_the_instance_with_the_reason(known, cause):
    summary = swept(**known)
    assert summary.counts == {"error": 1}
    assert cause in str(summary)


def test_a_sweep_warns_of_a_number_that_no_run_comes_near(capsys):
    swept(known_cost=3.2)
    assert "known_cost 3.2 of tiny at k = 2 is unverified" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", "1\n1\n1\n2\n2\n2\n"),
        ("a.txt", "0 0 0 1 1 1"),
        ("a.csv", "group\n" + "0\n" * 3 + "1\n" * 3),
        ("a.csv", "x,cluster\n" + "5,0\n" * 3 + "6,1\n" * 3),
        ("a.json", "[0, 0, 0, 1, 1, 1]"),
        ("a.json", json.dumps({"labels": list("aaabbb")})),
    ],
)
def test_labels_are_read_in_the_usual_forms(capsys, name, content):
    Path(name).write_text(content)
    main([name, *ON_FILE])
    assert "meet the limits, and cost 4." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "arguments", "code", "cause"),
    [
        ("0 0 0 0 1 1", ON_FILE, 1, "Cluster 0 has 4 points"),
        ("0 0 1 1 2 2", ON_FILE, 1, "name 3 clusters"),
        ("0 0 1 1", ON_FILE, 1, "6 points"),
        ("0 0 0 1 1 1.5", ON_FILE, 1, "point 6 is 1.5"),
        ("a,b\n" + "0,1\n" * 6, ON_FILE, 2, "several columns"),
        ("label,cluster\n" + "0,a\n" * 3 + "1,b\n" * 3, ON_FILE, 2, "column 'cluster'.*JSON list"),
        ("0\n0\n0\n0\n1\n1\n1", ON_FILE, 1, "first row is a header"),
        ("0 0 0 1 1 1", [], 2, "Name the instance"),
        ("0 0 0 1 1 1", [*ON_FILE, "+size_mx=3"], 2, "mean size_max"),
    ],
)
def test_what_is_no_solution_is_refused_and_not_stored(capsys, content, arguments, code, cause):
    Path("a.txt").write_text(content)
    with pytest.raises(SystemExit, match=str(code)):
        main(["a.txt", *arguments, "--add", "out"])
    assert re.search(cause, capsys.readouterr().err)
    assert not Path("out").exists()


def test_an_added_solution_rates_the_runs_and_is_no_run_itself():
    on_wine = ["instance=wine", "k=6"]
    (best,) = sweep([*on_wine, "references.effort=null", "keep_labels=true"], "theirs").records
    sweep([*on_wine, *QUICK], "out")
    main([str(best), *on_wine, "--add", "out"])
    (run,) = Contents(Path("out")).runs.to_dict("records")
    assert run["ratio"] == pytest.approx(run["cost"] / json.loads(best.read_text())["cost"])
    assert run["ratio"] > 1
    assert run["best_known_verified"]
    verify_record(next(record for record in read_records("out") if record["status"] == "given"))


@given(st.lists(st.tuples(*[st.integers(1, 4)] * 3), min_size=1, max_size=4))
def test_labels_fit_unequal_limits_exactly_if_some_order_of_the_clusters_does(clusters):
    sizes, lower, upper = np.array([(size, *sorted(ends)) for size, *ends in clusters]).T
    points = np.arange(sizes.sum(), dtype=float)[:, None]
    problem = Problem(points, len(sizes), lower.tolist(), upper.tolist(), 1, Dataset(points))
    labels = np.arange(len(sizes)).repeat(sizes)
    if any(((lower <= order) & (order <= upper)).all() for order in permutations(sizes)):
        found = np.bincount(checked_solution(labels, problem).labels)
        assert ((lower <= found) & (found <= upper)).all()
    else:
        with pytest.raises(InvalidAnswer):
            checked_solution(labels, problem)


def test_the_page_on_known_solutions(monkeypatch):
    follow("known-solutions.md", monkeypatch)
    assert [record["known_cost"] for record in read_records("out")] == [pytest.approx(89.2974)]


def test_the_exact_solver_records_its_bound_and_other_runs_share_it():
    sweep(["instance=tiny", "method=optimum,algorithm1", "refine=none", "references.effort=null"], "out")
    runs = load_runs("out").set_index("method")
    assert runs["proved_bound"].isna().to_dict() == {"optimum": False, "algorithm1": True}
    assert runs["best_bound"].tolist() == pytest.approx([runs["cost"]["optimum"]] * 2)
    assert set(runs["reference_kind"]) == {"near_optimum"}
