"""The time limit and progress of one solve, and what each of its stages ran and took."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Real
from time import perf_counter

from .machine import cpu_seconds

Progress = Callable[[str, float], None]
"""Called with the name of the current stage and the share of it that is done."""


class OutOfTime(Exception):
    """Ends work that is worth nothing unless it is finished."""


class Clock:
    """Tells long loops when to stop, and times the stages that they run in."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        if time_limit is not None and (
            isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not time_limit > 0
        ):
            raise ValueError(f"time_limit must be a positive number of seconds or None, got {time_limit!r}.")
        self.time_limit = math.inf if time_limit is None else float(time_limit)
        self.wall: dict[str, float] = {}
        self.cpu: dict[str, float] = {}
        self.ran: dict[str, list[str]] = {}
        self.work = 0  # what the budgets on this clock have counted
        self._found: list[tuple[float, float]] = []
        self._start = self._now()
        self._deadline = self._start + self.time_limit
        self._progress = progress
        self._stage = ""

    def _now(self) -> float:
        return perf_counter()

    def remaining(self) -> float:
        """Seconds left for the current stage: infinite without a limit, and negative when overdue."""
        return self._deadline - self._now()

    def expired(self) -> bool:
        return self.remaining() <= 0

    def check(self, work: float = 0.0) -> None:
        """Raise ``OutOfTime`` if it is up. ``work`` was done since the last call, or is about to be."""
        if self.expired():
            raise OutOfTime

    def share_used(self) -> float:
        """Of the whole time limit, and 0 without one."""
        return (self._now() - self._start) / self.time_limit

    def report(self, share_done: float) -> None:
        if self._progress is not None:
            self._progress(self._stage, min(1.0, share_done))

    def note(self, words: str) -> None:
        """Say what the current stage runs, for ``Solution.plan``."""
        if words not in (notes := self.ran.setdefault(self._stage, [])):
            notes.append(words)

    def found(self, cost: float) -> None:
        """Note the cost of a clustering of all the points that meets the limits."""
        if not self._found or cost < self._found[-1][1]:
            self._found.append((self._now() - self._start, cost))

    def history(self, cost: float) -> tuple[tuple[float, float], ...]:
        """The seconds and cost of each improvement, down to the final ``cost``."""
        self.found(cost)
        above = [entry for entry in self._found if entry[1] > cost]
        return (*above, (self._found[len(above)][0], cost))

    def part(self, share: float) -> "Clock":
        """A clock of its own for a whole solve within this one, with a share of the remaining time."""
        return Clock(None if self.time_limit == math.inf else max(share * self.remaining(), 1e-9))

    @contextmanager
    def unrecorded(self) -> Iterator[None]:
        """For work on a part or a relaxation, whose costs do not belong in the history."""
        found, self._found = self._found, []
        try:
            yield
        finally:
            self._found = found

    @contextmanager
    def share(self, share: float) -> Iterator[None]:
        """Allow the block only this share of the remaining time."""
        deadline = self._deadline
        self._deadline = min(deadline, self._now() + share * self.remaining())
        try:
            yield
        finally:
            self._deadline = deadline

    @contextmanager
    def stage(self, name: str, *words: str) -> Iterator[None]:
        """Record the block's wall and CPU seconds under ``name``. The words begin its plan."""
        self._stage, self.ran[name] = name, list(words)
        self.report(0.0)
        wall, cpu = perf_counter(), cpu_seconds()
        yield
        self.wall[name], self.cpu[name] = perf_counter() - wall, cpu_seconds() - cpu
