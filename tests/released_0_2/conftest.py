import runpy
import shutil
import sys
from importlib.metadata import entry_points
from pathlib import Path
from types import SimpleNamespace

import pytest
from matplotlib.figure import Figure

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def mine():
    """The names of the user's modules."""
    modules = [runpy.run_path(str(path)) for path in sorted((HERE / "mine").glob("*.py"))]
    return SimpleNamespace(**{name: value for module in modules for name, value in module.items()})


@pytest.fixture
def home(tmp_path, monkeypatch):
    """The user's current folder, with a copy of ``mine/``."""
    shutil.copytree(HERE / "mine", tmp_path / "mine", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def command(monkeypatch, capfd):
    """Runs an installed command, in this process to save its start-up, and returns both its outputs."""

    def run(line, *more, code=0):
        name, *arguments = line.split()
        (script,) = entry_points(group="console_scripts", name=name)
        monkeypatch.setattr(sys, "argv", [name, *arguments, *more])
        with pytest.raises(SystemExit) as ending:
            sys.exit(script.load()())
        printed = capfd.readouterr()
        assert (ending.value.code or 0) == code, printed.out + printed.err
        return printed

    return run


@pytest.fixture
def blank_figures(monkeypatch):
    """Rendering would take most of a report's time."""
    save = Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda _, *place, **how: save(Figure((1, 1)), *place, **how))
