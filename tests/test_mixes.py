"""Every mix of points, limits and amounts is solved. Work is counted, so that no test depends on a clock."""

from itertools import count, product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import hckm
from hckm import clock
from hckm.machine import thread_limit
from helpers.grid import FACTORS, Cell, cells, checked, core, pairs
from helpers.planted import planted_loads

mixes = st.builds(
    Cell,
    st.sampled_from([name for name in FACTORS["points"] if name != "places"]),
    st.integers(2, 700),
    st.sampled_from([1, 1.5, 2, 4, 12, 60]),
    st.sampled_from(FACTORS["limits"]),
    st.sampled_from(FACTORS["amounts"]),
    st.integers(0, 2**32),
)


def counted(given, most_looks=200_000, **options):
    """A look at the clock takes a millisecond. Long loops look, so one that never ends runs out of looks."""
    looks = count()

    def look():
        now = next(looks)
        assert now < most_looks, "The solve does not end."
        return now / 1000

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clock, "perf_counter", look)
        return checked(given, **options)


def test_the_grid_has_every_pair_of_values():
    wanted = {pair for values in product(*FACTORS.values()) for pair in pairs(values)}
    assert {pair for cell in cells() for pair in pairs(cell)} == wanted


@given(mixes)
def test_every_mix_ends_within_its_limits_at_its_true_cost(cell):
    solution = counted(cell.problem())
    assert solution.cost <= solution.costs["update"]


@given(mixes, st.sampled_from([0.001, 0.02, 0.3]))
def test_so_it_does_whenever_the_time_runs_out(cell, time_limit):
    solution = counted(cell.problem(), most_looks=20_000, time_limit=time_limit)
    assert solution.costs["partition"] >= solution.cost * (1 - 1e-9)


def solved(X, k, size_max, demands):
    try:
        return counted({"X": X, "n_clusters": k, "size_max": size_max, "demands": demands}).labels.tolist()
    except (hckm.InfeasibleInstance, hckm.NoSolutionFound) as error:
        return type(error)


@settings(max_examples=30)
@given(st.integers(0, 2**32), st.integers(-1, 2))
def test_the_unit_of_the_demands_does_not_matter(seed, spare):
    rng = np.random.default_rng(seed)
    X, minutes = rng.random((40, 2)), rng.choice([10, 20, 30, 40, 60], 40)
    most = 10 * (-(-minutes.sum() // 80) + spare)
    whole, *others = (solved(X, 8, most / unit, minutes / unit) for unit in (1, 3, 60))
    assert [isinstance(other, list) for other in others] == [isinstance(whole, list)] * 2
    assert isinstance(whole, list) == (spare >= 0)


@pytest.mark.parametrize("amounts", ["none", "whole"])
def test_a_large_flow_that_runs_out_of_time_is_finished_in_parts(amounts):
    given = Cell("places", 20_000, 12, "tight", amounts).problem()
    assert "finished in parts" in counted(given, time_limit=0.001).plan["partition"]


def test_a_lower_limit_on_a_dense_core_takes_little_work():
    given = {"X": core(4000, np.random.default_rng(0)), "n_clusters": 333, "size_max": None, "size_min": 8}
    assert counted(given, most_looks=20_000, refine="none").sizes.min() >= 8


def test_a_dense_core_gives_up_its_spare_centres():
    """There are just enough for the core, with ten to spare, and one for each far point."""
    X = core(2400, np.random.default_rng(0))
    labels = checked({"X": X, "n_clusters": 610, "size_max": 6}).labels
    assert (np.bincount(labels)[labels[2160:]] == 1).all()


@pytest.mark.parametrize("limits", ["tight", "unequal"])
def test_weights_of_one_and_demands_of_one_are_no_amounts(limits):
    given = Cell("towns", 900, 30, limits, "none").problem()
    plain = checked(given).labels
    for name in ("sample_weight", "demands"):
        np.testing.assert_array_equal(checked(given | {name: np.ones(900)}).labels, plain)


@pytest.mark.parametrize(("k", "demands", "room"), [(8, True, 0.02), (70, True, 0.2), (256, False, 0)])
def test_planted_clusters_are_found_under_shuffled_limits(k, demands, room):
    given, planted = planted_loads(k, 0, demands=demands, room=room)
    assert checked(given).cost <= 1.01 * planted


@pytest.mark.parametrize(("size", "limits", "amounts"), [(40, "unequal", "both"), (12, "room10", "weights")])
def test_threads_do_not_change_the_result(size, limits, amounts):
    given, found = Cell("towns", 3200, size, limits, amounts).problem(), []
    for threads in (1, 3):
        with thread_limit(threads):
            found.append(checked(given).labels)
    np.testing.assert_array_equal(*found)


def test_a_clump_does_not_keep_more_centres_than_its_points_can_fill():
    """Only the clumps of eight and of seven points can fill two clusters of three."""
    rng = np.random.default_rng(0)
    clumps = np.repeat(np.arange(6), [8, 3, 5, 7, 5, 4])
    X = rng.uniform(0, 100, (6, 2))[clumps] + rng.normal(0, 0.5, (len(clumps), 2))
    labels = [hckm.solve(X, 8, None, size_min=3, random_state=seed).labels for seed in range(20)]
    mixed = [len(set(zip(own, clumps, strict=True))) > 8 for own in labels]
    assert sum(mixed) <= 1
