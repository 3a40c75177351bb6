"""Helpers for the tests of the suite."""

import json
import sys
from pathlib import Path

import psutil

from hckm_experiments.records.schema import new_record

HCKM_RUN = [sys.executable, "-m", "hckm_experiments.run"]
SMALL = ["instance=blobs", "n=60", "k=3", "refine=none", "references.effort=null"]
GATED = "method._target_=helpers.faulty_plugins.Gated"
MEASURED = (
    "seconds",
    "cpu_seconds",
    "timings",
    "cpu_timings",
    "peak_memory_mb",
    "memory_mb",
    "history",
    "swept",
)


def files_without_timings(output, also_without=()):
    """What is on disk, by file name."""
    left_out = {*MEASURED, *also_without}
    return {
        path.name: {
            name: value for name, value in json.loads(path.read_text()).items() if name not in left_out
        }
        for path in Path(output, "runs").glob("*.json")
    }


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def made_up_record(key, **fields):
    usual = {"instance": "toy", "method": "algorithm1", "km": "a", "h": "b", "refine": "none", "seed": 0}
    usual |= {"n": 6, "d": 1, "k": 2, "size_min": 0, "size_max": 3, "data": "d0", "status": "ok"}
    usual |= {"cost": 10.0, "seconds": 0.5, "ignores_capacity": False}
    return new_record(key=key, **usual | fields)
