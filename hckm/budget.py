"""One way to count time, work and trials.

Work is in predicted nanoseconds of one core. So a counted budget gives the same result on a busy machine.
"""

from collections.abc import Callable, Iterator
from math import inf
from threading import Lock

from ._compiled.ahead import compile_seconds
from .clock import Clock, OutOfTime

PAUSE = 10_000_000
"""The work between two returns from compiled code to Python, which hears Ctrl-C and looks at the clock."""

MOMENT = 1e8
"""The work that a flow gets in any case, so that a small instance is solved exactly under any limit."""

Steps = Iterator[float]
"""A bound's work, in short steps. After each it yields the best value that it has proved."""


class Budget:
    """Lasts until its work, its trials or the clock's time run out. With no count, it uses all the time.

    Attributes:
        work, trials: What has been spent.
    """

    def __init__(self, clock: Clock, work: float = inf, trials: float = inf) -> None:
        self.clock, self.most_work, self.most_trials = clock, work, trials
        self.work = self.trials = 0
        self.by_clock = work == trials == inf
        self.seconds = max(clock.remaining(), 1e-9)
        self._lock = Lock()

    def spend(self, work: float = 0, trials: int = 0) -> None:
        with self._lock:
            self.work, self.trials = self.work + int(work), self.trials + trials
            self.clock.work += int(work)

    def seconds_left(self) -> float:
        return self.clock.remaining()

    def lasts(self) -> bool:
        return self.work < self.most_work and self.trials < self.most_trials and self.seconds_left() > 0

    def time_used(self) -> float:
        """As a share, and 0 without a time limit."""
        return 1 - self.seconds_left() / self.seconds if self.seconds < inf else 0.0

    def share_used(self) -> float:
        """Where there is a count, the clock can end the work, but does not steer it."""
        if self.by_clock:
            return min(1.0, self.time_used())
        return max(self.work / self.most_work, self.trials / self.most_trials) if self.lasts() else 1.0

    def report(self) -> None:
        self.clock.report(max(self.share_used(), self.clock.share_used()))


class Ration(Clock):
    """The clock of a flow. It runs out after the ``most`` work, or with ``clock`` after the ``least``."""

    def __init__(self, clock: Clock, least: float = 0.0, most: float = inf) -> None:
        super().__init__()
        self._clock, self._least, self._most, self._work = clock, least, most, 0.0

    def check(self, work: float = 0.0) -> None:
        self._work += work
        if self._work > self._most:
            raise OutOfTime
        if self._work >= self._least:
            self._clock.check(work)


class CountedClock(Clock):
    """Its seconds are the work of the budgets on it, so that a search for so long always does the same."""

    def _now(self) -> float:
        return self.work / 1e9


class Exhausted(Exception):
    """No time is left for the next step."""


class Effort(Budget):
    """The budget of a bound, which ends the work by raising :class:`Exhausted`. Compiling does not count.

    It never changes which steps are taken, only where they are cut off. So more cannot give a weaker bound.
    """

    def __init__(self, seconds: float, *, by_clock: bool) -> None:
        super().__init__(Clock(max(seconds, 1e-9) if by_clock else None), inf if by_clock else 1e9 * seconds)
        self.pulse: Callable[[], None] | None = None  # called whenever work is counted, on any thread
        self._compiled = compile_seconds()

    def seconds_left(self) -> float:
        return self.clock.remaining() + compile_seconds() - self._compiled

    def used(self) -> float:
        """The work so far, in seconds."""
        return self.work / 1e9

    def allow(self, work: float) -> None:
        """Refuse a step that would overrun."""
        if self.work + work > self.most_work or work / 1e9 > self.seconds_left():
            raise Exhausted

    def before(self, work: float) -> None:
        """Count a step that cannot be interrupted, or refuse it if it would overrun."""
        self.allow(work)
        self.after(work)

    def after(self, work: float) -> None:
        """Count a short step that is done."""
        self.spend(work)
        if self.pulse is not None:
            self.pulse()
        self.allow(0)

    def stop(self) -> None:
        """End the work of every thread at its next step."""
        self.most_work = -inf
