"""What ``hckm-run`` prints."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean, median

import pytest

import hckm
from hckm_experiments.instances.real import file
from hckm_experiments.records import load_runs
from hckm_experiments.run import main
from hckm_experiments.running.console import progress_bar
from helpers.sweeping import HCKM_RUN, SMALL


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, no_isolation):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        monkeypatch.setattr(sys, "argv", ["hckm-run", *arguments])
        try:
            main()
        except SystemExit as stop:
            ended = stop.code
        else:
            ended = 0
        assert ended == code
        return capsys.readouterr()

    return run


def table(text):
    """By the name of each configuration, its cells by their heading."""
    lines = text[text.index("configuration") :].splitlines()
    heading, *rows = [cells for line in lines if len(cells := re.split(r"  +", line)) > 1]
    return {name: dict(zip(heading[1:], cells, strict=True)) for name, *cells in rows}


def test_the_version_is_hckm_s(run):
    assert run("--version").out == f"hckm {hckm.__version__}\n"


def test_a_single_run_prints_its_cost_ratio_and_time_also_when_it_had_finished(run):
    for _ in range(2):
        said = run("size_max=50", "references.effort=0").out
        cost, ratio, seconds = re.search(r"iris: cost (\S+), ratio (\S+) to .*, time (\S+) s", said).groups()
        record = load_runs("out").squeeze()
        assert float(cost) == pytest.approx(81.2778)
        assert (float(ratio), float(seconds)) == pytest.approx((record.ratio, record.seconds), rel=0.01)


def test_a_sweep_ends_with_its_own_configurations_and_the_report_s_command(run):
    run(*SMALL, "refine=lloyd", "output=my runs")
    said = run("-m", *SMALL, "n=60,70", "h=greedy,swap", "seeds=2", "output=my runs").out
    rows, runs = table(said), load_runs("my runs").query("refine == 'none'")
    assert set(rows) == {"h=greedy", "h=swap"}
    for name, own in runs.groupby("h"):
        assert rows[f"h={name}"]["ok"] == "4/4"
        assert rows[f"h={name}"]["ratio"] == f"{geometric_mean(own.cost / own.best_known):.4f}"
        assert float(rows[f"h={name}"]["seconds"]) == pytest.approx(median(own.seconds), rel=0.01)
    assert shlex.split(said.splitlines()[-1].partition(": ")[2]) == ["hckm-report", "my runs"]


def test_the_table_says_where_sites_or_instances_differ_and_counts_no_late_answer(run):
    said = run("-m", *SMALL, "km=kmeanspp,hsu", "n=60,70", "zip=[km,n]").out
    assert "not comparable" in said
    assert "m/k" not in said
    said = run("-m", *SMALL, "km=kmeanspp,hsu").out
    assert {name: cells["m/k"] for name, cells in table(said).items()} == {
        "km=kmeanspp": "3",
        "km=hsu": "4.67",
    }
    assert "km.oversampling" in said
    assert "came after the budget" in run(*SMALL, "budget=1e-9").out
    assert table(run("-m", *SMALL, "budget=null,1e-9").out)["budget=1e-09"]["ok"] == "0/1"


def test_neither_failures_nor_ignored_limits_lead_the_table(run, plugins):
    methods = ["method=sklearn_kmeans,algorithm1", "km=raises,kmeanspp"]
    rows = table(run("-m", f"--config-dir={plugins}", *SMALL, *methods, code=1).out)
    assert [(name.split()[0], cells["ok"]) for name, cells in rows.items()] == [
        ("km=kmeanspp", "1/1"),
        ("km=raises", "0/1"),
        ("method=sklearn_kmeans", "1/1"),
    ]
    assert "ignores the size limits" in list(rows)[-1]


def test_progress_counts_the_runs_that_will_be_made_and_the_failures(run, plugins, monkeypatch):
    monkeypatch.setattr(progress_bar, "_QUIET_SECONDS", 0)
    swept = ["method=algorithm1,kmeanspp_lloyd", "km=kmeanspp,raises", "seed=0,1", "seeds=2"]
    said = run("-m", f"--config-dir={plugins}", *SMALL, *swept, code=1)
    # Three configurations, since the baseline reads no km, and the seeds 0, 1 and 2.
    assert set(re.findall(r"/(\d+) runs", said.err)) == {"9"}
    assert re.fullmatch(r"9/9 runs, .* 00:00 remaining, 3 failed", said.err.strip().splitlines()[-1])
    assert "9 runs: 6 ok, 3 error" in said.out


def test_each_file_s_columns_and_notes_are_shown_once(run):
    for name in ("a.csv", "b.csv"):
        Path(name).write_text("Survey of 2020\nname,x,y\np,0.5,7\nq,1.5,3\nr,9.5,4\ns,8.5,1\n")
    notes = file("a.csv").notes
    assert notes
    swept = ["instance=file", "instance.path=a.csv,b.csv", "k=2", "h=greedy,swap", "seeds=2"]
    lines = run("-m", *swept, "refine=none", "references.effort=null").err.splitlines()
    for name in ("a.csv", "b.csv"):
        assert lines.count(f"{name}: Columns used: 'x', 'y'") == 1
    assert [lines.count(note) for note in notes] == [1] * len(notes)


def test_a_reader_that_has_gone_costs_no_run(tmp_path, plugins):
    reading, writing = os.pipe()
    os.close(reading)
    # This plug-in prints.
    command = [*HCKM_RUN, "-m", f"--config-dir={plugins}", *SMALL, "km=works", "seeds=2"]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    done = subprocess.run(command, cwd=tmp_path, env=environment, stdout=writing, stderr=writing)
    os.close(writing)
    assert done.returncode == 0
    assert list(load_runs(tmp_path / "out").status) == ["ok", "ok"]
