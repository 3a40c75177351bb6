"""No work of HiGHS outlives a time limit, Ctrl-C or its caller."""

import signal
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pytest

import hckm
from hckm import _highs
from hckm.hmetric import Enumerate, HProblem, Milp
from helpers.processes import child_commands


def problem_of(m, k):
    rng = np.random.default_rng(0)
    weights = rng.integers(5, 28, m)
    return HProblem.create(rng.normal(size=(m, 8)), weights, [0] * k, [weights.sum() // k + 1] * k)


def workers():
    children = [command for command in child_commands() if "hckm._highs" in command]
    return children + [thread for thread in threading.enumerate() if "highs" in thread.name]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


@pytest.mark.parametrize("frozen", [False, True])
def test_a_child_process_finds_the_optimum_and_can_be_done_without(monkeypatch, frozen):
    monkeypatch.setattr(_highs, "_MOST_COLUMNS_ON_A_THREAD", 0)
    monkeypatch.setattr(sys, "frozen", frozen, raising=False)
    problem, rng = problem_of(12, 4), np.random.default_rng(0)
    placement = Milp()(problem, rng)
    least = problem.transport_cost(Enumerate()(problem, rng).indices)
    assert problem.transport_cost(placement.indices) == pytest.approx(least)
    assert placement.factor == hckm.Factor(1.0, "proved")


def test_a_time_limit_leaves_nothing_running():
    X = np.random.default_rng(0).normal(size=(3000, 8))
    solution = hckm.solve(X, 60, 50, h=Milp(time_limit=0.5), refine="none")
    assert solution.sizes.tolist() == [50] * 60
    assert not workers()


@pytest.mark.parametrize("m", [60, 150], ids=["thread", "process"])
def test_ctrl_c_leaves_nothing_running(m, monkeypatch):
    waited_for = threading.Event()

    def interrupted(futures, timeout):
        waited_for.set()
        assert workers()
        raise KeyboardInterrupt

    def held(work):
        """The work cannot end before the caller waits for it, however slow the caller is."""
        return lambda *arguments: waited_for.wait() and work(*arguments)

    for name in ("_solve", "_converse"):
        monkeypatch.setattr(_highs, name, held(getattr(_highs, name)))
    monkeypatch.setattr(_highs, "wait", interrupted)
    with pytest.raises(KeyboardInterrupt):
        Milp()(problem_of(m, m // 3), np.random.default_rng(0))
    assert not workers()


def test_a_child_that_is_killed_is_reported(monkeypatch):
    start = _highs._start_child

    def start_and_kill():
        child = start()
        child.kill()
        child.wait()  # It has gone when it is killed again.
        return child

    monkeypatch.setattr(_highs, "_start_child", start_and_kill)
    with pytest.raises(RuntimeError, match=r"HiGHS ended early.*memory"):
        Milp()(problem_of(150, 50), np.random.default_rng(0))


def test_what_a_library_prints_does_not_spoil_the_answer(monkeypatch, tmp_path):
    hook = "import os, sys; sys.addaudithook(lambda event, _: event == 'import' and os.write(1, b'banner'))"
    (tmp_path / "sitecustomize.py").write_text(hook)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(_highs, "_MOST_COLUMNS_ON_A_THREAD", 0)
    assert Milp()(problem_of(12, 4), np.random.default_rng(0)).factor == hckm.Factor(1.0, "proved")


def test_the_child_ends_when_its_parent_is_killed():
    # A market split problem: tiny, and hopeless for branch and bound.
    script = """
import numpy as np
from hckm import _highs
_highs._MOST_COLUMNS_ON_A_THREAD = 0
A = np.random.default_rng(0).integers(1, 100, (70, 8))
half, starts, rows = A.sum(axis=0) // 2, np.arange(71) * 8, np.tile(np.arange(8), 70)
_highs.minimize(_highs.Program(np.ones(70), np.ones(70), half, half, starts, rows, A.ravel(), 70, 0.0), 120)
"""
    with psutil.Popen([sys.executable, "-c", script]) as parent:
        try:
            (child,) = wait_for(parent.children)
            wait_for(lambda: any("highspy" in part.path for part in child.memory_maps()))
        finally:
            parent.send_signal(signal.SIGKILL)

    def ended():
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(ended)


@pytest.mark.parametrize("order", [1, -1])
def test_three_copies_of_highs_share_a_process(order):
    pytest.importorskip("ortools")
    uses = [
        "from hckm._highs import *; one = np.ones(1); "
        "program = Program(one, 5 * one, 1.5 * one, 9 * one, [0, 1], [0], one, 1, 0.0); "
        "print(minimize(program, np.inf).bound)",
        "from scipy.optimize import milp; print(milp([1], integrality=1, bounds=(1.5, 9)).fun)",
        "from ortools.linear_solver import pywraplp; s = pywraplp.Solver.CreateSolver('GLOP'); "
        "s.Minimize(s.NumVar(2, 9, 'x')); s.Solve(); print(s.Objective().Value())",
    ]
    run = subprocess.run([sys.executable, "-c", "\n".join(uses[::order])], capture_output=True, text=True)
    assert (run.returncode, run.stdout.split()) == (0, ["2.0"] * 3), run.stderr
