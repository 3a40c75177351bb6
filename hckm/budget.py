"""Ends the work on a bound, by the clock or by a count.

The limit never changes which steps are taken, only where they are cut off. So more time cannot give a weaker
bound, and a counted limit gives the same bound on a busy machine.
"""

import math
from collections.abc import Callable, Iterator
from threading import Lock
from time import perf_counter

from ._compiled.timing import compile_seconds

Steps = Iterator[float]
"""A method's work, in short steps. After each it yields the best bound that it has proved."""


class Exhausted(Exception):
    """No time is left for the next step."""


class Effort:
    """Counts work in predicted nanoseconds of one core."""

    def __init__(self, seconds: float, *, by_clock: bool) -> None:
        self.pulse: Callable[[], None] | None = None  # called whenever work is counted, on any thread
        self.work = 0
        self._seconds, self._by_clock = seconds, by_clock
        self._started = perf_counter() - compile_seconds()
        self._lock = Lock()

    def used(self) -> float:
        return perf_counter() - compile_seconds() - self._started if self._by_clock else self.work / 1e9

    def share_used(self) -> float:
        return min(1.0, self.used() / self._seconds) if self._seconds > 0 else 1.0

    def allow(self, work: float) -> None:
        """Refuse a step that would overrun."""
        if self.used() + work / 1e9 > self._seconds:
            raise Exhausted

    def before(self, work: float) -> None:
        """Count a step that cannot be interrupted, or refuse it if it would overrun."""
        self.allow(work)
        self.after(work)

    def after(self, work: float) -> None:
        """Count a short step that is done."""
        with self._lock:
            self.work += int(work)
        if self.pulse is not None:
            self.pulse()
        if self.used() > self._seconds:
            raise Exhausted

    def stop(self) -> None:
        """End the work of every thread at its next step."""
        self._seconds = -math.inf


class Account:
    """The work of one task, which also counts towards the whole."""

    def __init__(self, effort: Effort) -> None:
        self.effort, self.work = effort, 0

    def after(self, work: float) -> None:
        self.work += int(work)
        self.effort.after(work)
