import signal

import pytest
from hypothesis import HealthCheck, settings

from helpers.slurm import bar_clients

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would the processes that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def counted_effort(monkeypatch):
    """A lower bound's time limit counts its predicted work, so that a busy machine proves as much."""
    from hckm.budget import Effort

    timed = Effort.__init__
    monkeypatch.setattr(
        Effort, "__init__", lambda self, seconds, by_clock: timed(self, seconds, by_clock=False)
    )


@pytest.fixture(scope="session", autouse=True)
def _no_slurm_but_the_tests_own(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        bar_clients(tmp_path_factory.mktemp("barred"), patch)
        yield
