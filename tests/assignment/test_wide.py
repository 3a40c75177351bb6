"""The assignment in many dimensions stays exact, whatever the 16-bit products and the settled points hide."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import hckm

N, D, K = 420, 67, 7
LIMITS = {
    "tight": ([0] * K, [60] * K),
    "slack": ([0] * K, [70] * K),
    "both": ([50] * K, [66] * K),
    "least": ([60] * K, [N] * K),
    "unequal": ([0, 5, 0, 90, 40, 0, 10], [0, 30, 50, 200, 40, 100, 90]),
}


def points(kind, rng):
    X = rng.normal(size=(N, D))
    if kind == "far apart":  # Within a group, every estimate is lost in its error.
        X[: N // 2] += 1e5
    elif kind == "repeated":
        X = X[rng.integers(12, size=N)]
    elif kind == "uneven":
        X *= rng.lognormal(sigma=2, size=(N, 1))
    return X.astype(np.float32)


def least_cost(distances, lower, upper):
    """One column a seat. Rows for no point fill the seats that may stay empty."""
    owner = np.arange(K).repeat(upper)
    needed = np.concatenate([np.arange(most) < least for least, most in zip(lower, upper, strict=True)])
    if len(owner) > 2 * N:  # Here the least sizes take all the points.
        owner, needed = owner[needed], needed[needed]
    table = np.vstack([distances[:, owner], np.tile(np.where(needed, np.inf, 0), (len(owner) - N, 1))])
    return table[linear_sum_assignment(table)].sum()


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("kind", ["normal", "far apart", "repeated", "uneven"])
def test_the_cost_is_least_and_the_prices_prove_it(kind, limits, monkeypatch):
    monkeypatch.setattr("hckm.plan.is_wide", lambda instance: True)
    rng, (lower, upper) = np.random.default_rng(0), LIMITS[limits]
    X = points(kind, rng)
    centers = X[rng.choice(N, K)] + 0.1 * rng.normal(size=(K, D))
    distances = cdist(X, centers, "sqeuclidean")
    best = least_cost(distances, lower, upper)
    for start in (None, 50 * rng.normal(size=K)):
        found = hckm.assign(X, centers, upper, size_min=lower, prices=start)
        sizes, priced = np.bincount(found.labels, minlength=K), distances + found.prices
        assert ((lower <= sizes) & (sizes <= upper)).all()
        assert found.cost == pytest.approx(best, rel=1e-12)
        assert distances[range(N), found.labels].sum() == pytest.approx(best, rel=1e-12)
        noise = 1e-12 * np.abs(priced).max()
        assert (priced[range(N), found.labels] <= priced.min(axis=1) + noise).all()
        assert (sizes == upper)[found.prices > noise].all()
        assert (sizes == lower)[found.prices < -noise].all()
