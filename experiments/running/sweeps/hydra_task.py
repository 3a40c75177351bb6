"""What Hydra calls for each job, in whichever process its launcher chooses."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from ..journal import Event, Journal
from ..labels import job_label
from ..settings import read_job
from ..worker.allocation import OutOfTime, heeding_signals
from ..worker.process import Setup, Worker
from .hydra_internals import given_overrides
from .seed_runs import JobRun

# At most one: it outlives the job, so that the next job in this process finds it warm.
_workers: list[Worker] = []


class StopSweep(BaseException):
    """Ends a sweep in this process at once. Hydra would go on after any ``Exception``."""


@dataclass
class JobResult:
    """The events and notes that a job has reported, and whether its time ran out before its last run."""

    entries: list[Event | str] = field(default_factory=list)
    out_of_time: bool = True

    @property
    def events(self) -> list[Event]:
        return [entry for entry in self.entries if isinstance(entry, Event)]


@dataclass(frozen=True)
class JobFunction:
    """What all the jobs of one sweep share. Launchers pickle it.

    Attributes:
        threads: For each run, where the config names no number.
        in_process: Whether the jobs run one after the other in the sweep's own process.
        minutes: The time that submitit gives a job.
        done: The folder and the slot of the runs that this job made before its time ran out.
    """

    journal: Journal
    cwd: Path
    plugin_folders: tuple[str, ...]
    threads: int
    in_process: bool
    minutes: float | None = None
    done: frozenset[tuple[Path, str]] = frozenset()

    def __call__(self, config: DictConfig) -> JobResult:
        hydra = HydraConfig.get()
        job = read_job(config, dict(hydra.runtime.choices), self.cwd)
        seeds = [seed for seed in job.seeds if (job.output, job.task.slot(seed)) not in self.done]
        result = JobResult()

        def report(entry: Event | str) -> None:
            result.entries.append(entry)
            self.journal.report(entry)

        with heeding_signals(self.minutes), suppress(OutOfTime):
            if not self.journal.stopped():
                threads = job.task.threads or self.threads
                worker = _worker(Setup(self.journal.folder, self.cwd, threads, self.plugin_folders))
                label = job_label(job.task.names, given_overrides(hydra))
                JobRun(job, worker, self.journal, label, report).run(seeds)
            result.out_of_time = False
        if self.in_process and self.journal.stopped():
            raise StopSweep
        return result


def close_worker() -> None:
    while _workers:
        _workers.pop().close()


def _worker(setup: Setup) -> Worker:
    if not _workers or _workers[0].setup != setup:
        close_worker()
        _workers.append(Worker(setup))
    return _workers[0]
