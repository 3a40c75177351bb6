"""One cold assignment against OR-Tools' min-cost flow, and the distances against BLAS."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import hckm
from hckm.geometry.distances import nearest
from hckm_experiments.instances.synthetic import blobs
from helpers.side_by_side import median_seconds

N, D, K = 50_000, 16, 20


def flow_cost(X, centers):
    flow = pytest.importorskip("ortools.graph.python.min_cost_flow").SimpleMinCostFlow()
    costs = cdist(X, centers, "sqeuclidean").ravel()
    tails, heads = np.repeat(np.arange(N), K), N + np.tile(np.arange(K), N)
    arcs = flow.add_arcs_with_capacity_and_unit_cost(
        tails, heads, np.ones(N * K, int), np.rint(1000 * costs).astype(int)
    )
    flow.set_nodes_supplies(np.arange(N + K), np.repeat([1, -N // K], [N, K]))
    assert flow.solve() == flow.OPTIMAL
    return costs @ flow.flows(arcs)


def test_a_cold_assignment_against_min_cost_flow(figures):
    X = blobs(N, D, K)
    centers = [X[np.random.default_rng(seed).choice(N, K, replace=False)] for seed in range(5)]
    assert hckm.assign(X, centers[0], N // K).cost == pytest.approx(flow_cost(X, centers[0]), rel=1e-7)
    ours, unsampled, peer = median_seconds(
        lambda seed: hckm.assign(X, centers[seed], N // K),
        lambda seed: hckm.assign(X, centers[seed], N // K, prices=np.zeros(K)),
        lambda seed: flow_cost(X, centers[seed]),
    )
    seconds = {"seconds": ours, "unsampled_seconds": unsampled, "peer_seconds": peer}
    figures("assign", seconds | {"speedup": peer / ours, "unsampled_speedup": peer / unsampled})
    assert peer / ours >= 10
    assert peer / unsampled >= 4


def nearest_by_blas(X, centers):
    """The best case for BLAS: the data is already centred, and the blocks stay in the cache."""
    norms, scaled = np.square(centers).sum(axis=1), -2 * centers.T
    return np.concatenate(
        [(X[at : at + 2048] @ scaled + norms).argmin(axis=1) for at in range(0, len(X), 2048)]
    )


def test_the_distance_kernel_against_blas(figures):
    def ratio(d):
        X = blobs(20_000_000 // d, d, 50)
        np.testing.assert_array_equal(nearest(X, X[:50])[0], nearest_by_blas(X, X[:50]))
        ours, blas = median_seconds(lambda _: nearest(X, X[:50]), lambda _: nearest_by_blas(X, X[:50]))
        return ours / blas

    ratios = {d: ratio(d) for d in (16, 150, 1000)}
    figures("blas", {"time_over_blas_by_dimension": ratios})
    assert max(ratios.values()) <= 1.75  # The target is 1.5.
