"""Three tables of token embeddings against Faiss's balanced k-means. This takes about four minutes."""

import tracemalloc

import pytest

import hckm
from hckm.refine import Clustering
from hckm_experiments.instances import embeddings
from helpers.side_by_side import timed

ENGLISH = "sentence-transformers/all-MiniLM-L6-v2"
WIDER = "sentence-transformers/all-mpnet-base-v2"
MULTILINGUAL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"


@pytest.mark.parametrize(
    ("name", "model", "k"),
    [
        ("english", ENGLISH, 256),
        ("wider", WIDER, 400),
        ("multilingual", MULTILINGUAL, 100),
        ("multilingual", MULTILINGUAL, 1000),
    ],
)
def test_the_default_against_faiss(name, model, k, figures):
    peer = pytest.importorskip("faiss.contrib.e_means").NumpyEmeansBalanced
    X = embeddings.load(model).points
    (n, d), size_max = X.shape, -(-len(X) // k)
    hckm.solve(X[:8000], 64, 125)
    peer(d, 8).train(X[:2000])

    peer_seconds, (centers, _) = timed(peer(d, k).train, X)
    seconds, solution = timed(hckm.solve, X, k, size_max)
    # The peer is not charged for the repair of its sizes, and its centres then move to the centroids.
    peer_cost = Clustering.from_labels(X, hckm.assign(X, centers, size_max, size_min=1).labels, k).cost
    tracemalloc.start()
    hckm.solve(X, k, size_max)
    memory = tracemalloc.get_traced_memory()[1] / X.nbytes
    tracemalloc.stop()
    times = {"seconds": seconds, "peer_seconds": peer_seconds, "time_over_peer": seconds / peer_seconds}
    costs = {"cost": solution.cost, "peer_cost": peer_cost, "cost_over_peer": solution.cost / peer_cost}
    figures(f"embeddings_{name}_{k}", {"n": n, "d": d, "k": k, **times, **costs, "memory_over_input": memory})
    assert solution.sizes.max() <= size_max
    assert memory < 2, "A float64 copy alone is twice the input."
    assert solution.cost <= (1.0002 if k == 100 else 1) * peer_cost  # There they tie, up to the seed.
    assert seconds <= (0.8 if model == WIDER else 1) * peer_seconds
