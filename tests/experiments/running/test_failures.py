"""Nothing that failed may be hidden, and no failure may cost another run."""

import json
import os
import platform
import re
import sys
from collections import Counter
from pathlib import Path

import pytest

from hckm_experiments.records import load_runs, read_records
from hckm_experiments.run import main
from hckm_experiments.running import sweep
from hckm_experiments.running.worker import process
from helpers.sweeping import SMALL

FAULTS = {
    "raises": ("error", "RuntimeError: cannot open weights.npy"),
    "misspelt": ("error", "no_such_module"),
    "boasts": ("violation", "lambda1"),
    "crashes": ("crashed", "SIGKILL"),
    "spins": ("timeout", "The run was killed after 2 s"),
    "hoards": ("out_of_memory", "over 700 MiB"),
}


@pytest.fixture(scope="module")
def troubled(tmp_path_factory, plugins):
    folder = tmp_path_factory.mktemp("troubled")
    overrides = [*SMALL, f"km=compiles,{','.join(FAULTS)},works", "references.effort=0"]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setitem(process._LEAST_SECONDS, "warm-up", 600)
        summary = sweep([*overrides, "memory_limit_mb=700"], "out", config_dir=plugins)
    return summary, {record["km"]: record for record in read_records(folder / "out")}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failure_becomes_a_record_with_its_cause(troubled, fault):
    record, (status, cause) = troubled[1][fault], FAULTS[fault]
    assert (record["status"], record["n"], record["ratio"]) == (status, 60, None)
    assert cause in record["cause"]


def test_the_sweep_goes_on_and_its_summary_lists_the_failures(troubled):
    summary, records = troubled
    assert records["works"]["status"] == "ok"
    assert not summary.ok
    assert summary.counts == Counter(["ok", "ok", *(status for status, _ in FAULTS.values())])
    assert all(f"km={fault}" in str(summary) for fault in FAULTS)
    assert load_runs(summary.output).failed.sum() == len(FAULTS)


def test_the_summary_names_the_user_s_line_and_where_the_traceback_is(troubled):
    ((file, line),) = re.findall(r"raised at (.*):(\d+)", str(troubled[0]))
    assert Path(file).name == "faulty_plugins.py"
    assert "raise RuntimeError" in Path(file).read_text().splitlines()[int(line) - 1]
    named = re.findall(r'"traceback" of this record.*: (.*)', str(troubled[0]))
    assert any(f"line {line}," in json.loads(Path(path).read_text())["traceback"] for path in named)


def test_a_violation_keeps_both_sides(troubled):
    sides = troubled[1]["boasts"]["audit"]["inequalities"]["lambda1"]
    assert sides["left"] > sides["right"]


def test_a_run_that_compiles_is_not_the_one_recorded(troubled):
    assert troubled[1]["compiles"]["status"] == "ok"
    assert (troubled[0].output.parent / "calls").read_text() == "compiled ran "


def test_records_name_no_folder_and_no_host(troubled):
    summary, records = troubled
    assert "faulty_plugins.py" in records["raises"]["traceback"]
    text = json.dumps(records)
    for private in (summary.output.parent, sys.prefix, os.path.dirname(__file__), f'"{platform.node()}"'):
        assert str(private) not in text


@pytest.mark.usefixtures("no_isolation")
def test_the_harness_does_not_take_a_method_at_its_word(tmp_path):
    summary = sweep([*SMALL, "method._target_=helpers.faulty_plugins.Dishonest", "seeds=2"], tmp_path)
    overfull, understated = read_records(tmp_path)
    assert summary.counts == {"invalid_answer": 2}
    assert overfull["cause"] == "Cluster 2 has 58 points, but must have 1 to 22."
    assert f"the labels cost {understated['cost']:.10g}" in understated["cause"]


@pytest.mark.usefixtures("no_isolation")
def test_fail_fast_stops_with_an_exit_code_and_the_next_sweep_retries(tmp_path, plugins, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command = ["hckm-run", "-m", f"--config-dir={plugins}", *SMALL, "km=works,raises,kmeanspp", "seeds=2"]
    monkeypatch.setattr(sys, "argv", [*command, "fail_fast=true"])
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == 1
    assert "fail_fast" in capsys.readouterr().out
    assert sorted(load_runs("out").status) == ["error", "ok", "ok"]

    (tmp_path / "mended").touch()
    main()
    assert "6 runs: 6 ok (2 had finished before)" in capsys.readouterr().out
    assert list(load_runs("out").status) == ["ok"] * 6


@pytest.mark.skipif(sys.platform != "linux", reason="needs a high-water mark that can be reset")
def test_memory_is_what_a_run_adds_however_much_earlier_runs_have_freed(tmp_path):
    def hoard(instance, rng, megabytes=0):
        blocks = [bytearray(b"x" * 2**16) for _ in range(16 * megabytes)]
        kept.append(bytearray(2**16))  # It pins the freed blocks below it in the heap.
        return instance.points[: 3 + 0 * len(blocks)]

    kept = []
    sweep([*SMALL, "km=hoard", "km.megabytes=40,0", "seeds=2"], tmp_path, options={"km": {"hoard": hoard}})
    runs = load_runs(tmp_path)
    assert (runs["memory_mb"] - runs["km.megabytes"]).abs().max() < 10
    assert runs["peak_memory_mb"].min() > 50
