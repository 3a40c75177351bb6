import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.spatial.distance import pdist

from hckm_experiments.instances.build import build_problem
from hckm_experiments.records import verify_record
from hckm_experiments.records.verify import cost_of
from helpers.sweeping import made_up_record

POINTS = np.array([[0.0], [1], [2], [3], [20], [21]])
DATA = build_problem(
    {"_target_": "hckm_experiments.instances.known.listed", "points": POINTS, "k": 2}
).data_hash
RECORD = made_up_record("a", data=DATA, cost=620 / 3, labels=[0, 0, 0, 1, 1, 1], feasible=True)


@given(st.integers(0, 10**6), st.integers(1, 30), st.sampled_from([0, 1e9]))
def test_cost_equals_the_sum_over_pairs(seed, n, offset):
    rng = np.random.default_rng(seed)
    points, labels = rng.normal(size=(n, 3)) + offset, rng.integers(4, size=n)
    clusters = [points[labels == label] for label in set(labels)]
    expected = sum(pdist(members, "sqeuclidean").sum() / len(members) for members in clusters)
    assert cost_of(points, labels) == pytest.approx(expected, rel=1e-12)
    assert cost_of(points, 3 - labels) == cost_of(points, labels)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cost": 200.0}, "the labels cost 206.66"),
        ({"labels": [0, 0, 0, 0, 1, 1], "cost": 5.5}, "Cluster 0 has 4 points"),
        ({"labels": [0, 0, 0, 1, 1, 2]}, "from 0 to 1"),
        ({"labels": [0, 1]}, "Expected 6"),
        ({"labels": None}, "keep_labels=true"),
        ({"data": "other"}, "not the 6 × 1 points"),
    ],
)
def test_a_wrong_record_does_not_verify(change, message):
    verify_record(RECORD, POINTS)
    with pytest.raises(ValueError, match=message):
        verify_record(RECORD | change, POINTS)


def test_a_user_s_loader_is_not_called():
    with pytest.raises(ValueError, match="Pass its points"):
        verify_record(RECORD | {"config": {"instance": {"_target_": "mine.load"}}})
