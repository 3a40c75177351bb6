"""What only a real process shows: imports, pipes and signals."""

import signal
import subprocess
import sys

import numpy as np
import pytest

COMMAND = [sys.executable, "-m", "hckm.cli", "cluster"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
# The command, with a solve that says when it is under way and never ends.
STALLED = """
import functools, os, sys, time
import hckm, hckm.cli

def stall(instance, rng):
    os.write(1, b"solving\\n")
    while True:
        time.sleep(0.05)

hckm.solve = functools.partial(hckm.solve, km=stall)
sys.exit(hckm.cli.main())
"""


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--size-max" in result.stdout
    loaded = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "hckm.cli.arguments" in loaded
    assert not loaded & {"numpy", "numba", "pyarrow", "pandas", "sklearn", "matplotlib"}


def test_it_reads_a_pipe_and_ends_quietly_when_its_reader_does():
    with subprocess.Popen([*COMMAND, "-", "-k", "1"], **PIPES) as process:
        process.stdin.write(b"name,x\n" + (b"a" * 1000 + b",1.5\n") * 500)
        process.stdin.close()
        assert process.stdout.readline() == b"name,x,cluster\n"
        process.stdout.close()
        assert process.stderr.read().splitlines()[-1] == b"Cost: 0"
    assert process.returncode == 141


def test_appending_to_the_input_is_refused(tmp_path):
    path = tmp_path / "in.csv"
    path.write_text("1\n2\n")
    with path.open("ab") as file:
        result = subprocess.run([*COMMAND, path, "-k", "1"], stdout=file, stderr=subprocess.PIPE)
    assert (result.returncode, path.read_text()) == (1, "1\n2\n")
    assert b"never overwritten" in result.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_leaves_no_file_and_no_traceback(tmp_path):
    np.save(tmp_path / "in.npy", np.random.default_rng(0).normal(size=(100, 2)))
    command = [
        sys.executable,
        "-c",
        STALLED,
        "cluster",
        tmp_path / "in.npy",
        "-k",
        "3",
        "-o",
        tmp_path / "out.csv",
    ]
    # A test run in the background would pass on an ignored SIGINT.
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **PIPES
    ) as process:
        assert process.stdout.readline() == b"solving\n"
        process.send_signal(signal.SIGINT)
        report = process.communicate(timeout=60)[1]
    assert (process.returncode, report.splitlines()[-1]) == (130, b"hckm: interrupted.")
    assert b"Traceback" not in report
    assert [path.name for path in tmp_path.iterdir()] == ["in.npy"]
