"""The gaps that lower_bound proves in a given time: the best known cost over the bound, less 1.

Each call ends early at a gap of 1%, so a smaller gap says only that this was reached.
"""

import math
import os
import statistics
import subprocess
import sys

import numpy as np
import pytest
from sklearn.datasets import make_blobs

import hckm
from hckm.hmetric import HProblem
from hckm.hmetric.milp import solve_milp
from hckm_experiments.instances import published, real, routing
from helpers.side_by_side import timed

ENOUGH = 0.01


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    for d, k in ((2, 4), (20, 4), (20, 30)):
        hckm.lower_bound(np.random.default_rng(0).random((600, d)), k, 600 // k, time_limit=2)


def measured(points, k, size_max, time_limit, size_min=0, known=None):
    options = {"size_min": size_min, "time_limit": time_limit, "gap": ENOUGH}
    if known is None:
        options["start"] = hckm.solve(points, k, size_max, refine="search", time_limit=2, random_state=0)
    seconds, bound = timed(hckm.lower_bound, points, k, size_max, **options)
    gap = min(known or math.inf, bound.cost) / bound.value - 1
    assert gap > -1e-7  # The known costs have eight digits.
    assert seconds <= 1.1 * time_limit
    return {"n": len(points), "k": k, "gap": gap, "method": bound.method, "seconds": seconds}


def summary(rows, time_limit):
    gaps = [row["gap"] for row in rows.values()]
    return {
        "time_limit": time_limit,
        "median": statistics.median(gaps),
        "worst": max(gaps),
        "instances": rows,
    }


def on_the_published_instances(folder, time_limit):
    instances = {name: published.load(name, folder) for name in published.catalogue()}
    rows = {
        name: measured(data.points, data.k, data.size_max, time_limit, data.size_min, data.known_cost)
        for name, data in instances.items()
    }
    assert len(rows) == 24
    return summary(rows, time_limit)


def test_the_published_instances_in_five_seconds(balanced, figures):
    figures("lower_bound_5s", result := on_the_published_instances(balanced, 5))
    assert result["median"] <= 0.03


def test_the_published_instances_in_two_minutes(balanced, figures):
    figures("lower_bound_120s", result := on_the_published_instances(balanced, 120))
    assert sum(row["gap"] <= 0.02 for row in result["instances"].values()) >= 21
    assert result["worst"] <= 0.1


def test_photo_cities_and_digits(figures):
    work = {"photo": (real.photo(), 8), "cities": (real.cities(), 8), "digits": (real.table("digits"), 10)}
    rows = {
        name: measured(data.points, k, math.ceil(len(data.points) / k), 30)
        for name, (data, k) in work.items()
    }
    figures("lower_bound_real", summary(rows, 30))
    assert max(rows["photo"]["gap"], rows["cities"]["gap"]) <= 0.03
    assert rows["digits"]["gap"] <= 0.02


def clumps(n, count, seed):
    """Gaussians of unit spread and uneven mass, in a square of side 100."""
    rng = np.random.default_rng(seed)
    masses = rng.uniform(1, 4, count)
    return (
        rng.normal(size=(n, 2)) + 100 * rng.random((count, 2))[rng.choice(count, n, p=masses / masses.sum())]
    )


def test_points_in_the_plane(figures):
    if not os.environ.get("HCKM_DEMANDS_DIR"):
        pytest.skip("set HCKM_DEMANDS_DIR to the folder of the routing instances")
    towns = [
        ("Leuven1", 8),
        ("Leuven2", 20),
        ("Leuven2", 50),
        ("Antwerp1", 30),
        ("Brussels1", 20),
        ("Flanders2", 12),
    ]
    work = [(name, routing.load(name).points, k, 1) for name, k in towns]
    work += [
        ("uniform", np.random.default_rng(0).random((50_000, 2)), 50, 1),
        ("12 blobs", make_blobs(20_000, centers=12, center_box=(-30, 30), random_state=7)[0], 20, 1.1),
        ("5 clumps", clumps(3_000, 5, 7), 8, 1),
        ("10 clumps", clumps(10_000, 10, 8), 30, 1.05),
        ("15 clumps", clumps(50_000, 15, 9), 50, 1),
        ("20 clumps", clumps(6_000, 20, 10), 20, 1),
    ]
    rows = {
        f"{name}, k = {k}": measured(points, k, math.ceil(slack * len(points) / k), 30) | {"slack": slack}
        for name, points, k, slack in work
    }
    figures("lower_bound_plane", result := summary(rows, 30))
    assert result["median"] <= 0.03
    assert result["worst"] <= 0.15


LARGE = """
import sys, time, numpy, hckm
def bytes_of(field):
    return 1024 * next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(field))
X = numpy.random.default_rng(0).random((n := int(sys.argv[1]), 2))
hckm.lower_bound(X[:3000], 10, 300, gap=0.05)
before, started = bytes_of("VmRSS"), time.perf_counter()
bound = hckm.lower_bound(X, 10, n // 10, time_limit=60, gap=0.01)
print(bound.gap, time.perf_counter() - started, (bytes_of("VmHWM") - before) / n)
"""


def test_a_million_points(figures):
    rows = {}
    for n in (250_000, 1_000_000):
        values = map(float, subprocess.check_output([sys.executable, "-c", LARGE, str(n)]).split())
        rows[n] = dict(zip(("gap", "seconds", "bytes_per_point"), values, strict=True))
    figures("lower_bound_million", rows)
    assert rows[1_000_000]["gap"] <= 0.05
    assert rows[1_000_000]["bytes_per_point"] <= 1.2 * rows[250_000]["bytes_per_point"]


def test_the_proved_lambda2_against_the_true_one(figures):
    """The true λ₂ is at least cost_H(C) over that of any placement, here the best of HiGHS and swap."""
    work = {
        "cities": real.cities().points[::5],
        "digits": real.table("digits").points,
        "clumps": clumps(4_000, 12, 0),
    }
    rows = {}
    for name, points in work.items():
        for k in (10, 50):
            size_max = math.ceil(len(points) / k)
            seconds, solution = timed(hckm.solve, points, k, size_max, certify=True, random_state=0)
            problem = HProblem.of(hckm.Instance.create(points, k, size_max), solution.representing_set)
            placements = (
                solve_milp(problem, 10)[0],
                hckm.hmetric.Swap()(problem, np.random.default_rng(0)).indices,
            )
            least = solution.cost_h / (problem.base_cost + min(map(problem.transport_cost, placements)))
            proved = solution.guarantee.lambda2.value
            rows[f"{name}, k = {k}"] = {
                "lambda2": proved,
                "over_true_at_most": proved / least,
                "seconds": seconds,
            }
    figures("certify", rows)
    assert max(row["over_true_at_most"] for row in rows.values()) <= 1.15  # The target is 1.1.
