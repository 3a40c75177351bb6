"""What a caller of lower_bound can rely on, beyond soundness."""

import math
import threading

import numpy as np
import pytest
from sklearn.datasets import load_digits, load_iris

import hckm
from hckm.bounds import bound_with_effort
from hckm.bounds.lower import best_bound
from hckm.budget import Effort
from hckm.machine import thread_limit

IRIS, IRIS_COST = load_iris().data, 81.2778
PLANE = np.random.default_rng(0).random((3000, 2))


def test_nearly_proves_the_optimum_of_iris():
    bound = hckm.lower_bound(IRIS, 3, 50, time_limit=None)
    assert 0.999 * IRIS_COST < bound.value <= IRIS_COST
    assert bound.gap == pytest.approx(bound.cost / bound.value - 1)


@pytest.mark.parametrize("copies", [1, 5])
@pytest.mark.parametrize(
    ("points", "size_max", "size_min"), [([0, 1, 2, 3, 20, 21], 3, 0), ([0, 1, 2, 3, 4, 50], 6, 2)]
)
@pytest.mark.usefixtures("counted_effort")
def test_sees_both_limits(points, size_max, size_min, copies):
    arguments = np.repeat(points, copies), 2, copies * size_max
    optimum = hckm.optimum(*arguments, size_min=copies * size_min).cost
    assert 0.99 * optimum < hckm.lower_bound(*arguments, size_min=copies * size_min).value <= optimum


def test_each_method_leads_where_it_is_meant_to():
    wide = load_digits().data[:300]
    for points, k, method in [(PLANE, 6, "centers"), (wide, 5, "semidefinite"), (PLANE[:, :1], 6, "line")]:
        bound = bound_with_effort(hckm.Instance.create(points, k, len(points) // k), 2, gap=0.03)
        assert (bound.method, bound.gap <= 0.03) == (method, True)


def test_branching_closes_the_gap_that_fractions_of_centres_leave():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(400, 2)) + np.repeat([[0, 0], [10, 0], [3, 12]], [150, 120, 130], axis=0)
    assert bound_with_effort(hckm.Instance.create(points, 4, 100), 3, gap=0.02).gap <= 0.02


def test_many_points_in_many_dimensions_get_a_useful_bound():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(6000, 40)) + 2 * np.eye(40)[rng.integers(4, size=6000)]
    assert bound_with_effort(hckm.Instance.create(points, 4, 1600), 0.5).gap < 0.1


@pytest.mark.usefixtures("counted_effort")
def test_one_cluster_and_as_many_as_points():
    points = np.random.default_rng(0).normal(size=(200, 6)) * np.arange(1, 7)
    assert hckm.lower_bound(points + 1e6, 1, None).value == pytest.approx(200 * points.var(axis=0).sum())
    assert hckm.lower_bound(points, 200, 1).gap == 0
    assert hckm.lower_bound(np.ones((50, 2)), 3, 20).value == 0


def test_more_effort_never_gives_a_weaker_bound():
    instance = hckm.Instance.create(np.random.default_rng(0).normal(size=(400, 6)), 5, 85)
    values = [bound_with_effort(instance, effort).value for effort in (0, 0.01, 0.05, 0.15, 0.3, 0.6)]
    assert values == sorted(values)
    assert len(set(values)) >= 3


def test_threads_do_not_change_the_bound_over_centres():
    instance, values = hckm.Instance.create(PLANE, 7, 440), set()
    for threads in (1, 3):
        with thread_limit(threads):
            values.add(best_bound(instance, Effort(math.inf, by_clock=False), None, 0.012).value)
    assert len(values) == 1


def test_stops_at_the_gap_of_the_callers_solution():
    solution = hckm.solve(PLANE, 6, 500, refine="none")
    wanted = solution.cost / hckm.solve(PLANE, 6, 500).cost + 0.1 - 1
    for start in (solution, solution.labels.tolist()):
        bound = hckm.lower_bound(PLANE, 6, 500, start=start, gap=wanted, time_limit=None)
        assert bound.cost == pytest.approx(solution.cost)
        assert wanted - 0.1 < bound.gap <= wanted


@pytest.mark.usefixtures("counted_effort")
def test_progress_is_reported_on_the_callers_thread():
    heard = []
    hckm.lower_bound(
        PLANE, 6, 500, gap=0.03, progress=lambda *news: heard.append((*news, threading.get_ident()))
    )
    methods, shares, threads = zip(*heard, strict=True)
    assert list(shares) == sorted(shares)
    assert (methods[-1], shares[0] < 1, shares[-1], set(threads)) == (
        "centers",
        True,
        1,
        {threading.get_ident()},
    )


def test_ctrl_c_keeps_the_bound_so_far():
    def interrupt(method, share):
        if method == "centers":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        hckm.lower_bound(PLANE, 20, 150, gap=0, time_limit=None, progress=interrupt)
    assert 0 < caught.value.bound.value < caught.value.bound.cost


def test_answers_for_wide_and_long_data_with_no_time():
    points = np.random.default_rng(0).normal(size=(100_000, 20))
    bound = hckm.lower_bound(points, 4, 25_000, time_limit=1e-6)
    assert (0 < bound.value < points.size, bound.gap) == (True, math.inf)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"time_limit": value}, "time_limit") for value in (0, -1, math.nan, "3")),
        ({"gap": -0.1}, "gap must be"),
        ({"start": [0, 1]}, "3 labels from 0 to 1"),
        ({"start": [0, 1, 2]}, "3 labels from 0 to 1"),
        ({"start": [1, 1, 1]}, "does not meet the limits"),
    ],
)
def test_a_bad_argument_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        hckm.lower_bound([0, 1, 2], 2, 2, **options)
