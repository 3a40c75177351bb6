"""What the worker measures around a run: compile time, which must stay out of it, and memory."""

import ctypes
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


class FirstCompile(event.Listener):
    """Calls ``notify`` when one of hckm's own kernels turns out to be missing from the cache."""

    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify: Callable[[], None] | None = notify
        event.register("numba:compile", self)

    def on_start(self, event: event.Event) -> None:
        if self._notify is not None and event.data["dispatcher"].py_func.__module__.startswith("hckm."):
            notify, self._notify = self._notify, None
            notify()

    def on_end(self, event: event.Event) -> None:
        pass


class MemoryWatch:
    """Make one just before a run."""

    def __init__(self) -> None:
        # Otherwise a run would reuse what earlier runs have freed, and seem to need nothing.
        with suppress(AttributeError, OSError, TypeError):
            ctypes.CDLL(None).malloc_trim(0)
        self._has_peak = False
        with suppress(OSError):  # Linux can start its high-water mark afresh.
            Path("/proc/self/clear_refs").write_text("5")
            self._has_peak = True
        self._before = self._peak_mb()

    def fields(self) -> dict[str, float | None]:
        peak = self._peak_mb()
        return {
            "peak_memory_mb": peak,
            "memory_mb": max(0.0, peak - self._before) if self._has_peak else None,
        }

    def _peak_mb(self) -> float:
        """The high-water mark since its reset, or else what is resident now."""
        for line in Path("/proc/self/status").read_text().splitlines() if self._has_peak else ():
            if line.startswith("VmHWM:"):
                return int(line.split()[1]) / 1024
        return psutil.Process().memory_info().rss / 2**20
