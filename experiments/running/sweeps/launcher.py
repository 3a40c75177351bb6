"""Stands between a sweeper and the launcher that the user chose, and accounts for every job."""

import copy
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from typing import Any

import psutil
from hydra.core.utils import JobReturn, JobStatus

from ..expected_runs import JobPreview, Tally
from ..worker.process import wait_for_death
from .hydra_internals import Overrides
from .hydra_task import JobFunction, StopSweep
from .submitting import JobsLost, Submitter
from .tuning import objective_value


@dataclass(frozen=True)
class AccountingLauncher:
    """Launches each distinct job once, tallies what it returns, and hands the sweeper its objective."""

    launcher: Any
    function: JobFunction
    preview: Callable[[Overrides], JobPreview]
    tally: Tally
    objective: list[str] | None

    def launch(self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int) -> list[JobReturn]:
        previews = [self.preview(tuple(overrides)) for overrides in job_overrides]
        distinct: dict[object, Sequence[str]] = {}
        for preview, overrides in zip(previews, job_overrides, strict=True):
            distinct.setdefault(preview.identity, overrides)
        threads = max(preview.threads or self.function.threads for preview in previews)
        returns = self._launch([*distinct.values()], initial_job_idx, threads)
        finished = [job for job in returns if job.status == JobStatus.COMPLETED]
        for job in finished:
            self.tally.add(job.return_value.entries)
        if self.function.journal.stopped():
            raise StopSweep
        for job in finished:
            events = job.return_value.events
            job.return_value = objective_value(self.objective, events) if self.objective else None
        by_identity = dict(zip(distinct, returns, strict=True))
        return [copy.copy(by_identity[preview.identity]) for preview in previews]

    def _launch(self, jobs: list[Sequence[str]], first_number: int, threads: int) -> Sequence[JobReturn]:
        if self.function.minutes is not None:
            return Submitter(self.launcher, self.function, self.tally, threads).run(jobs, first_number)
        try:
            return self.launcher.launch(jobs, initial_job_idx=first_number)
        except BrokenExecutor as error:
            raise JobsLost("a process of the launcher was killed, perhaps for lack of memory.") from error


def end_joblib_workers() -> None:
    """joblib keeps its processes for minutes, in case it is called again, and each has a worker of ours."""
    from joblib.externals.loky import get_reusable_executor

    before = psutil.Process().children(recursive=True)
    get_reusable_executor(reuse=True).shutdown(wait=True, kill_workers=True)
    # It waits for its own processes alone. Their workers are now orphans, which take a moment to die.
    wait_for_death(set(before) - set(psutil.Process().children(recursive=True)))
