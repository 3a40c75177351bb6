"""The first call, and ``hckm compile``."""

import os
import pty
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest

import hckm
from hckm import needs
from hckm._compiled.ahead import NOTICE
from hckm.cli.compile import all_kernels

SOLVE = "import hckm; print(hckm.solve([0, 1, 2, 3, 20, 21], 2, 3, refine='none').sizes)"
EVERYTHING = """
import hckm, numpy as np
from hckm._compiled.ahead import compile_seconds
rng = np.random.default_rng(0)
X = rng.normal(size=(300, 2))
for options in [{}, {"demands": rng.integers(1, 3, 300) / 2}, {"power": 1}, {"facilities": "points"}]:
    hckm.solve(X, 20, 20, **options)
hckm.solve(X.astype("f4"), "cheapest", size_min=5, km="hsu", h="swap")
hckm.solve(rng.normal(size=(1500, 12)), 300, 6)
hckm.lower_bound(X, 3, 100, time_limit=1)
print(compile_seconds())
"""


def on_a_terminal(command, **environment):
    ours, theirs = pty.openpty()
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=os.environ | environment) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # That is how a terminal ends.
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert process.returncode == 0, shown
    return shown.decode()


def test_a_terminal_is_told_once(tmp_path):
    first, second = (
        on_a_terminal([sys.executable, "-c", SOLVE], NUMBA_CACHE_DIR=str(tmp_path), HCKM_QUIET="")
        for _ in "12"
    )
    assert (first.count(NOTICE), second.strip()) == (1, "[3 3]")
    assert not list(tmp_path.rglob("*.lock"))


def test_a_sweep_says_so_too(tmp_path):
    command = [sys.executable, "-m", "hckm_experiments.run", "refine=none", "references.effort=null"]
    shown = on_a_terminal([*command, f"output={tmp_path}"], NUMBA_CACHE_DIR=str(tmp_path), HCKM_QUIET="")
    assert shown.count(NOTICE) == 1


def test_after_hckm_compile_nothing_is_compiled():
    done = subprocess.run([sys.executable, "-m", "hckm.cli", "compile"], capture_output=True, text=True)
    assert (done.returncode, "kernels are ready" in done.stdout) == (0, True), done.stderr
    assert float(subprocess.check_output([sys.executable, "-c", EVERYTHING])) == 0


def test_hckm_compile_names_a_folder_that_it_cannot_write(tmp_path):
    (tmp_path / "file").touch()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file"), "XDG_CACHE_HOME": str(tmp_path)}
    done = subprocess.run([sys.executable, "-m", "hckm.cli", "compile"], capture_output=True, env=environment)
    assert (done.returncode, b"Cannot write to" in done.stderr) == (1, True)


@pytest.mark.parametrize("options", [{}, {"demands": np.arange(400) % 3}, {"power": 1}])
@pytest.mark.parametrize("k", [3, 300])
def test_what_a_call_expects_are_kernels(k, options):
    instance = hckm.Instance.create(np.random.default_rng(0).random((400, 2)), k, 1200 // k, **options)
    solving = needs.for_solving(instance, hckm.km.KMeansPP(), hckm.hmetric.Greedy(), hckm.refine.Auto())
    assert solving
    bounding = [*needs.for_bounding(instance, has_start=True), *needs.LIKELY_FOR_BOUNDING]
    assert {*solving, *bounding} <= set(all_kernels())
