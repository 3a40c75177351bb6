"""The gaps at which optimum ends, given a time limit. This takes about an hour."""

import math
import os
import statistics

import numpy as np
import pytest

import hckm
from hckm.bounds.lower import bound_with_effort
from hckm.checker.verdict import verify
from hckm_experiments.instances import planar, published, real, routing
from helpers.memory import peak_of
from helpers.side_by_side import timed

MOST_VERIFIED = 1100  # points
LIMITED = ("ruspini", "ch150", "gr202", "pr299", "fl417", "ali535", "gr666", "u1060")

# By k, cut to six figures. Aloise, Hansen and Liberti, Mathematical Programming 131 (2012).
OPTIMA = {
    "ruspini": {2: 89337.8, 3: 51063.4, 4: 12881.0, 5: 10126.7, 6: 8575.41, 7: 7126.20, 8: 6149.64}
    | {9: 5181.65, 10: 4446.28},
    "gr202": {2: 23437.4, 3: 15327.4, 4: 11455.6, 5: 8894.90, 6: 6764.88, 7: 5817.57, 8: 5006.10}
    | {9: 4376.19, 15: 2320.08, 20: 1523.51, 25: 1085.56, 30: 799.311},
}

needs_planar, needs_routing = (
    pytest.mark.skipif(not os.environ.get(name), reason=f"set {name} to the folder of these instances")
    for name in ("HCKM_PLANAR_DIR", "HCKM_DEMANDS_DIR")
)


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    rng = np.random.default_rng(0)
    for d, k, demands in ((2, 10, None), (20, 10, None), (2, 100, None), (2, 40, rng.integers(1, 3, 600))):
        hckm.optimum(
            rng.random((600, d)), k, (600 if demands is None else 1000) // k, demands=demands, time_limit=3
        )


@pytest.fixture
def proved(tmp_path):
    """Runs optimum, and has the checker confirm it where it closes a small case."""

    def prove(points, k, size_max, time_limit, **options):
        path = tmp_path / "proof.npz" if len(points) <= MOST_VERIFIED else None
        seconds, best = timed(
            hckm.optimum, points, k, size_max, time_limit=time_limit, certificate=path, **options
        )
        assert seconds <= 1.1 * time_limit
        row = {"n": len(points), "k": k, "cost": best.cost, "gap": best.gap, "optimal": best.optimal}
        row |= {"method": best.method, "seconds": seconds}
        if path and best.optimal:
            row["verified_in"], verdict = timed(verify, path)
            assert (verdict.cost, verdict.lower_bound) == pytest.approx((best.cost, best.lower_bound), 2e-8)
        return row

    return prove


def summary(rows):
    gaps, closed = [row["gap"] for row in rows.values()], sum(row["optimal"] for row in rows.values())
    return {"closed": closed, "median": statistics.median(gaps), "worst": max(gaps), "instances": rows}


@needs_planar
def test_the_planar_cases(proved, figures):
    rows = {
        f"{name}, k = {k}": proved(planar.load(name, k).points, k, None, 120) | {"published_seconds": seconds}
        for name in planar.catalogue()
        for k, seconds in planar.published_seconds(name).items()
    }
    figures("optima_planar", found := summary(rows))
    assert found["closed"] >= 35  # The target is 36.
    assert found["worst"] <= 0.003


@needs_planar
def test_the_planar_sets_with_limits(proved, figures):
    sets = {name: planar.load(name, 2).points for name in LIMITED}
    rows = {
        f"{name}, k = {k}": proved(points, k, math.ceil(11 * len(points) / (10 * k)), 60)
        for name, points in sets.items()
        for k in (4, 10, 25)
    }
    figures("optima_limited", found := summary(rows))
    assert found["closed"] >= 21
    assert found["worst"] <= 0.003


@needs_planar
@pytest.mark.parametrize("name", OPTIMA)
def test_no_bound_exceeds_a_published_optimum(name):
    for k, cost in OPTIMA[name].items():
        points, sixth = planar.load(name, k).points, 10 ** (math.floor(math.log10(cost)) - 5)
        poor = np.arange(len(points)) % k
        best = hckm.optimum(points, k, None, time_limit=20, start=poor)
        bound = hckm.lower_bound(points, k, None, time_limit=3, start=poor, gap=0)
        assert max(best.lower_bound, bound.value) <= cost + sixth
        assert cost - sixth <= best.cost <= 1.0001 * (cost + sixth)


def test_the_balanced_instances(balanced, proved, figures):
    instances = {name: published.load(name, balanced) for name in published.catalogue()}
    rows = {
        name: proved(data.points, data.k, data.size_max, 120, size_min=data.size_min)
        for name, data in instances.items()
    }
    figures("optima_balanced", found := summary(rows))
    assert found["closed"] >= 15  # The target is 16.
    assert found["worst"] <= 0.05


def test_small_clusters(customers, proved, figures):
    cities = real.cities().points
    cities = cities[np.sort(np.random.default_rng(0).permutation(len(cities))[:4000])]
    work = [("Antwerp1", customers("Antwerp1"), 3), ("Brussels1", customers("Brussels1"), 10)]
    work += [("cities", cities, size) for size in (2, 5, 10)]
    rows = {
        f"{name}, in clusters of {size}": proved(points, len(points) // size, size, 60)
        for name, points, size in work
    }
    figures("optima_small_clusters", found := summary(rows))
    assert found["worst"] <= 0.05


def test_the_memory_for_small_clusters(figures):
    """The counted effort grows with n, so that each point gets the same work."""
    rows = {}
    for n in (3000, 30_000):
        instance = hckm.Instance.create(np.random.default_rng(0).random((n, 2)), n // 5, 5)
        bound, peak = peak_of(lambda instance=instance, n=n: bound_with_effort(instance, n / 1000))
        rows[n] = {"gap": bound.gap, "bytes_per_point": peak / n}
    figures("optima_memory", rows)
    assert rows[30_000]["bytes_per_point"] <= 1.2 * rows[3000]["bytes_per_point"]


@needs_routing
def test_the_routing_instances(proved, figures):
    instances = {name: routing.load(name) for name in routing.catalogue() if name.startswith("X-")}
    rows = {
        name: proved(data.points, data.k, data.size_max, 60, demands=data.demands)
        for name, data in instances.items()
    }
    figures("optima_routing", found := summary(rows))
    assert found["median"] <= 0.04
    assert found["worst"] <= 0.15
