import pytest

from hckm import clock
from hckm.budget import Budget, Effort, Exhausted
from hckm.clock import Clock


@pytest.fixture
def now(monkeypatch):
    seconds = [0.0]
    monkeypatch.setattr(clock, "perf_counter", lambda: seconds[0])
    return seconds


@pytest.mark.parametrize(("work", "trials", "seconds"), [(100, 0, 0), (0, 4, 0), (0, 0, 10)])
def test_a_budget_ends_with_whichever_runs_out_first(now, work, trials, seconds):
    budget = Budget(Clock(10), work=100, trials=4)
    assert budget.lasts()
    budget.spend(work, trials)
    now[0] = seconds
    assert (budget.lasts(), budget.share_used()) == (False, 1)


def test_the_clock_steers_only_a_budget_without_a_count(now):
    counted, timed = Budget(Clock(10), trials=4), Budget(Clock(10))
    counted.spend(trials=1)
    now[0] = 8
    assert (counted.share_used(), timed.share_used()) == (0.25, 0.8)


@pytest.mark.parametrize("by_clock", [False, True])
def test_an_effort_refuses_a_step_that_would_overrun(now, by_clock):
    effort = Effort(1.0, by_clock=by_clock)
    effort.before(6e8)
    now[0] = 0.6 if by_clock else 1000
    effort.allow(3e8)
    with pytest.raises(Exhausted):
        effort.before(6e8)
