"""What a caller of optimum with a time limit can rely on."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings

import hckm
from hckm.bounds import optimum_with_effort, schedule
from hckm.checker.verdict import verify
from helpers.partitions import brute_force, cases

pytestmark = pytest.mark.usefixtures("counted_effort")
PLANE = np.random.default_rng(0).random((200, 2))


def test_a_poor_start_is_improved_and_then_proved():
    poor = np.arange(200) % 4
    best = hckm.optimum(PLANE, 4, 55, time_limit=20, start=poor)
    assert best.optimal
    assert best.lower_bound <= best.cost <= (1 + 1e-4) * best.lower_bound
    assert np.bincount(best.labels).max() <= 55
    assert best.cost == pytest.approx(
        sum(len(own) * own.var(0).sum() for own in (PLANE[best.labels == j] for j in range(4)))
    )
    assert best.cost <= hckm.solve(PLANE, 4, 55, refine="search").cost * (1 + 1e-4)


@pytest.mark.parametrize("remote", [0, 3])
def test_remote_points_and_full_clusters_are_closed_with_little_work(remote):
    """A remote point needs a far greater reward than the others, and full clusters need cuts."""
    rng = np.random.default_rng(4)
    X = np.r_[
        rng.random((170, 2)) * [2, 1], rng.uniform([2.6, 0], [3.6, 1], (130, 2)), 9 * rng.random((remote, 2))
    ]
    instance = hckm.Instance.create(X, 4 + 2 * remote, None if remote else 83)
    start = hckm.solve(X, 4 + 2 * remote, None if remote else 83)
    assert optimum_with_effort(instance, 5, start).optimal


def test_a_step_that_does_not_fit_ends_only_its_own_method(monkeypatch):
    def too_long(instance, standing, effort):
        yield effort.before(1e15)

    monkeypatch.setattr(schedule, "semidefinite_bound", too_long)
    assert hckm.optimum(PLANE, 4, 55, time_limit=20).optimal


@settings(max_examples=20)
@given(cases())
def test_a_tiny_instance_is_solved_exactly(case):
    best = case.call(hckm.optimum, time_limit=5)
    assert (best.optimal, best.gap, case.allows(best.labels)) == (True, 0, True)
    assert best.cost == pytest.approx(brute_force(case), rel=1e-6)


@pytest.mark.parametrize("seconds", [1e-9, 0.05])
def test_too_little_time_gives_a_solution_and_an_honest_gap(seconds):
    best = hckm.optimum(PLANE, 17, 12, time_limit=seconds)
    assert not best.optimal
    assert 0 <= best.lower_bound < best.cost / (1 + 1e-4)
    assert np.bincount(best.labels).max() <= 12


def test_the_refusal_names_the_way_on():
    with pytest.raises(hckm.TooLarge, match="time_limit=60"):
        hckm.optimum(PLANE, 4, 55)


def test_a_counted_effort_always_gives_the_same():
    instance, start = hckm.Instance.create(PLANE, 25, 9), np.arange(200) % 25
    first, second = (optimum_with_effort(instance, 0.4, start) for _ in range(2))
    assert (first.cost, first.lower_bound) == (second.cost, second.lower_bound)
    assert first.gap < 0.1


def test_ctrl_c_keeps_the_result_and_its_certificate(tmp_path):
    def interrupt(method, share):
        if method == "centers":
            raise KeyboardInterrupt

    points = np.random.default_rng(0).random((3000, 2))
    with pytest.raises(KeyboardInterrupt) as caught:
        hckm.optimum(
            points, 20, 150, gap=0, time_limit=1e4, progress=interrupt, certificate=tmp_path / "proof"
        )
    assert 0 < caught.value.optimum.lower_bound < caught.value.optimum.cost
    assert verify(tmp_path / "proof").lower_bound == pytest.approx(caught.value.optimum.lower_bound)


def test_an_optimum_that_was_pickled_without_a_bound_is_exact():
    earlier = hckm.optimum([0, 1, 2, 3, 20, 21], 2, 3)
    del vars(earlier)["lower_bound"], vars(earlier)["optimal"]
    loaded = pickle.loads(pickle.dumps(earlier))
    assert (loaded.lower_bound, loaded.gap, loaded.optimal) == (earlier.cost, 0, True)
