"""What of the machine this process may use.

A container or a batch scheduler confines a process by control groups, while the usual system calls still
describe the whole host.
"""

import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path

import psutil

__all__ = ["available_memory", "core_count", "cpu_seconds", "thread_count", "thread_limit"]

own_threads: ContextVar[int | None] = ContextVar("hckm_threads", default=None)

_PROCESS = Path("/proc/self")
# The limit, the usage, and the prefix in memory.stat, in versions 2 and 1 of control groups.
_MEMORY_FILES = [
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
]


def thread_count() -> int:
    """The innermost :func:`thread_limit`, else ``OMP_NUM_THREADS``, else :func:`core_count`."""
    if (limit := own_threads.get()) is not None:
        return limit
    setting = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    return core_count()


@contextmanager
def thread_limit(count: int | None) -> Iterator[None]:
    """Use ``count`` threads inside the block. None changes nothing."""
    token = own_threads.set(own_threads.get() if count is None else count)
    try:
        yield
    finally:
        own_threads.reset(token)


def core_count() -> int:
    """The cores within the process's CPU affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, _cpu_quota(_PROCESS)))


def available_memory() -> int:
    """The bytes that can still be allocated, within a container's limit and ``ulimit -v`` or ``-d``."""
    return max(0, min([psutil.virtual_memory().available, *_room_in_groups(), *_room_in_ulimits()]))


def cpu_seconds() -> float:
    """The CPU time of this process, and of its children that have ended: HiGHS runs in one."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


@cache
def _cpu_quota(process: Path) -> float:
    quota = math.inf
    for group in _groups(process, "cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # Without a quota the file is missing, or holds "max" or -1.
                allowed, period = (int(word) for name in names for word in (group / name).read_text().split())
                quota = min(quota, allowed / period) if min(allowed, period) > 0 else quota
    return quota


def _room_in_groups() -> Iterator[int]:
    for group in _groups(_PROCESS, "memory"):
        for limit, usage, prefix in _MEMORY_FILES:
            with suppress(OSError, ValueError):
                room = int((group / limit).read_text()) - int((group / usage).read_text())
                yield room + _cached_files(group, prefix)


def _cached_files(group: Path, prefix: str) -> int:
    """They count as used, but the kernel gives them up on demand."""
    with suppress(OSError, ValueError):
        stat = dict(map(str.split, (group / "memory.stat").read_text().splitlines()))
        return sum(int(stat.get(prefix + name, 0)) for name in ("active_file", "inactive_file"))
    return 0


def _room_in_ulimits() -> Iterator[int]:
    if psutil.LINUX:
        with suppress(psutil.Error, OSError):
            process = psutil.Process()
            used = process.memory_info()
            for resource, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
                if (limit := process.rlimit(resource)[0]) != psutil.RLIM_INFINITY:
                    yield limit - taken


def _groups(process: Path, controller: str) -> list[Path]:
    """The folders of the process's control group and of those above it, any of which can hold a limit."""
    folders: list[Path] = []
    with suppress(OSError, ValueError):
        entries = [line.split(":", 2) for line in (process / "cgroup").read_text().splitlines()]
        paths = {name: Path(path) for _, names, path in entries for name in names.split(",")}
        for line in (process / "mountinfo").read_text(errors="replace").splitlines():
            _, _, _, root, mount, *_, kind, _, options = line.split(" ")
            serves = kind == "cgroup2" or (kind == "cgroup" and controller in options.split(","))
            if serves and (path := paths.get(controller if kind == "cgroup" else "")):
                own = path.relative_to(root) if path.is_relative_to(root) else Path()
                folders += [Path(mount, folder) for folder in (own, *own.parents)]
    return folders
