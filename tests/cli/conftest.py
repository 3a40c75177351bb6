import shlex
from pathlib import Path

import pytest

from hckm.cli import main

LINE = "id,x\n001,0\n002,1\n003,2\n004,3\n005,20\n006,21\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command on ``in.csv`` in an empty folder. Gives the exit code, the output and the report."""
    monkeypatch.chdir(tmp_path)

    def run(options, text=LINE):
        Path("in.csv").write_text(text, encoding="utf-8")
        try:
            code = main(["cluster", *shlex.split(options)])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run
