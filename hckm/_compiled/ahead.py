"""Compiles on all cores what a call is about to need.

A call says what it expects. That costs nothing until a kernel is missing from the cache. Then this process
and some helpers go through the same list, and each compiles what no other has claimed.
"""

import gc
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import Context
from functools import partial
from importlib import import_module
from time import perf_counter
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock

from ..machine import own_threads, thread_count, thread_limit
from .cache import KernelCache

NOTICE = "hckm is compiling code for this machine. That takes some seconds, and happens only once."
_NO_CACHE = "hckm is compiling, and has no folder to keep the code in. Name one with NUMBA_CACHE_DIR."
_MOST_HELPERS = 7  # Each takes about 300 MB.
_KERNELS_PER_HELPER = 5

_expected: list["Expecting"] = []
_seconds, _is_working, _has_told = 0.0, False, False


def compile_seconds() -> float:
    """How long this process has spent compiling, which a time limit may leave out."""
    return _seconds


class Expecting:
    """A block that will call the kernels ``names(*arguments)``, each a ``MODULE.FUNCTION`` within hckm.

    Once those are ready, a helper goes on with the ``likely`` ones, until the block ends.
    """

    def __init__(
        self, names: Callable[..., Iterable[str]], *arguments: Any, likely: Sequence[str] = ()
    ) -> None:
        self.names, self.threads = partial(names, *arguments), own_threads.get()
        self.likely = likely
        self.helpers: ExitStack | None = None

    def __enter__(self) -> None:
        _expected.append(self)

    def __exit__(self, *error: object) -> None:
        _expected.remove(self)
        if self.helpers is not None:
            self.helpers.close()


@contextmanager
def compiling(cache: KernelCache) -> Iterator[None]:
    """Around the compilation of a kernel that is missing. All that is expected is prepared first."""
    with global_compiler_lock:
        is_first = not _is_working
        with _working():
            if is_first:
                _tell(cache)
            if is_first and (blocks := _expected[::-1]):
                # The kernel may have been called on a thread of the pool, which counts as one core.
                with thread_limit(blocks[0].threads or Context().run(thread_count)):
                    prepare([*dict.fromkeys(name for block in blocks for name in block.names())], blocks[-1])
            yield


def prepare(
    names: Sequence[str],
    block: Expecting | None = None,
    *,
    every_type: bool = False,
    progress: Callable[[float], None] | None = None,
) -> None:
    """When it returns, the cache has these kernels, if it can be written. No helper outlives the block."""
    jobs = _jobs(names, every_type)
    missing = [
        (kernel, sig) for kernel, sig in jobs if sig not in kernel.overloads and not kernel._cache.has(sig)
    ]
    with ExitStack() as helpers, _working():
        if missing and missing[0][0]._cache.writable is not None:
            for _ in range(min(thread_count() - 1, len(missing) // _KERNELS_PER_HELPER, _MOST_HELPERS)):
                _start_helper([*names, *(block.likely if block else ())], every_type, helpers)
            if block and block.likely and block.helpers is None:
                block.helpers = helpers.pop_all()
        for done, (kernel, sig) in enumerate(missing, 1):
            kernel.prepare(sig)
            if progress is not None:
                progress(done / len(missing))
        for kernel, sig in missing:
            if not kernel._cache.has(sig):
                kernel.compile(sig)  # It waits for whoever has claimed it, and takes over if that one fails.


def _jobs(names: Sequence[str], every_type: bool) -> list[tuple[Any, Any]]:
    homes = (name.rpartition(".") for name in names)
    kernels = [getattr(import_module(f"hckm.{module}"), function) for module, _, function in homes]
    return [(kernel, sig) for kernel in kernels for sig in kernel.declared[: None if every_type else 1]]


def _start_helper(names: Sequence[str], every_type: bool, cleanup: ExitStack) -> None:
    if getattr(sys, "frozen", False) or not sys.executable:
        return
    environment = {
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "NUMBA_CACHE_DIR": numba.config.CACHE_DIR,  # type: ignore[attr-defined]
        **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1"),
    }
    code = f"import gc; gc.disable(); from {__name__} import _help; _help({list(names)!r}, {every_type})"
    quiet: dict[str, Any] = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
    with suppress(OSError):
        helper = subprocess.Popen([sys.executable, "-P", "-c", code], env=os.environ | environment, **quiet)
        cleanup.callback(helper.wait)
        cleanup.callback(helper.kill)


def _help(names: Sequence[str], every_type: bool) -> None:
    with _working():
        for kernel, sig in _jobs(names, every_type):
            kernel.prepare(sig)
        os._exit(0)


@contextmanager
def _working() -> Iterator[None]:
    """Counts the time. The compiler makes millions of objects, so the search for garbage waits meanwhile."""
    global _seconds, _is_working
    began, was_working, collects = perf_counter(), _is_working, gc.isenabled()
    _is_working = True
    gc.disable()
    try:
        yield
    finally:
        _is_working, _seconds = was_working, _seconds + (perf_counter() - began) * (not was_working)
        if collects:
            gc.enable()


def _tell(cache: KernelCache) -> None:
    """A sweep's workers leave that to the sweep."""
    global _has_told
    with suppress(AttributeError, OSError, ValueError):  # The stream may be missing or closed.
        if not _has_told and not os.environ.get("HCKM_QUIET"):
            _has_told = True
            if (on_terminal := sys.stderr.isatty()) or "ipykernel" in sys.modules:
                notice = _NO_CACHE if cache.writable is None else NOTICE
                print("\r\033[K" * on_terminal + notice, file=sys.stderr, flush=True)
