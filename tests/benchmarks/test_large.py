"""The default solve on large data, against scikit-learn's KMeans, which ignores the limits."""

import math

import numpy as np
import pytest
from sklearn.cluster import KMeans

import hckm
from hckm.refine import Lloyd
from hckm.refine.lloyd import lloyd_from
from hckm_experiments.instances.real import photo
from hckm_experiments.instances.synthetic import blobs
from helpers.side_by_side import median_seconds, timed


def solve(X, k, slack, seed=0, **options):
    return hckm.solve(X, k, math.ceil(slack * len(X) / k), random_state=seed, **options)


def against_kmeans(X, k, slack, rounds):
    ours, peer = median_seconds(
        lambda seed: solve(X, k, slack, seed),
        lambda seed: KMeans(k, n_init=1, random_state=seed).fit(X),
        rounds=rounds,
    )
    return {"seconds": ours, "kmeans_seconds": peer, "time_over_kmeans": ours / peer}


@pytest.fixture(scope="module", autouse=True)
def _warm():
    X = blobs(200_000, 16, 20)
    solve(X, 20, 1.1)
    KMeans(20, n_init=1).fit(X)


def cost_over_converged(X, k, slack, seed):
    """Against the better of two runs to a fixed point: Lloyd from the same seed, and from our result."""
    solution, lloyd = solve(X, k, slack, seed), Lloyd(max_iter=100_000, tol=0)
    instance = hckm.Instance.create(X, k, math.ceil(slack * len(X) / k))
    continued = lloyd_from(instance, solution.centers, np.random.default_rng(seed), lloyd)
    return solution.cost / min(continued.cost, solve(X, k, slack, seed, refine=lloyd).cost)


@pytest.mark.parametrize(
    ("n", "d", "k", "slack", "most"), [(10**6, 16, 20, 1.1, 1.5), (10**5, 2, 100, 1.0, 4)]
)
def test_time_and_cost(n, d, k, slack, most, figures):
    X = blobs(n, d, k)
    row = against_kmeans(X, k, slack, rounds=5)
    row["cost_over_converged"] = [cost_over_converged(X, k, slack, seed) for seed in range(3)]
    figures(f"large_n{n}_d{d}_k{k}", row)
    assert row["time_over_kmeans"] <= most
    assert max(row["cost_over_converged"]) <= 1.01


def test_growth_with_n(memory, figures):
    small, large = blobs(10**5, 16, 20), blobs(10**6, 16, 20)
    times = median_seconds(lambda seed: solve(small, 20, 1.1, seed), lambda seed: solve(large, 20, 1.1, seed))
    extra = [memory(X, 20, 1.1)[0] for X in (small, large)]
    row = {
        "time": times[1] / times[0],
        "memory": extra[1] / extra[0],
        "extra_over_data": extra[1] / large.nbytes,
    }
    figures("growth", row)
    assert row["time"] <= 12
    assert row["memory"] <= 12
    assert row["extra_over_data"] <= 2


@pytest.mark.parametrize(("n", "d", "k"), [(10**5, 16, 1000), (10**6, 150, 50)])
def test_the_largest_shapes(n, d, k, memory, figures):
    X = blobs(n, d, k)
    row = against_kmeans(X, k, 1.1, rounds=1) | {"peak_gb": memory(X, k, 1.1)[1] / 1e9}
    figures(f"large_n{n}_d{d}_k{k}", row)
    assert row["peak_gb"] <= 8


def tied(kind):
    rng = np.random.default_rng(0)
    if kind == "photo":
        return photo().points
    if kind == "grid":
        return np.indices((316, 316)).reshape(2, -1).T.astype(float)
    X = rng.normal(size=(100_000, 8))
    if kind == "one_point_repeated":
        X[rng.random(len(X)) < 0.9] = X[0]
    elif kind == "each_point_repeated":
        X = X[rng.integers(len(X) // 10, size=len(X))]
    else:
        X[0] = 1e9
    return X


def test_ties_are_not_slow(figures):
    def ratio(kind, k, slack):
        X = tied(kind)
        smooth = blobs(*X.shape, k)
        ours, usual = median_seconds(
            lambda seed: solve(X, k, slack, seed), lambda seed: solve(smooth, k, slack, seed), rounds=3
        )
        return ours / usual

    kinds = ("photo", "grid", "one_point_repeated", "each_point_repeated", "outlier")
    ratios = {
        kind: {
            f"k={k}, slack={slack}": ratio(kind, k, slack) for k, slack in ((20, 1.0), (20, 1.1), (64, 1.0))
        }
        for kind in kinds
    }
    figures("ties", {"time_over_smooth": ratios})
    assert max(max(row.values()) for row in ratios.values()) <= 3


def test_the_time_limit_is_kept(figures):
    def share(n, d, k, limit, **options):
        X = blobs(n, d, k)
        solve(X, k, 1.0, time_limit=limit, **options)  # This may compile.
        return timed(solve, X, k, 1.0, time_limit=limit, **options)[0] / limit

    shares = {
        "n=1,000,000 search 2 s": share(10**6, 16, 20, 2, refine="search"),
        "n=100,000 k=100 search 0.5 s": share(10**5, 2, 100, 0.5, refine="search"),
        "n=100,000 k=1,000 default 4 s": share(10**5, 16, 1000, 4),
        "n=100,000 local_search swap 1 s": share(
            10**5, 16, 100, 1, km="local_search", h="swap", refine="search"
        ),
        "n=5,000 hsu milp 2 s": share(5000, 8, 40, 2, km="hsu", h="milp", refine="search"),
    }
    figures("time_limit", {"time_over_limit": shares})
    assert max(shares.values()) <= 1.1
