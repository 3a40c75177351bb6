"""Runs HiGHS on a mixed-integer program, and leaves none of it running after a deadline or Ctrl-C.

HiGHS can be interrupted between the nodes of its search, but not while it presolves or solves a relaxation,
which takes minutes on a large program. So a small program runs on a thread that is interrupted, and a large
one in a child process that is killed. This module is also that child, so it imports nothing else of hckm.
"""

import math
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from threading import Event, Thread
from typing import Any, NamedTuple

import numpy as np

_MOST_COLUMNS_ON_A_THREAD = 5000  # whose relaxation takes about as long as starting a process
_GREETING = b"hckm outcomes\n"
_OWN_SHARE = 0.95  # of the time, after which HiGHS should stop by itself and give its last bound


class Program(NamedTuple):
    """Minimise ``costs @ x`` over 0 ≤ x ≤ ``most`` with ``lower`` ≤ A @ x ≤ ``upper``.

    A is in compressed columns. The first ``n_integers`` variables are whole, and ``gap`` is relative.
    Only solutions below the ``cutoff`` are sought.
    """

    costs: np.ndarray
    most: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    starts: np.ndarray
    rows: np.ndarray
    values: np.ndarray
    n_integers: int
    gap: float
    cutoff: float = math.inf
    most_nodes: int = 2**31 - 1


class Outcome(NamedTuple):
    """The whole variables of the best solution, if one was found, and a lower bound on the optimum.

    The bound is the cutoff, which may be infinite, once it is proved that no solution is below it.
    """

    integers: np.ndarray | None = None
    bound: float = -math.inf


def minimize(program: Program, seconds: float) -> Outcome:
    """What HiGHS knows when it has finished, or after ``seconds``, which may be infinite."""
    outcomes, stop = [Outcome()], Event()
    deadline, own_deadline = time.monotonic() + seconds, time.time() + _OWN_SHARE * seconds
    child = _start_child() if len(program.costs) > _MOST_COLUMNS_ON_A_THREAD else None
    with ThreadPoolExecutor(1, "hckm-highs") as pool:
        try:
            if child is None:
                work = pool.submit(_solve, program, own_deadline, outcomes.append, stop)
            else:
                work = pool.submit(_converse, child, program, own_deadline, outcomes.append, stop)
            # Short waits, since Windows delivers no Ctrl-C during one.
            while not work.done() and (left := deadline - time.monotonic()) > 0:
                wait([work], min(left, 0.1))
        finally:
            stop.set()
            if child is not None:
                child.kill()
                child.wait()
    work.result()
    return outcomes[-1]


def _solve(program: Program, deadline: float, tell: Callable[[Outcome], None], stop: Event) -> None:
    import highspy

    highs, best, n = highspy.Highs(), Outcome(), len(program.costs)
    highs.silent()
    shape = (n, len(program.lower), len(program.values))
    form = (int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0)
    ranges = (np.zeros(n), program.most, program.lower, program.upper)
    whole = (np.arange(n) < program.n_integers).astype(np.int32)
    highs.passModel(
        *shape, *form, program.costs, *ranges, program.starts, program.rows, program.values, whole
    )
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", program.gap)
    highs.setOptionValue("objective_bound", program.cutoff)
    highs.setOptionValue("mip_max_nodes", program.most_nodes)
    highs.setOptionValue("time_limit", max(deadline - time.time(), 0.0))

    def improved(event: Any) -> None:
        nonlocal best
        tell(best := best._replace(integers=np.array(event.data_out.mip_solution[: program.n_integers])))

    def polled(event: Any) -> None:
        nonlocal best
        if event.data_out.mip_dual_bound > best.bound:
            tell(best := best._replace(bound=min(event.data_out.mip_dual_bound, program.cutoff)))
        if stop.is_set():
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(polled)
    highs.run()
    if (solution := highs.getSolution()).value_valid:
        bound = min(highs.getInfo().mip_dual_bound, program.cutoff)
        tell(best := Outcome(np.array(solution.col_value[: program.n_integers]), bound))
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        tell(best._replace(bound=program.cutoff))
    highs.clearCallbacks()


def _start_child() -> "subprocess.Popen[bytes] | None":
    """None where no Python can be started, as in a frozen application."""
    if getattr(sys, "frozen", False) or not sys.executable:
        return None
    search_path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
    with suppress(OSError):
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": search_path, "OMP_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is the parent's to handle.
        )
    return None


def _converse(
    child: Any, program: Program, deadline: float, tell: Callable[[Outcome], None], stop: Event
) -> None:
    """Send the program, and pass on each outcome. The child's last word is None."""
    with suppress(OSError, EOFError, pickle.UnpicklingError), child.stdin, child.stdout:
        pickle.dump((tuple(program), deadline), child.stdin)
        child.stdin.flush()
        while child.stdout.readline() not in (_GREETING, b""):  # Python's start-up hooks may print.
            pass
        while (outcome := pickle.load(child.stdout)) is not None:
            tell(Outcome(*outcome))
        return
    if not stop.is_set():
        raise RuntimeError(
            f"The process that ran HiGHS ended early, with exit code {child.wait()}. "
            "If it ran out of memory, use fewer sites, or h='swap'."
        )


def _serve() -> None:
    program, deadline = pickle.load(sys.stdin.buffer)
    # The answers get the pipe to themselves, since a library may print, as HiGHS 1.16.0 does its banner.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def send(outcome: Outcome | None) -> None:
        try:
            pickle.dump(outcome and tuple(outcome), answers)
            answers.flush()
        except OSError:
            os._exit(0)

    def end_with_the_parent() -> None:
        os.read(sys.stdin.fileno(), 1)  # The pipe closes even if the parent is killed.
        os._exit(0)

    Thread(target=end_with_the_parent, daemon=True).start()
    answers.write(b"\n" + _GREETING)
    _solve(Program(*program), deadline, send, Event())
    send(None)


if __name__ == "__main__":
    _serve()
