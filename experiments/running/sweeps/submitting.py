"""Runs jobs through submitit, in place of the loop of Hydra's launcher.

That loop submits everything at once, leaves its jobs behind at Ctrl-C, and waits for ever for a cancelled
job where SLURM keeps no accounts. The jobs themselves and their parameters are still the launcher's.
"""

import copy
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from hydra.core.singleton import Singleton
from hydra.core.utils import JobReturn, JobStatus

from ..expected_runs import Tally
from ..queues import late_files
from ..queues.local import COMPLETED, LocalQueue, Queue
from ..queues.slurm import SlurmQueue
from .hydra_task import JobFunction, JobResult

_LOST_JOBS_SHOWN = 3


class JobsLost(Exception):
    """Jobs have ended without a result. Their finished runs are recorded."""


@dataclass
class _Submission:
    """One job of the sweep. It is submitted again, for the rest of its seeds, if its time runs out."""

    number: int
    overrides: list[str]
    result: JobResult = field(default_factory=JobResult)
    job: Any = None
    ended_at: float | None = None
    returned: JobReturn | None = None


class Submitter:
    def __init__(self, launcher: Any, function: JobFunction, tally: Tally, threads: int) -> None:
        self._launcher, self._function, self._tally = launcher, function, tally
        slurm = type(launcher).__name__ == "SlurmLauncher"
        # Job ids can repeat, and the result of an earlier sweep's job must not pass for this one's.
        folder = str(launcher.params["submitit_folder"]).replace(
            "%j", f"{function.journal.folder.name}/%j", 1
        )
        parameters = {**launcher.params, "submitit_folder": folder}
        self._queue: Queue = SlurmQueue(parameters) if slurm else LocalQueue(parameters, threads)
        self._waiting: deque[_Submission] = deque()
        self._submitted: list[_Submission] = []
        self._lost: list[str] = []

    def run(self, jobs: Sequence[Sequence[str]], first_number: int) -> list[JobReturn]:
        """Returns when no job is left. Whatever ends it early, Ctrl-C above all, cancels the jobs."""
        everything = [_Submission(number, list(job)) for number, job in enumerate(jobs, first_number)]
        self._waiting.extend(everything)
        began = time.monotonic()
        try:
            while self._waiting or self._submitted:
                self._submit()
                time.sleep(self._queue.poll_seconds(time.monotonic() - began))
                self._collect()
        finally:
            self._queue.close([submission.job for submission in self._submitted])
        if self._lost and not self._function.journal.stopped():
            more = len(self._lost) - _LOST_JOBS_SHOWN
            lines = [*self._lost[:_LOST_JOBS_SHOWN], *([f"and {more} more"] if more > 0 else [])]
            count = f"{len(self._lost)} job{'s' * (len(self._lost) != 1)}"
            raise JobsLost("\n  ".join([f"{count} did not finish.", *lines]))
        return [submission.returned for submission in everything if submission.returned is not None]

    def _submit(self) -> None:
        if self._function.journal.stopped():
            self._waiting.clear()
            self._queue.cancel_pending([submission.job for submission in self._submitted])
        while count := min(len(self._waiting), max(0, self._queue.room(len(self._submitted)))):
            batch, state = [self._waiting[index] for index in range(count)], Singleton.get_state()
            with _deferring_interrupt():
                jobs = self._queue.submit([self._call(entry, state) for entry in batch], len(self._submitted))
                for job in jobs:
                    self._submitted.append(submission := self._waiting.popleft())
                    submission.job, submission.ended_at = job, None
            if not jobs:
                return

    def _call(self, submission: _Submission, state: Any) -> partial[JobReturn]:
        launcher = copy.copy(self._launcher)
        done = frozenset((event.output, event.slot) for event in submission.result.events)
        launcher.task_function = replace(self._function, done=done)
        number = submission.number
        return partial(launcher, submission.overrides, "hydra.sweep.dir", number, f"job_{number}", state)

    def _collect(self) -> None:
        # States first: a job that is seen to have ended has written its result, if it has one.
        ended = self._queue.ended([submission.job for submission in self._submitted])
        self._submitted = [
            submission
            for submission in self._submitted
            if not self._has_returned(submission) and not self._is_lost(submission, ended)
        ]

    def _has_returned(self, submission: _Submission) -> bool:
        path = submission.job.paths.result_pickle
        late_files.refresh(path.parent)
        try:
            outcome, value = pickle.loads(path.read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return False
        if outcome != "success":
            self._lose(submission, f"failed with {value.strip().splitlines()[-1]}")
        elif value.status != JobStatus.COMPLETED:
            submission.returned = value
        else:
            result = value.return_value
            self._tally.add(result.entries)
            submission.result.entries += result.entries
            if not result.out_of_time:
                value.return_value, submission.returned = submission.result, value
            elif result.events:
                self._waiting.append(submission)
            else:
                self._lose(submission, "ran out of time before its first run (hydra.launcher.timeout_min)")
        return True

    def _is_lost(self, submission: _Submission, ended: dict[str, str]) -> bool:
        if (state := ended.get(submission.job.job_id)) is None:
            submission.ended_at = None  # SLURM may requeue a job that had ended.
            return False
        submission.ended_at = submission.ended_at or time.monotonic()
        if state == COMPLETED and time.monotonic() - submission.ended_at < late_files.PATIENCE_SECONDS:
            return False
        self._lose(submission, "left no result" if state == COMPLETED else f"ended as {state}")
        return True

    def _lose(self, submission: _Submission, what: str) -> None:
        log = submission.job.paths.stderr
        self._lost.append(f"Job {submission.job.job_id} {what}." + (f" Its log: {log}" * log.exists()))


@contextmanager
def _deferring_interrupt() -> Iterator[None]:
    """Holds the first Ctrl-C back, since a job cannot be cancelled until its id is known."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or usual is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, usual))
    try:
        yield
    finally:
        if signal.signal(signal.SIGINT, usual) is usual:
            raise KeyboardInterrupt
