"""What the worker measures around a run: compile time, which must stay out of it, and peak memory."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import perf_counter

import psutil
from numba.core import event


class CompileWatch(event.Listener):
    """Adds up the seconds in which Numba compiles kernels or loads them from its cache."""

    def __init__(self, notify: Callable[[bool], None]) -> None:
        self.seconds = 0.0
        self._notify = notify
        self._depth = 0
        self._began = 0.0
        event.register("numba:compiler_lock", self)

    def on_start(self, event: event.Event) -> None:
        self._depth += 1
        if self._depth == 1:
            self._began = perf_counter()
            self._notify(True)

    def on_end(self, event: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += perf_counter() - self._began
            self._notify(False)


def reset_peak_memory() -> bool:
    """Whether the system can start its high-water mark afresh. Linux can."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
        return True
    return False


def peak_memory_mb(was_reset: bool) -> float:
    """The high-water mark since its reset, or else what is resident now."""
    if was_reset:
        for line in Path("/proc/self/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                return int(line.split()[1]) / 1024
    return psutil.Process().memory_info().rss / 2**20
