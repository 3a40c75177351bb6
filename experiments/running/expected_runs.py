"""The runs that a sweep expects, and those that it has heard of."""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import InterpolationResolutionError

from .journal import Event
from .settings import read_job


class JobPreview(NamedTuple):
    """``identity`` is equal for jobs that would do the same, as a baseline does under each subroutine."""

    identity: object
    threads: int | None


class Tally:
    """Hears of a run from the journal and again from its job's result, in two threads, and counts it once.

    Attributes:
        still_to_plan: About how many runs an adaptive sweeper has yet to ask for. None if it does not say.
    """

    def __init__(self, show_note: Callable[[str], None]) -> None:
        self.still_to_plan: int | None = 0
        self._show_note = show_note
        self._planned: set[tuple[Path, str]] = set()
        self._unplanned = 0
        self._events: dict[tuple[Path, str], Event] = {}
        self._notes: set[str] = set()
        self._lock = threading.Lock()

    def expect(self, config: DictConfig) -> JobPreview:
        """Count in a job's runs. Raises a ValueError that names its first bad setting."""
        own = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
        OmegaConf.copy_cache(config, own)
        # Only the running job knows ${hydra:job.num}, or a variable of its node. If one is wrong, it says so.
        if "${hydra:" not in str(own):
            with suppress(InterpolationResolutionError):
                job = read_job(own, dict(config.hydra.runtime.choices), Path.cwd())
                self._plan({(job.output, job.task.slot(seed)) for seed in job.seeds}, len(job.seeds))
                return JobPreview(repr(job), job.task.threads)
        seeds = OmegaConf.select(own, "seeds", throw_on_resolution_failure=False)
        self._plan(set(), seeds if isinstance(seeds, int) else 1)
        return JobPreview(object(), None)

    def _plan(self, runs: set[tuple[Path, str]], seed_count: int) -> None:
        """``runs`` is empty for a job whose config only the running job can resolve."""
        with self._lock:
            self._planned |= runs
            self._unplanned += 0 if runs else seed_count
            if self.still_to_plan:
                self.still_to_plan = max(0, self.still_to_plan - seed_count)

    def add(self, entries: Iterable[Event | str]) -> None:
        with self._lock:
            for entry in entries:
                if isinstance(entry, Event):
                    earlier = self._events.get(run := (entry.output, entry.slot))
                    # Of several jobs that ask for one run, the one that made it speaks for it.
                    if earlier is None or not entry.reused:
                        self._events[run] = entry
                elif entry not in self._notes:
                    self._notes.add(entry)
                    self._show_note(entry)

    @property
    def events(self) -> list[Event]:
        with self._lock:
            return list(self._events.values())

    @property
    def total(self) -> int | None:
        if self.still_to_plan is None:
            return None
        return max(len(self._planned) + self._unplanned + self.still_to_plan, len(self._events))

    @property
    def missing(self) -> int:
        """How many of the planned runs nobody has reported."""
        # Counted, not matched: a node may resolve a config otherwise, as through its environment.
        return max(0, len(self._planned) - len(self._events))
