"""Nothing that finished may be lost, and no history of a folder may show in its records."""

import json
import os
import shutil
import subprocess
import sys
import time

import psutil
import pytest

from hckm_experiments.records import read_records
from hckm_experiments.running import sweep
from helpers.sweeping import GATED, HCKM_RUN, SMALL, files_without_timings, is_alive

# Ratios to the best known cost are the ones that could depend on the order of the runs.
SWEEP = [*SMALL, GATED, "h=greedy,swap", "seeds=20", "threads=1"]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    output = tmp_path_factory.mktemp("unbroken")
    assert sweep(SWEEP, output).counts == {"ok": 40}
    return output


def start(folder):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    return psutil.Popen(
        [*HCKM_RUN, "-m", *SWEEP], cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    )


def test_the_files_hold_the_final_best_known_ratio(unbroken):
    records = files_without_timings(unbroken).values()
    best = min(record["cost"] for record in records)
    assert {(record["reference_kind"], record["reference"]) for record in records} == {("best_known", best)}
    assert max(record["ratio"] for record in records) > 1


def test_a_killed_sweep_resumed_by_two_at_once_equals_an_unbroken_one(unbroken, tmp_path):
    (tmp_path / "hold-19").touch()  # However late the kill comes, the sweep has not finished.
    killed = start(tmp_path)
    while len(list(tmp_path.glob("out/runs/*.json"))) < 3:
        assert killed.poll() is None
        time.sleep(0.002)
    workers = killed.children()
    killed.kill()
    killed.communicate()
    (tmp_path / "hold-19").unlink()
    survivors = {path: path.read_text() for path in tmp_path.glob("out/runs/*.json")}
    seconds = {record["key"]: record["seconds"] for record in read_records(tmp_path / "out")}
    assert 3 <= len(survivors) == len(seconds) < 40

    sweeps = [start(tmp_path), start(tmp_path)]
    summaries = [process.communicate()[0] for process in sweeps]
    assert [process.returncode for process in sweeps] == [0, 0]
    assert all("40 runs: 40 ok" in summary for summary in summaries)
    assert files_without_timings(tmp_path / "out") == files_without_timings(unbroken)
    assert seconds.items() <= {(r["key"], r["seconds"]) for r in read_records(tmp_path / "out")}
    assert workers
    assert not any(is_alive(worker.pid) for worker in workers)


@pytest.mark.usefixtures("no_isolation")
def test_damaged_records_are_named_and_run_again(unbroken, tmp_path):
    shutil.copytree(unbroken / "runs", tmp_path / "runs")
    cut, empty, swapped, intact = sorted(tmp_path.glob("runs/*.json"))[:4]
    cut.write_text(cut.read_text()[:200])
    empty.write_text("{}")
    swapped.write_text(intact.read_text())
    summary = str(sweep(SWEEP, tmp_path))
    assert [path.name in summary for path in (cut, empty, swapped, intact)] == [True, True, True, False]
    assert "37 had finished before" in summary
    assert files_without_timings(tmp_path) == files_without_timings(unbroken)


@pytest.mark.parametrize("wish", ["force=true", "keep_labels=true"])
@pytest.mark.usefixtures("no_isolation")
def test_force_or_a_wish_for_labels_runs_a_finished_run_again(unbroken, tmp_path, wish):
    shutil.copytree(unbroken / "runs", tmp_path / "runs")
    sweep([*SWEEP, "h=swap", "seeds=1", wish], tmp_path)
    pairs = zip(read_records(unbroken), read_records(tmp_path), strict=True)
    ((old, new),) = [(old, new) for old, new in pairs if old != new]
    assert (new["h"], new["seed"], new["cost"]) == ("swap", 0, old["cost"])
    assert (new["labels"] is not None) == (wish == "keep_labels=true")


def test_a_mended_plugin_replaces_its_failure_and_changed_data_is_a_new_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "km").mkdir()
    (tmp_path / "km/first.yaml").write_text("_target_: first.pick\n_partial_: true\n")
    (tmp_path / "first.py").write_text("def pick(instance, rng):\n    return instance.pints[:3]\n")
    (tmp_path / "x.csv").write_text("x\n0\n1\n2\n3\n20\n21\n")
    overrides = [
        "instance=file",
        "instance.path=x.csv",
        "k=2",
        "size_max=3",
        "km=first,kmeanspp",
        "refine=lloyd",
        "references.effort=null",
    ]
    assert sweep(overrides, "out", config_dir=".").counts == {"ok": 1, "error": 1}

    (tmp_path / "first.py").write_text("def pick(instance, rng):\n    return instance.points[1::2]\n")
    (tmp_path / "x.csv").write_text("x\n0\n2\n4\n6\n40\n42\n")
    assert sweep(overrides, "out", config_dir=".").counts == {"ok": 2}
    found = sorted((record["km"], round(3 * record["cost"])) for record in read_records("out"))
    assert found == [("first", 4 * 620), ("kmeanspp", 620), ("kmeanspp", 4 * 620)]


@pytest.mark.usefixtures("no_isolation")
def test_a_record_of_a_newer_hckm_is_left_alone_even_by_force(tmp_path):
    (path,) = sweep(SMALL, tmp_path).records
    path.write_text(newer := json.dumps(json.loads(path.read_text()) | {"version": 99}))
    said = str(sweep([*SMALL, "force=true"], tmp_path))
    assert "newer hckm, in version 99" in said
    assert "amaged" not in said
    assert path.read_text() == newer


@pytest.mark.usefixtures("no_isolation")
def test_the_newest_version_is_the_last_swept_and_a_mere_resume_changes_no_file(tmp_path):
    def swept(last_value, name="x.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f"width\n0\n1\n2\n{last_value}\n")
        settings = ["instance=file", f"instance.path={tmp_path / name}", "k=2", "references.effort=null"]
        (path,) = sweep(settings, tmp_path / "out").records
        return json.loads(path.read_text())

    first = swept(9)
    assert first["columns"] == ["width"]
    assert swept(9) == first
    edited, namesake, undone = swept(8), swept(7, "other/x.csv"), swept(9)
    assert first["origin"] == edited["origin"] != namesake["origin"]
    assert first["swept"] < edited["swept"] < undone["swept"]
    assert undone == first | {"swept": undone["swept"]}
