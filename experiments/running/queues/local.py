"""Where submitit's jobs run: what a queue must do, and the one on this machine."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any, Protocol

import psutil

from ..worker.process import kill_tree
from .cores import usable_cores

COMPLETED = "COMPLETED"
"""The state of a job that is not known to have failed, so that its result may still show."""
_EXIT_SECONDS = 10


class Queue(Protocol):
    """A job is submitit's."""

    def room(self, submitted: int) -> int:
        """How many jobs one submission may add to the ``submitted`` that have not ended."""

    def submit(self, calls: Sequence[Callable[[], object]], submitted: int) -> list[Any]:
        """Jobs for the first of ``calls``: for all, if they are accepted."""

    def ended(self, jobs: Sequence[Any]) -> dict[str, str]:
        """The final state of each job that has ended, by its id."""

    def close(self, unfinished: Sequence[Any]) -> None:
        """Cancel these jobs, and return when they have stopped."""

    def cancel_pending(self, jobs: Sequence[Any]) -> None:
        """Those that have started go on."""

    def poll_seconds(self, elapsed: float) -> float: ...


def create_executor(kind: str, parameters: dict[str, Any]) -> Any:
    """submitit's executor for the keys of ``hydra.launcher``. It wants its own keys prefixed by ``kind``."""
    from hydra_plugins.hydra_submitit_launcher.config import BaseQueueConf
    from submitit import AutoExecutor

    common = {field.name for field in fields(BaseQueueConf)}
    named = {name if name in common else f"{kind}_{name}": value for name, value in parameters.items()}
    at_creation = {name: named.pop(name) for name in [f"{kind}_max_num_timeout"] if name in named}
    executor = AutoExecutor(named.pop("submitit_folder"), cluster=kind, **at_creation)
    executor.update_parameters(**named)
    return executor


class LocalQueue:
    """A job's clock starts when it is submitted, so it is not submitted until there are cores for it."""

    def __init__(self, parameters: dict[str, Any], threads: int) -> None:
        self._executor = create_executor("local", parameters)
        self._at_once = max(1, usable_cores() // threads)
        self._controllers: dict[str, psutil.Process] = {}

    def room(self, submitted: int) -> int:
        return self._at_once - submitted

    def submit(self, calls: Sequence[Callable[[], object]], submitted: int) -> list[Any]:
        jobs = self._executor.submit_array(calls)
        # A job's id is that of the process that controls it.
        self._controllers |= {job.job_id: psutil.Process(int(job.job_id)) for job in jobs}
        return jobs

    def ended(self, jobs: Sequence[Any]) -> dict[str, str]:
        # On one machine a result shows at once, so a job that has ended without one has failed.
        return {job.job_id: "FAILED" for job in jobs if job.done()}

    def close(self, unfinished: Sequence[Any]) -> None:
        for job in unfinished:
            kill_tree(self._controllers[job.job_id])
        # Those that have returned may still be on their way out.
        psutil.wait_procs(self._controllers.values(), _EXIT_SECONDS)

    def cancel_pending(self, jobs: Sequence[Any]) -> None:
        """None is ever pending."""

    def poll_seconds(self, elapsed: float) -> float:
        return 0.1
