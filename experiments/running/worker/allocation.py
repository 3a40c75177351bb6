"""A job's answer to the signals of its scheduler: its time is up, or it is cancelled.

The handlers only take note, so that no signal cuts into the writing of a record. The loop that waits for
the worker calls :func:`check`.
"""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import monotonic, sleep
from typing import Any

_SIGNAL_SECONDS = 1


class OutOfTime(BaseException):
    """The job's time is up. The run in progress has had only a part of it, and deserves another job."""


@dataclass
class _Allocation:
    minutes: float
    began: float
    runs: int = 0
    expired: bool = False
    cancelled: bool = False


_current: _Allocation | None = None


@contextmanager
def heeding_signals(minutes: float | None) -> Iterator[None]:
    """Inside a job to which submitit has given ``minutes``. With None, nothing changes."""
    global _current
    if minutes is None:
        yield
        return
    from submitit import JobEnvironment

    warning = getattr(signal, f"SIG{JobEnvironment.USR_SIG}")
    allocation = _current = _Allocation(minutes, monotonic())

    def on_warning(number: int, frame: Any) -> None:
        # The same signal announces preemption. This is submitit's rule for telling them apart.
        if monotonic() - allocation.began >= 60 * min(0.8 * minutes, minutes - 10):
            allocation.expired = True
        elif callable(requeue := handlers[warning]):
            requeue(number, frame)

    def on_termination(number: int, frame: Any) -> None:
        allocation.cancelled = True

    handlers = {
        warning: signal.signal(warning, on_warning),
        signal.SIGTERM: signal.signal(signal.SIGTERM, on_termination),
    }
    try:
        yield
    finally:
        _current = None
        for number, handler in handlers.items():
            signal.signal(number, handler)


def count_run() -> None:
    if _current is not None:
        _current.runs += 1


def check(*, patient: bool) -> str | None:
    """Says why the run in progress has timed out, if it has had the job's whole time.

    Exits if the job is cancelled, and raises :class:`OutOfTime` if earlier runs have used part of its time.
    ``patient`` first waits for a signal that may be on its way.
    """
    if _current is None:
        return None
    if patient and not (_current.cancelled or _current.expired):
        sleep(_SIGNAL_SECONDS)
    if _current.cancelled:
        sys.exit(128 + signal.SIGTERM)
    if not _current.expired:
        return None
    if _current.runs:
        raise OutOfTime
    return f"when its job's time ran out (hydra.launcher.timeout_min={_current.minutes:g})"
