"""A container's limits count, and not the host's size. Plain files stand in for the control groups."""

import os
import resource

import numpy as np
import psutil
import pytest

import hckm
from hckm import checks, machine
from helpers.memory import peak_of

MB = 2**20
VERSION_1 = "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a\n0::/\n"


@pytest.fixture
def container(tmp_path, monkeypatch):
    def confine(groups, mounts, files):
        lines = [
            f"1 0 0:1 {root} {tmp_path / at} rw shared:1 - {kind} none {options}\n"
            for root, at, kind, options in mounts
        ]
        for name, text in (files | {"cgroup": groups, "mountinfo": "".join(lines)}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}")

    monkeypatch.setattr(machine, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    return confine


def test_version_2_with_the_limits_on_a_parent_as_under_slurm(container):
    own = {
        "fs/job/step/memory.max": "max",
        "fs/job/step/memory.current": MB,
        "fs/job/step/cpu.max": "max 100000",
    }
    parent = {
        "fs/job/memory.max": 200 * MB,
        "fs/job/memory.current": 150 * MB,
        "fs/job/memory.stat": f"anon {120 * MB}\ninactive_file {20 * MB}\nactive_file {10 * MB}\n",
        "fs/job/cpu.max": "250000 100000",
    }
    container("0::/job/step\n", [("/", "fs", "cgroup2", "rw")], own | parent)
    assert (machine.available_memory(), machine.thread_count()) == (80 * MB, 3)
    with pytest.raises(hckm.TooLarge, match=r"0\.1 GiB are available"):
        hckm.solve(np.arange(400_000), 400_000, 1)


def test_version_1_with_its_own_group_mounted_as_in_docker(container):
    mounts = [("/docker/a", "m", "cgroup", "rw,memory"), ("/docker/a", "c", "cgroup", "rw,cpu,cpuacct")]
    memory = {"m/memory.limit_in_bytes": 90 * MB, "m/memory.usage_in_bytes": 30 * MB}
    container(VERSION_1, mounts, memory | {"c/cpu.cfs_quota_us": 50000, "c/cpu.cfs_period_us": 100000})
    assert (machine.available_memory(), machine.core_count()) == (60 * MB, 1)


@pytest.mark.parametrize("groups", [VERSION_1, "", "nonsense"])
def test_without_limits_the_host_and_the_affinity_count(container, groups, monkeypatch):
    host = psutil.virtual_memory()
    monkeypatch.setattr(psutil, "virtual_memory", lambda: host)  # Other programs change it.
    files = {"c/cpu.cfs_quota_us": -1, "c/cpu.cfs_period_us": 100000}
    container(groups, [("/docker/a", "c", "cgroup", "rw,cpu")], files)
    assert machine.available_memory() == pytest.approx(host.available, rel=0.5)
    assert [hckm.CapacitatedKMeans(n_jobs=n)._thread_count() for n in (-1, -3, -99)] == [16, 14, 1]


@pytest.mark.skipif(not psutil.LINUX, reason="Only Linux enforces this limit.")
def test_ulimit_counts():
    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 256 * MB, before[1]))
    try:
        assert machine.available_memory() < 300 * MB
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


def test_the_guard_counts_the_copy_that_merges_repeated_rows(monkeypatch):
    X = np.random.default_rng(0).random((250_000, 60))
    X[::20] = 0
    hckm.solve(X[:600, :9], 25, 60, refine="none")
    _, peak = peak_of(lambda: hckm.solve(X, 25, 25_000, refine="none"))
    assert peak < 1.5 * X.nbytes
    monkeypatch.setattr(checks, "available_memory", lambda: peak - 1)
    with pytest.raises(hckm.TooLarge, match="repeated rows"):
        hckm.solve(X, 25, 25_000, refine="none")
