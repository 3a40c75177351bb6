"""Sweeps on a real SLURM. However one ends, no finished run is lost, and the same command completes it."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from hckm_experiments.records import read_records
from hckm_experiments.running import sweep
from helpers import slurm
from helpers.slurm import wait_until
from helpers.sweeping import GATED, HCKM_RUN, SMALL

ON_SLURM = "hydra/launcher=submitit_slurm"
OUTPUT = "my runs"


@pytest.fixture(scope="module")
def cluster():
    if missing := slurm.missing_programs():
        pytest.skip(f"SLURM is not installed (no {', '.join(missing)}). .ci/run installs Debian's packages.")
    with slurm.running_cluster() as running:
        yield running


@pytest.fixture
def start(cluster, tmp_path, monkeypatch):
    """Starts ``hckm-run -m`` on the cluster, in a process group of its own as a shell would."""
    monkeypatch.chdir(tmp_path)
    started = []

    def start(*overrides):
        process = subprocess.Popen(
            [*HCKM_RUN, "-m", *SMALL, GATED, ON_SLURM, f"output={OUTPUT}", *overrides],
            env={**cluster.environment, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            process_group=0,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()
    cluster.clear()


def ends(process, code):
    said = process.communicate(timeout=600)[0]
    assert process.returncode == code, said
    assert "Traceback" not in said
    return said


def held_job(seed):
    return wait_until(lambda: (path := Path(f"held-{seed}")).exists() and path.read_text())


def runs(field):
    return {record["seed"]: record[field] for record in read_records(OUTPUT)}


def resumes(start, overrides, count):
    """The same command keeps what had finished, and ends with the costs of a sweep on this machine."""
    for hold in Path().glob("hold-*"):
        hold.unlink()
    finished = {seed: seconds for seed, seconds in runs("seconds").items() if seconds}
    assert f"{count} runs: {count} ok ({len(finished)} had finished before)" in ends(start(*overrides), 0)
    assert finished.items() <= runs("seconds").items()
    assert sweep([*SMALL, *overrides], "local").counts == {"ok": count}
    assert runs("cost") == {record["seed"]: record["cost"] for record in read_records("local")}
    assert len(set(runs("cost").values())) > 1


@pytest.mark.usefixtures("no_isolation")
def test_a_sweep_larger_than_an_array_outlives_a_cancelled_job(cluster, start):
    overrides = ["seed=0,2,4", "seeds=2"]
    assert slurm.MAX_ARRAY_SIZE < 3
    Path("hold-1").touch()
    process = start(*overrides)
    cluster.run("scancel", held_job(1))
    said = ends(process, 1)
    assert "1 job did not finish" in said
    assert "ended as CANCELLED" in said
    # The run that was cut off did not crash, and the one before it in its job is kept.
    assert runs("status") == dict.fromkeys([0, 2, 3, 4, 5], "ok")
    resumes(start, overrides, 6)


@pytest.mark.usefixtures("no_isolation")
def test_ctrl_c_cancels_running_and_queued_jobs(cluster, start):
    # Each job takes the whole node, so the second waits.
    overrides = ["seed=0,2", "seeds=2"]
    Path("hold-1").touch()
    process = start(*overrides, "hydra.launcher.cpus_per_task=2")
    held_job(1)
    assert len(cluster.jobs("PENDING")) == 1
    os.killpg(process.pid, signal.SIGINT)
    said = ends(process, 130)
    assert "1 run: 1 ok" in said
    assert "interrupted" in said
    assert cluster.jobs() == []
    assert runs("status") == {0: "ok"}
    resumes(start, overrides, 4)


def test_jobs_cancelled_in_the_queue_are_not_waited_for(cluster, start):
    process = start("seed=0,1,2,3", "+hydra.launcher.additional_parameters.begin=now+1hour")
    wait_until(lambda: len(cluster.jobs("PENDING")) == 4)
    # One task of each array, and then the rest.
    tasks = sorted(cluster.jobs("PENDING"))
    cluster.run("scancel", *tasks[::2])
    cluster.run("scancel", *{task.partition("_")[0] for task in tasks})
    said = ends(process, 1)
    assert "4 jobs did not finish" in said
    assert said.count("ended as CANCELLED") == 3


def test_a_run_that_hangs_until_its_job_s_time_is_up_has_timed_out(cluster, start):
    Path("hold-0").touch()
    process = start("hydra.launcher.timeout_min=10")
    # What SLURM does shortly before the limit. The worker gets the signal too.
    cluster.run("scancel", "--signal=USR2", held_job(0))
    assert "timeout: The run was killed when its job's time ran out" in ends(process, 1)
    assert runs("status") == {0: "timeout"}


def test_what_slurm_refuses_is_said_in_one_line(start):
    (line,) = ends(start("seed=0,1", "hydra.launcher.partition=absent"), 2).splitlines()
    assert "SLURM refused the jobs" in line
    assert "absent" in line


def test_a_machine_without_slurm_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FileNotFoundError, match=r"^[^\n]*needs SLURM, and this machine has no sbatch[^\n]*$"):
        sweep([*SMALL, ON_SLURM], tmp_path)


def test_no_other_test_can_reach_a_real_client(tmp_path):
    assert all(slurm.REFUSAL.encode() in Path(shutil.which(name)).read_bytes() for name in slurm.CLIENTS)
    with pytest.raises(OSError, match=slurm.REFUSAL):
        sweep([*SMALL, ON_SLURM], tmp_path)
