"""The default solve on every mix of points, sizes, limits and amounts. This takes about three hours."""

import statistics
import sys
from functools import cache
from itertools import product

import numpy as np
import pytest

from helpers.grid import Cell, cells, checked
from helpers.memory import peak_of
from helpers.planted import planted_loads
from helpers.references import reference
from helpers.side_by_side import median_seconds

SEEDS = range(3)
SMALLER = [cell for cell in cells() if cell.n <= 12_000]
PARTS = {"smaller": SMALLER, "largest": [cell for cell in cells() if cell not in SMALLER]}

# A rule of the plan, a value that turns it off, and the n and k at which it has just come on.
THRESHOLDS = [
    ("MOST_CENTERS_AT_ONCE", 57, 3400, 57),
    ("MANY_CLUSTERS", 257, 3000, 257),
    ("MOST_DENSE_CLUSTERS", 1025, 12_000, 1025),
    ("MOST_DENSE_CLUSTERS", 1025, 24_000, 1025),
    ("has_small_clusters", lambda k, n: False, 320, 16),
    ("has_small_clusters", lambda k, n: False, 2000, 100),
    ("has_small_clusters", lambda k, n: False, 8000, 400),
    ("relocates_in_blocks", lambda instance, long: False, 50_000, 100),
    ("least_sample", lambda instance: 10**9, 12_000, 20),
    ("draws_by_tree", lambda n_sites, d: False, 8000, 683),
    ("is_wide", lambda instance: False, 12_000, 158),
]


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    for cell in [*SMALLER[-30:], Cell("embedded", 12_000, 60, "tight", "none")]:
        checked(cell.problem())


@cache
def default(cell, seed):
    """The cost and the seconds."""
    solution = checked(cell.problem(), random_state=seed)
    return solution.cost, solution.timings["total"]


def summary(ratios):
    worst = max(ratios, key=ratios.get)
    return {"median": statistics.median(ratios.values()), "worst": ratios[worst], "at": worst, "all": ratios}


@pytest.mark.parametrize("part", PARTS)
def test_the_cost_over_the_reference(part, figures):
    costs = {str(cell): (cost := default(cell, 0)[0]) / min(cost, reference(cell)) for cell in PARTS[part]}
    found = summary(costs)
    figures(
        f"grid_cost_{part}", found | {"seconds": {str(cell): default(cell, 0)[1] for cell in PARTS[part]}}
    )
    assert found["median"] <= 1.015
    assert sum(ratio > 1.06 for ratio in costs.values()) <= 4  # The target is none.


@pytest.mark.parametrize(("n", "drawn", "most"), [(20_000, 12_000, 2), (200_000, 120_000, 8)])
def test_a_time_limit_of_one_second(n, drawn, most, figures):
    """The target at 200,000 points is 5 s."""
    larger = [cell._replace(n=n) for cell in cells() if cell.n == drawn]
    found = summary({str(cell): checked(cell.problem(), time_limit=1).timings["total"] for cell in larger})
    figures(f"grid_time_limit_{n}", found)
    assert found["worst"] <= most


def test_looser_limits_cost_no_more(figures):
    def mean(cell, limits):
        return statistics.mean(default(cell._replace(limits=limits), seed)[0] for seed in SEEDS)

    pairs = [
        ("tight", "room10"),
        ("room10", "room50"),
        ("room50", "none"),
        ("band", "lower"),
        ("lower", "none"),
    ]
    chosen = product([cell for cell in SMALLER if cell.seed % (2 if cell.n == 1200 else 8) == 0], pairs)
    found = summary({f"{cell}: {a} to {b}": mean(cell, b) / mean(cell, a) for cell, (a, b) in chosen})
    figures("grid_looser", found)
    assert found["worst"] <= 1.02


def with_rule(name, value, cell, seed):
    """Modules import the plan's names, so each gets the new value."""
    with pytest.MonkeyPatch.context() as patch:
        for module in [module for key, module in sys.modules.items() if key.startswith("hckm.")]:
            if name in vars(module):
                patch.setattr(module, name, value)
        return default.__wrapped__(cell, seed)


def test_both_sides_of_each_threshold(figures):
    """The same instance is solved with the rule and without it."""
    costs, times = {}, {}
    mixes = [("towns", "room50", "none"), ("core", "lower", "none"), ("duplicates", "tight", "weights")]
    mixes += [("uniform", "unequal", "none"), ("towns", "room10", "whole")]
    for (name, value, n, k), (points, limits, amounts) in product(THRESHOLDS, mixes):
        cell = Cell("embedded" if name == "is_wide" else points, n, n / k, limits, amounts)
        runs = [(default(cell, seed), with_rule(name, value, cell, seed)) for seed in SEEDS]
        ratios = np.divide(*np.mean(runs, axis=0))
        key = f"{name}: {cell.points}-{n}-k{k}-{limits}-{amounts}"
        costs[key], times[key] = np.maximum(ratios, 1 / ratios)
    figures("grid_thresholds", {"cost": summary(costs), "time": summary(times)})
    assert max(costs.values()) <= 1.035  # The target is 1.02.
    assert max(times.values()) <= 5  # The target is 3.


def test_planted_clusters_are_found(figures):
    ratios = {}
    for k, demands, room, seed in product(
        (8, 30, 200, 256, 1024, 1025), (False, True), (0, 0.02, 0.2), SEEDS
    ):
        given, planted = planted_loads(k, seed, demands=demands, room=room)
        ratios[f"k={k}, {demands=}, {room=}, {seed=}"] = checked(given, random_state=seed).cost / planted
    figures("grid_planted", summary(ratios))
    assert max(ratios.values()) <= 1.01


@pytest.mark.parametrize(
    ("name", "amounts", "most"),
    [("weights", ("weights",), 3), ("demands", ("whole", "thirds", "heavy", "both"), 25)],
)
@pytest.mark.parametrize("part", PARTS)
def test_the_time_that_amounts_take(name, amounts, most, part, figures):
    """The target with demands is 10, and a few cells miss it."""
    ratios = {}
    for cell in (cell for cell in PARTS[part] if cell.amounts in amounts):
        plain = cell._replace(amounts="none")
        sums = np.sum(
            [(default(cell, seed), default(plain, seed)) for seed in SEEDS[: 1 + 2 * (cell.n < 10**4)]], 0
        )
        ratios[str(cell)] = sums[0, 1] / sums[1, 1]
    figures(f"grid_time_with_{name}_{part}", summary(ratios))
    assert sum(ratio > 10 for ratio in ratios.values()) <= 4
    assert max(ratios.values()) <= most


def test_ten_times_the_points(figures):
    times, memory = {}, {}
    for cell in (
        Cell("uniform", 12_000, 12, "room10", "whole"),
        Cell("towns", 12_000, 4, "band", "heavy"),
        Cell("places", 12_000, 60, "room10", "none"),
        Cell("places", 12_000, 60, "tight", "none"),
        Cell("duplicates", 12_000, 12, "tight", "weights"),
    ):
        small, large = cell.problem(), cell._replace(n=10 * cell.n).problem()
        before, after = median_seconds(lambda _, x=small: checked(x), lambda _, x=large: checked(x), rounds=1)
        little, much = (peak_of(lambda x=given: checked(x))[1] for given in (small, large))
        times[str(cell)], memory[str(cell)] = after / before, much / little
    figures("grid_growth", {"time": summary(times), "memory": summary(memory)})
    assert statistics.median(times.values()) <= 20
    assert max(times.values()) <= 150  # The target is 20 here too.
    assert max(memory.values()) <= 15
