"""hckm-reproduce from end to end, with a small study in place of the built-in ones."""

import json
from unittest.mock import create_autospec

import numpy as np
import pandas as pd
import pytest

import hckm
from hckm_experiments import worst_case
from hckm_experiments.records import read_records
from hckm_experiments.report import build
from hckm_experiments.reproduce import main
from hckm_experiments.study import checkout, plan
from helpers.reporting import folder_of, run

SWEEP = "instance=blobs n=40 k=2 refine=none references.effort=null seeds=2"
STUDIES = {
    "full": "parts: [pairs, worst_cases]",
    "pairs": f"sweeps: [{SWEEP}]",
    "worst_cases": "searches: {worst_one: {km: kmeanspp, h: greedy, evaluations: 20, max_points: 8}}",
}


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """The working directory is a checkout with one retired part."""
    for name, text in {
        "hckm/pipeline.py": "",
        **{f"conf/study/{n}.yaml": t for n, t in STUDIES.items()},
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    folder_of([run()], tmp_path / "results", "retired")
    monkeypatch.setattr(plan, "_builtin_folder", lambda: tmp_path / "conf" / "study")
    monkeypatch.setattr(build, "_images", lambda plot, look: {"png": b"", "pdf": b""})
    monkeypatch.chdir(tmp_path)
    return tmp_path


def outside_out(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if path.relative_to(folder).parts[0] != "out"}


def test_full_rewrites_the_results_and_resumes_and_a_part_only_compares(clone, capsys, monkeypatch):
    main(["full"])
    assert sorted(path.name for path in clone.glob("results/*.gz")) == [
        "pairs.jsonl.gz",
        "worst_cases.jsonl.gz",
    ]
    assert (clone / "paper_figures" / "frontier.csv").is_file()
    found = json.loads((clone / "results" / "worst_cases" / "worst_one.json").read_text())
    assert pd.read_csv(clone / "results" / "tables" / "worst_cases.csv")["ratio"][0] == pytest.approx(
        found["ratio"]
    )
    committed = outside_out(clone)

    monkeypatch.setattr(worst_case, "search", create_autospec(worst_case.search, side_effect=AssertionError))
    main(["full"])
    # Equal bytes mean equal timings, so nothing ran again.
    assert outside_out(clone) == committed
    assert "3 of 3 costs agree" in capsys.readouterr().out

    main(["pairs"])
    assert outside_out(clone) == committed
    said = capsys.readouterr().out
    assert "2 of 2 costs agree" in said
    assert all(
        str(next(clone.glob(f"out/pairs/*/{name}")).relative_to(clone)) in said
        for name in ("pairs.md", "frontier.png")
    )


def test_a_failed_run_leaves_the_committed_results_alone(clone, capsys):
    (clone / "conf" / "study" / "full.yaml").write_text(
        "sweeps: [instance=file instance.path=absent.csv k=2]"
    )
    before = outside_out(clone)
    with pytest.raises(SystemExit, match="1"):
        main(["full"])
    assert outside_out(clone) == before
    assert "left as they were" in capsys.readouterr().out
    assert [record["status"] for record in read_records(clone / "out" / "full")] == ["error"]


@pytest.mark.parametrize(
    ("arguments", "cause"), [(["quack"], "no study 'quack'"), (["full", "-o", "results"], "committed")]
)
def test_bad_input_runs_nothing(clone, capsys, arguments, cause):
    before = outside_out(clone)
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert cause in capsys.readouterr().err
    assert outside_out(clone) == before


def test_outside_a_checkout_it_draws_the_papers_figures_and_has_nothing_to_compare(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(checkout, "_SOURCE", tmp_path)
    monkeypatch.chdir(tmp_path)
    main(["illustration"])
    assert "No committed results are at hand" in capsys.readouterr().out
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    rows = pd.read_csv(tmp_path / "out" / "illustration" / "figures" / "h_distance.csv")
    p, q, sites = (rows.loc[rows["role"] == role, ["x", "y"]].to_numpy() for role in ("x_p", "x_q", "site"))
    assert np.count_nonzero(rows["leg"] > 0) == 3
    assert rows["leg"].sum() == pytest.approx(hckm.h_distance(p[0], q[0], sites))


@pytest.mark.parametrize("folder", ["results", "out/full"])
@pytest.mark.filterwarnings("ignore:.*newer hckm")
@pytest.mark.usefixtures("no_isolation")
def test_records_of_a_newer_hckm_are_not_replaced(clone, capsys, folder):
    (clone / "conf" / "study" / "full.yaml").write_text("parts: [pairs]")
    path = folder_of([run(version=99)], clone / folder, "pairs") / "pairs.jsonl.gz"
    before = path.read_bytes()
    with pytest.raises(SystemExit, match="2"):
        main(["full"])
    assert "newer hckm, in version 99" in capsys.readouterr().err
    assert path.read_bytes() == before
