"""Limits that differ from cluster to cluster, on planted blobs and on the customers of two towns."""

import numpy as np
import pytest

import hckm
from helpers.planted import planted_sizes
from helpers.side_by_side import timed

# k, and the better of two searches of 10 s by hckm 0.1.
REFERENCES = {"Leuven1": (20, 26_011_465), "Antwerp1": (40, 70_198_050)}


def test_planted_blobs(figures):
    def ratio(k, d, slack, seed):
        X, limits, planted = planted_sizes(k, d, slack, seed)
        return hckm.solve(X, k, limits, random_state=seed).cost / planted

    shapes = (60, 8, 1.0), (30, 2, 1.1), (60, 2, 1.0)
    worst = {
        f"k={k}, d={d}, slack={s}": max(ratio(k, d, s, seed) for seed in range(10)) for k, d, s in shapes
    }
    figures("unequal_planted", {"worst_cost_over_planted": worst})
    assert max(worst.values()) <= 1 + 1e-9


@pytest.mark.parametrize("name", REFERENCES)
def test_towns(name, customers, figures):
    X, (k, reference) = customers(name), REFERENCES[name]
    shares = np.linspace(1, 4, k)
    limits, equal = np.ceil(len(X) * shares / shares.sum()).astype(int), -(-len(X) // k)
    hckm.solve(X, k, limits)
    times, costs = [], []
    for seed in range(5):
        seconds, solution = timed(hckm.solve, X, k, limits, random_state=seed)
        times.append((seconds, timed(hckm.solve, X, k, equal, random_state=seed)[0]))
        costs.append(solution.cost / reference)
    ours, peer = np.mean(times, axis=0)
    searched = hckm.solve(X, k, limits, refine="search", time_limit=10).cost / reference
    row = {"seconds": ours, "time_over_equal_limits": ours / peer, "mean_cost_over_reference": np.mean(costs)}
    figures(f"unequal_{name}", row | {"search_over_reference": searched})
    assert np.mean(costs) <= 1.03
    assert ours / peer <= 3
    assert searched <= 1.0001  # The target is 1.
