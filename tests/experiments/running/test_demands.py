"""Runs on instances with demands and weights."""

import numpy as np
import pytest

from hckm_experiments.records import read_records, verify_record
from hckm_experiments.running import sweep
from helpers.loaded import never_even

X, DEMANDS, WEIGHTS = [[0, 0], [0, 1], [9, 9], [9, 8]], [0.7, 0.6, 0.3, 0.4], [1, 3, 1, 1]

pytestmark = pytest.mark.usefixtures("no_isolation")


def swept(tmp_path, points, demands, weights, *overrides):
    path = tmp_path / "orders.csv"
    np.savetxt(path, np.c_[points, demands, weights], "%.12g", ",", header="a,b,kg,w", comments="")
    columns = ["instance=file", f"instance.path={path}", "instance.demand=kg", "instance.weight=w"]
    sweep([*columns, "keep_labels=true", *overrides], tmp_path / "out")
    (record,) = read_records(tmp_path / "out")
    return record


def test_a_record_is_scored_and_verified_with_both(tmp_path):
    record = swept(tmp_path, X, DEMANDS, WEIGHTS, "k=2", "size_max=1.05")
    assert (record["status"], record["columns"], record["size_max"]) == ("ok", ["a", "b"], 1.05)
    found = [record[name] for name in ("total_demand", "total_weight", "cost", "optimum", "ratio")]
    assert found == pytest.approx([2, 6, 178.5, 178.5, 1])
    verify_record(record, X, demands=DEMANDS, sample_weight=WEIGHTS)
    with pytest.raises(ValueError, match="Pass demands="):
        verify_record(record, X)
    with pytest.raises(ValueError, match="that this run solved"):
        verify_record(record, X, demands=DEMANDS[::-1], sample_weight=WEIGHTS)
    overfull = record | {"labels": [0, 0, 1, 1], "cost": 1.25}
    with pytest.raises(ValueError, match=r"demands of 1\.3"):
        verify_record(overfull, X, demands=DEMANDS, sample_weight=WEIGHTS)


def test_a_larger_instance_has_a_bound_and_a_strong_solution(tmp_path):
    rng = np.random.default_rng(0)
    data = rng.random((60, 2)), rng.integers(9, size=60), rng.random(60) / 100
    record = swept(tmp_path, *data, "k=4", "references.effort=0.2")
    assert record["status"] == "ok"
    assert 0 < record["lower_bound"] <= record["strong_cost"] <= record["cost"] * (1 + 1e-9)


def test_with_a_gap_the_reference_is_a_proved_optimum_but_not_an_exact_one(tmp_path):
    data = np.random.default_rng(0).random((100, 2)), np.full(100, 2), np.ones(100)
    record = swept(tmp_path, *data, "k=3", "refine=none", "references.effort=10", "references.gap=1e-4")
    assert (record["reference_kind"], record["optimum"]) == ("near_optimum", None)
    assert record["lower_bound"] <= record["strong_cost"] <= 1.0001 * record["lower_bound"] < record["cost"]


@pytest.mark.parametrize(
    ("demands", "status"), [([7, 5, 4, 4], "infeasible_instance"), (never_even(), "no_solution_found")]
)
def test_what_is_proved_and_what_is_not_have_their_own_status(tmp_path, demands, status):
    points, ones = np.random.default_rng(0).random((len(demands), 2)), np.ones(len(demands))
    assert swept(tmp_path, points, demands, ones, "k=2", "slack=1")["status"] == status
