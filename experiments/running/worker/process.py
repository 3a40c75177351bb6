"""A job's side of the worker process: starts it, holds it to the hard limits, and says why it ended.

The limits are enforced from outside, so they also stop compiled code that never returns to Python.
"""

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from time import monotonic, sleep
from typing import IO, Any

import psutil

from ..journal import Journal
from ..settings import Job
from . import allocation

_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "BLIS")
_POLL_SECONDS, _DYING_SECONDS = 0.02, 30
# The least time that each phase gets, however short the timeout. References keep to a budget of their own.
_LEAST_SECONDS = {"start": math.inf, "loading": 600, "warm-up": 10, "run": 0, "checks": math.inf}


@dataclass(frozen=True)
class Setup:
    """What a worker is started with. A job that needs another setup gets another worker."""

    sweep: Path
    cwd: Path
    threads: int
    plugin_folders: tuple[str, ...]


class _Failure(Exception):
    """The worker has died or must be killed. The arguments are a status and its cause."""


class Worker:
    """One process that stays warm from run to run, and is replaced when it dies."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._process: psutil.Popen | None = None
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()

    def ask(self, job: Job, seed: int | None) -> dict[str, Any]:
        """The record's fields for one run, or with no seed those that all of the job's runs share."""
        fields: dict[str, Any] = {}
        try:
            process = self._running()
            with suppress(BrokenPipeError):
                process.stdin.write(pickle.dumps((job, seed)))
                process.stdin.flush()
            self._follow(process, _HardLimits(job), fields)
        except _Failure as stop:
            self.close()
            fields["status"], fields["cause"] = stop.args
        except BaseException:
            self.close()
            raise
        if fields.get("status") == "out_of_memory":
            self.close()
        return fields

    def close(self) -> None:
        if (process := self._process) is None:
            return
        self._process = None
        kill_tree(process)
        with suppress(BrokenPipeError):
            process.stdin.close()
        process.wait()

    def _running(self) -> psutil.Popen:
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._process = _start(self.setup)
            self._messages = queue.SimpleQueue()
            threading.Thread(
                target=_receive, args=(self._process.stdout, self._messages), daemon=True
            ).start()
        return self._process

    def _follow(self, process: psutil.Popen, limits: "_HardLimits", fields: dict[str, Any]) -> None:
        while True:
            try:
                kind, value = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                # A process that a plug-in has forked keeps the pipe open after the worker's death.
                kind, value = "quiet" if process.poll() is None else "closed", None
            if kind == "done":
                return limits.check_memory(fields.get("peak_memory_mb") or 0, "run")
            # A scheduler signals the worker too, and the worker may die before the job hears of it.
            if reason := allocation.check(patient=kind == "closed"):
                raise _Failure("timeout", f"The {limits.phase} was killed {reason}.")
            if kind == "closed":
                raise _Failure(
                    "crashed", f"The interpreter {_exit_cause(process)} during the {limits.phase}."
                )
            if kind == "fields":
                if "peak_memory_mb" in value:
                    # The samples taken from outside also see a plug-in's child processes.
                    value["peak_memory_mb"] = max(value["peak_memory_mb"], fields.get("peak_memory_mb", 0))
                fields.update(value)
            elif kind == "phase":
                limits.enter(value)
                if value == "run":
                    fields.pop("peak_memory_mb", None)
            elif kind == "note":
                Journal(self.setup.sweep).report(value)
            elif kind == "compiling":
                limits.pause(value)
            else:
                limits.check(process, fields)


class _HardLimits:
    """The hard limits of one request. Each phase has the timeout afresh, and compiling does not count."""

    def __init__(self, job: Job) -> None:
        self._timeout = job.timeout or math.inf
        self._memory = job.memory_limit_mb or math.inf
        self._paused_at: float | None = None
        self.enter("start")

    def enter(self, phase: str) -> None:
        self.phase = phase
        self._allowed = max(self._timeout, _LEAST_SECONDS[phase])
        self._began = monotonic()

    def pause(self, paused: bool) -> None:
        if self._paused_at is not None:
            self._began += monotonic() - self._paused_at
        self._paused_at = monotonic() if paused else None

    def check(self, process: psutil.Popen, fields: dict[str, Any]) -> None:
        # Finding a process's children means reading every process of the machine.
        used = sum(map(_resident_mb, _tree(process) if self._memory < math.inf else [process]))
        if self.phase == "run":
            fields["peak_memory_mb"] = max(used, fields.get("peak_memory_mb") or 0)
        if self.phase != "checks":
            self.check_memory(used, self.phase)
        if self._paused_at is None and monotonic() - self._began > self._allowed:
            raise _Failure("timeout", f"The {self.phase} was killed after {self._allowed:g} s (timeout).")

    def check_memory(self, used_mb: float, phase: str) -> None:
        if used_mb > self._memory:
            raise _Failure("out_of_memory", f"The {phase} used over {self._memory:g} MiB (memory_limit_mb).")


def _start(setup: Setup) -> psutil.Popen:
    threads = str(setup.threads)
    environment = {
        **os.environ,
        **{f"{library}_NUM_THREADS": threads for library in _THREAD_VARIABLES},
        "HCKM_QUIET": "1",  # The sweep says once what each of its workers would.
        "VECLIB_MAXIMUM_THREADS": threads,
        "PYTHONPATH": os.pathsep.join(entry for entry in sys.path if entry),
    }
    arguments = [str(os.getpid()), threads, *setup.plugin_folders]
    return psutil.Popen(
        [sys.executable, "-P", "-m", f"{__package__}", *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=setup.cwd,
        env=environment,
        # Ctrl-C must reach the sweep alone, or it would be recorded as a run's failure.
        start_new_session=True,
    )


def _receive(pipe: IO[bytes], messages: queue.SimpleQueue[tuple[str, Any]]) -> None:
    try:
        with pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                messages.put(pickle.load(pipe))
    finally:
        messages.put(("closed", None))


def kill_tree(process: psutil.Process) -> None:
    """Parents first, so that no job takes the end of its worker for a run's crash."""
    for member in _tree(process):
        with suppress(psutil.Error):
            member.kill()


def wait_for_death(killed: Iterable[psutil.Process]) -> None:
    """A zombie counts as dead, since nobody may ever collect an orphan in a container."""
    deadline = monotonic() + _DYING_SECONDS
    for process in killed:
        with suppress(psutil.Error):
            while (
                process.is_running() and process.status() != psutil.STATUS_ZOMBIE and monotonic() < deadline
            ):
                sleep(_POLL_SECONDS)


def _tree(process: psutil.Process) -> list[psutil.Process]:
    with suppress(psutil.Error):
        return [process, *process.children(recursive=True)]
    return [process]


def _resident_mb(process: psutil.Process) -> float:
    with suppress(psutil.Error):
        return process.memory_info().rss / 2**20
    return 0.0


def _exit_cause(process: psutil.Popen) -> str:
    try:
        code = process.wait(10)
    except psutil.TimeoutExpired:
        return "stopped answering"
    if code is None or code >= 0:
        return f"exited with code {code}"
    name = signal.Signals(-code).name if -code in set(signal.Signals) else f"signal {-code}"
    hint = ", as happens when the machine runs out of memory," if name == "SIGKILL" else ""
    return f"was killed by {name}{hint}"
