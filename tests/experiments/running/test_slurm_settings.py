"""What the queue makes of settings and answers that the tests' own SLURM cannot give."""

from types import SimpleNamespace

import pytest

from hckm_experiments.running.queues import slurm


@pytest.fixture
def queue(monkeypatch):
    """Makes a queue whose commands are recorded, and in which job 7 is pending for some reason."""

    def make(further, reason="Priority"):
        commands = []
        monkeypatch.setattr(slurm, "_run", lambda *command: commands.append(command) or f"7|PENDING|{reason}")
        times = {"array_parallelism": 1, "signal_delay_s": 1, "timeout_min": 1}
        return slurm.SlurmQueue(times | {"additional_parameters": further}), commands

    monkeypatch.setattr(slurm.shutil, "which", str)
    monkeypatch.setattr(slurm, "create_executor", lambda *_: None)
    for name in ("SBATCH_CLUSTERS", "SLURM_CLUSTERS"):
        monkeypatch.delenv(name, raising=False)
    return make


@pytest.mark.parametrize(("variable", "followed"), [("", "west"), ("east", "east")])
def test_jobs_are_followed_on_the_cluster_that_gets_them(queue, monkeypatch, variable, followed):
    monkeypatch.setenv("SBATCH_CLUSTERS", variable)
    made, commands = queue({"clusters": "west"})
    assert made.ended([SimpleNamespace(job_id="7")]) == {}
    assert [command[1] for command in commands] == [f"--clusters={followed}"] * 2


@pytest.mark.parametrize("clusters", ["east,west", "all"])
def test_several_clusters_are_refused(queue, clusters):
    with pytest.raises(ValueError, match="only one SLURM cluster"):
        queue({"clusters": clusters})


@pytest.mark.parametrize(
    "reason", ["InvalidQOS", "InvalidAccount", "QOSMinGRES", "AssocMaxCpuPerNode", "QOSMaxNodePerUserLimit"]
)
def test_a_job_that_can_never_start_is_reported(queue, caplog, reason):
    queue({}, reason)[0].ended([SimpleNamespace(job_id="7")])
    assert ("will not start" in caplog.text) == ("PerUser" not in reason)
