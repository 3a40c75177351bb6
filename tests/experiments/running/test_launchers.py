"""A launcher decides where a job runs, and nothing about its results."""

from pathlib import Path

import pytest

from hckm_experiments.running import sweep
from hckm_experiments.running.journal import Journal
from hckm_experiments.running.queues import cores, late_files
from hckm_experiments.running.sweeps import seed_runs
from hckm_experiments.running.sweeps.driver import launch
from helpers.processes import child_commands
from helpers.sweeping import GATED, SMALL, files_without_timings, is_alive

SWEEP = [*SMALL, "refine=lloyd", "km=kmeanspp,threads", "seeds=3"]


@pytest.fixture(scope="module")
def serial(tmp_path_factory, plugins):
    folder = tmp_path_factory.mktemp("serial")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert sweep(SWEEP, "out", config_dir=plugins).counts == {"ok": 6}
    assert len(list(folder.glob("threads-*"))) == 1
    return files_without_timings(folder / "out", ["provenance"])


@pytest.mark.parametrize("launcher", ["joblib", "submitit_local"])
def test_records_are_the_same_threads_are_shared_and_no_process_stays(
    serial, plugins, tmp_path, monkeypatch, launcher
):
    monkeypatch.chdir(tmp_path)
    summary = sweep([*SWEEP, f"hydra/launcher={launcher}"], "out", config_dir=plugins)
    assert summary.counts == {"ok": 6}
    assert files_without_timings("out", ["provenance"]) == serial
    (seen,) = tmp_path.glob("threads-*")
    assert not is_alive(int(seen.name.removeprefix("threads-")))
    assert [command for command in child_commands() if "resource_tracker" not in command] == []
    assert int(seen.read_text()) <= max(1, cores.usable_cores() // 2)


@pytest.mark.parametrize(
    ("launcher", "jobs", "threads"),
    [
        ({}, 100, 8),
        ({"n_jobs": 2}, 100, 4),
        ({"n_jobs": 3}, 100, 2),
        ({"n_jobs": -1}, 100, 1),
        ({"n_jobs": -1}, 2, 4),
        ({"n_jobs": 20}, 100, 1),
        ({"cpus_per_task": None}, 100, 1),
        ({"cpus_per_task": 16}, 100, 16),
    ],
)
def test_threads_on_eight_cores(launcher, jobs, threads):
    assert cores.default_threads(launcher, 8, jobs) == threads


def test_a_local_job_s_clock_starts_only_when_there_are_cores_for_it(tmp_path, monkeypatch):
    from submitit import LocalExecutor

    submit, unfinished = LocalExecutor._internal_process_submissions, []

    def counting(executor, submissions):
        unfinished.append(len(submissions) + len(unfinished) - len(list(tmp_path.glob("runs/*.json"))))
        return submit(executor, submissions)

    monkeypatch.setattr(LocalExecutor, "_internal_process_submissions", counting)
    overrides = [*SMALL, "seed=0,1", f"threads={cores.usable_cores()}", "hydra/launcher=submitit_local"]
    assert sweep(overrides, tmp_path).counts == {"ok": 2}
    assert unfinished == [1, 1]


def test_only_a_run_that_had_its_job_s_whole_time_has_timed_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("hold-1").write_text("time is up")
    overrides = [*SMALL, GATED, "seeds=2", "hydra/launcher=submitit_local", "hydra.launcher.timeout_min=10"]
    summary = sweep(overrides, "out")
    assert (summary.counts, summary.stopped) == ({"ok": 1, "timeout": 1}, None)
    assert "hydra.launcher.timeout_min=10" in str(summary)
    # Seed 1 was cut off in the first job, which seed 0 had shared, and so got a job of its own.
    assert len(list(Path("out/.work").rglob("*_result.pkl"))) == 2


@pytest.fixture
def slow_file_system(monkeypatch):
    """Hides the record of seed 1, and returns the function that shows it."""
    write, hidden = seed_runs.write_record, []

    def write_late(path, record):
        if record["seed"] == 1:
            hidden.append((path, record))
        else:
            write(path, record)

    monkeypatch.setattr(seed_runs, "write_record", write_late)
    return lambda *_: write(*hidden[0])


@pytest.mark.usefixtures("no_isolation")
def test_a_late_record_is_waited_for(tmp_path, monkeypatch, slow_file_system):
    monkeypatch.setattr(late_files, "refresh", slow_file_system)
    summary = sweep([*SMALL, "seeds=3"], tmp_path)
    assert (summary.ok, summary.counts) == (True, {"ok": 3})
    assert all(path.exists() for path in summary.records)


@pytest.mark.usefixtures("no_isolation", "slow_file_system")
def test_a_record_that_never_shows_fails_the_sweep(tmp_path, monkeypatch):
    monkeypatch.setattr(late_files, "PATIENCE_SECONDS", 0.1)
    summary = sweep([*SMALL, "seeds=3"], tmp_path)
    assert (summary.ok, summary.counts) == (False, {"ok": 2})
    assert "1 of the records did not show" in summary.stopped


@pytest.mark.parametrize("multirun", [True, False])
@pytest.mark.usefixtures("no_isolation")
def test_a_journal_that_shows_nothing_loses_no_run(tmp_path, monkeypatch, multirun):
    monkeypatch.setattr(Journal, "report", lambda *_: None)
    summary = launch([*SMALL, "seeds=3", f"output={tmp_path}"], [], "config", multirun=multirun)
    assert (summary.ok, summary.counts) == (True, {"ok": 3})


@pytest.mark.usefixtures("no_isolation")
def test_a_run_that_nobody_reports_fails_the_sweep(tmp_path, monkeypatch):
    run = seed_runs.JobRun.run
    monkeypatch.setattr(seed_runs.JobRun, "run", lambda self, seeds: run(self, seeds[:-1]))
    summary = sweep([*SMALL, "seeds=3"], tmp_path)
    assert (summary.ok, summary.stopped) == (False, "1 of the 3 runs are unaccounted for.")
