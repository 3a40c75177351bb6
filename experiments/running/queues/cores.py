"""Shares a machine's cores between the jobs that a launcher runs on it at once."""

from collections.abc import Mapping
from typing import Any

from hckm.machine import thread_count


def usable_cores() -> int:
    """Heeds CPU affinity, a container's quota and ``OMP_NUM_THREADS``."""
    from joblib import cpu_count

    return min(cpu_count(), thread_count())


def default_threads(launcher: Mapping[str, Any], cores: int, job_count: int) -> int:
    if "cpus_per_task" in launcher:
        return launcher["cpus_per_task"] or 1
    at_once = launcher.get("n_jobs") or 1
    if at_once < 0:
        at_once = max(1, cores + 1 + at_once)
    return max(1, cores // max(1, min(at_once, job_count)))
