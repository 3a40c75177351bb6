"""SLURM as a queue. submitit writes the scripts, and ``squeue`` says what has become of the jobs."""

import io
import logging
import math
import os
import re
import shutil
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr
from typing import Any

from .local import COMPLETED, create_executor

_CLIENTS = ("sbatch", "srun", "squeue", "scancel", "scontrol")
_ENDED = (
    COMPLETED,
    "BOOT_FAIL",
    "CANCELLED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
)
# No amount of waiting changes these reasons for a job to be pending.
_NEVER_STARTS = re.compile(
    r"Partition(Time|Node)Limit|PartitionConfig|Per(Job|Node)|BadConstraints|NeverSatisfied"
    r"|Invalid(QOS|Account)|(QOS|Account)NotAllowed|QOSMin"
)
_TOO_MANY_JOBS = re.compile(r"submit ?(job)? ?limit|job array|temporarily unable", re.IGNORECASE)
_RETRY_SECONDS = 30
_CANCEL_SECONDS = 60

log = logging.getLogger(__name__)


class SlurmQueue:
    def __init__(self, parameters: dict[str, Any]) -> None:
        if missing := [name for name in _CLIENTS if not shutil.which(name)]:
            raise FileNotFoundError(
                f"hydra/launcher=submitit_slurm needs SLURM, and this machine has no {missing[0]}. "
                "Start the sweep on a login node, or use hydra/launcher=joblib."
            )
        self._cluster = _cluster(parameters["additional_parameters"])
        config = _run("scontrol", *self._cluster, "show", "config")
        self._array_size, self._memory_seconds = _largest_array(config), _memory_seconds(config)
        self._listed_at: dict[str, float] = {}
        self._parallelism = max(1, parameters["array_parallelism"])
        # The warning that time is up would reach a short job as soon as it starts.
        delay = min(parameters["signal_delay_s"], 15 * parameters["timeout_min"])
        self._executor = create_executor("slurm", {**parameters, "signal_delay_s": delay})
        self._retry_at = 0.0
        self._warned: set[str] = set()

    def room(self, submitted: int) -> int:
        if not submitted:
            return self._array_size
        # SLURM holds each array to array_parallelism. This holds the arrays to it together.
        return min(self._array_size, self._parallelism - submitted) if time.time() > self._retry_at else 0

    def submit(self, calls: Sequence[Callable[[], object]], submitted: int) -> list[Any]:
        from submitit.core.utils import FailedJobError

        try:
            with redirect_stderr(io.StringIO()):  # submitit also prints what it raises.
                jobs = self._executor.submit_array(calls)
        except FailedJobError as error:
            reason = " ".join(str(error).replace("sbatch: error: ", "").split())
        else:
            self._listed_at |= {job.job_id: time.monotonic() for job in jobs}
            return jobs
        if len(calls) > 1 and _TOO_MANY_JOBS.search(reason):
            # A limit on the user's jobs in the queue can be learnt only by meeting it.
            self._array_size = len(calls) // 2
            return self.submit(calls[: self._array_size], submitted)
        if not submitted:
            raise OSError(
                f"SLURM refused the jobs: {reason}. The keys of hydra.launcher say what they ask for."
            )
        self._retry_at = time.time() + _RETRY_SECONDS
        return []

    def ended(self, jobs: Sequence[Any]) -> dict[str, str]:
        try:
            listed = _listed(self._cluster)
        except OSError as error:
            self._warn_once(f"{error} The sweep goes on, and asks again.")
            return {}
        self._listed_at |= {job.job_id: time.monotonic() for job in jobs if job.job_id in listed}
        states = {job.job_id: listed.get(job.job_id) or (self._unlisted(job.job_id), "") for job in jobs}
        for state, reason in states.values():
            if state == "PENDING" and _NEVER_STARTS.search(reason):
                self._warn_once(
                    f"SLURM will not start these jobs as they are ({reason}). Ctrl-C cancels them."
                )
        return {name: state for name, (state, _) in states.items() if state in _ENDED}

    def close(self, unfinished: Sequence[Any]) -> None:
        if unfinished and self._scancel(unfinished):
            deadline = time.monotonic() + _CANCEL_SECONDS
            while len(self.ended(unfinished)) < len(unfinished) and time.monotonic() < deadline:
                time.sleep(0.5)

    def cancel_pending(self, jobs: Sequence[Any]) -> None:
        if jobs:
            self._scancel(jobs, "--state=PENDING")

    def poll_seconds(self, elapsed: float) -> float:
        return min(max(0.25, elapsed / 20), 30)

    def _unlisted(self, job_id: str) -> str:
        """SLURM forgets a job some time after its end, but a task of an array at once if it never began."""
        missing_for = time.monotonic() - self._listed_at[job_id]
        return "CANCELLED" if missing_for < self._memory_seconds else COMPLETED

    def _scancel(self, jobs: Sequence[Any], *options: str) -> bool:
        arrays = sorted({job.job_id.partition("_")[0] for job in jobs})
        try:
            _run("scancel", "--quiet", *self._cluster, *options, *arrays)
        except OSError as error:
            self._warn_once(
                f"{error} The jobs go on and write their records. To end them: scancel {' '.join(arrays)}"
            )
            return False
        return True

    def _warn_once(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            log.warning(message)


def _cluster(further: dict[str, Any]) -> list[str]:
    """The option that sends the other commands where sbatch goes. Its environment overrides its script."""
    settings = (os.environ.get("SBATCH_CLUSTERS"), os.environ.get("SLURM_CLUSTERS"))
    name = next(filter(None, (*settings, further.get("clusters"), further.get("cluster"))), None)
    if name is not None and (not re.fullmatch(r"[\w.-]+", str(name)) or name == "all"):
        raise ValueError(
            f"A sweep can follow its jobs on only one SLURM cluster, but got {name!r}. Name one, in "
            "SBATCH_CLUSTERS, SLURM_CLUSTERS or hydra.launcher.additional_parameters."
        )
    return [] if name is None else [f"--clusters={name}"]


def _largest_array(config: str) -> int:
    """From ``scontrol show config``. A cluster that allows no arrays takes jobs one by one."""
    limits = re.findall(r"(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)", config)
    return max(1, min(map(int, limits), default=1001))


def _memory_seconds(config: str) -> float:
    """For how long SLURM lists a job that has ended."""
    found = re.search(r"MinJobAge\s*=\s*(\d+)", config)
    return (int(found[1]) or math.inf) if found else 0


def _listed(cluster: list[str]) -> dict[str, tuple[str, str]]:
    """The state of each of the user's jobs, and the reason for it."""
    options = ["--noheader", "--all", "--array", "--states=all", f"--user={os.getuid()}", "--format=%i|%T|%r"]
    rows = [line.strip().split("|") for line in _run("squeue", *cluster, *options).splitlines()]
    return {row[0]: (row[1], row[2]) for row in rows if len(row) == 3}


def _run(*command: str) -> str:
    # A user's defaults for these commands, such as SQUEUE_PARTITION, could hide the sweep's jobs.
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("SQUEUE_", "SCANCEL_"))
    }
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", env=environment)
    if done.returncode:
        last = (done.stderr.strip() or done.stdout.strip() or "no message").splitlines()[-1]
        raise OSError(f"SLURM's {command[0]} failed: {last.rstrip('.')}.")
    return done.stdout
