import pytest
from numba.core import event

from hckm_experiments.running.worker.execute import Executor


@pytest.fixture(scope="session")
def plugins(tmp_path_factory):
    """A config folder with one km option for each fault in faulty_plugins."""
    folder = tmp_path_factory.mktemp("plugins")
    (folder / "km").mkdir()
    for fault in ("raises", "crashes", "hoards", "boasts", "compiles", "threads", "works"):
        (folder / "km" / f"{fault}.yaml").write_text(
            f"_target_: helpers.faulty_plugins.Faulty\nfault: {fault}\n"
        )
    # Only this option has a short timeout, which a sound run could exceed on a busy machine.
    (folder / "km" / "spins.yaml").write_text(
        "# @package _global_\ntimeout: 2\nkm: {_target_: helpers.faulty_plugins.Faulty, fault: spins}\n"
    )
    (folder / "km" / "misspelt.yaml").write_text("_target_: no_such_module.Subroutine\n")
    return folder


class WorkerInProcess:
    """Runs what the worker runs, without the seconds that a new interpreter takes to start."""

    def __init__(self, setup):
        self.setup = setup
        self._fields = {}
        self._executor = Executor(self._hear, setup.threads)

    def _hear(self, kind, value):
        if kind == "fields":
            self._fields.update(value)

    def ask(self, job, seed):
        self._fields = {}
        self._executor.serve(job, seed)
        return self._fields

    def close(self):
        event.unregister("numba:compiler_lock", self._executor._compiling)


@pytest.fixture
def no_isolation(monkeypatch):
    """For tests that are not about crashes, limits or plug-ins' imports."""
    monkeypatch.setattr("hckm_experiments.running.sweeps.hydra_task.Worker", WorkerInProcess)
