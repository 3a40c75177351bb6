"""A user's method may return a solution from a given start, which has no sites and skips two stages."""

from dataclasses import replace

import pytest

import hckm
from hckm_experiments.methods import Algorithm1
from hckm_experiments.records import load_runs, read_records, verify_record
from hckm_experiments.references import audit
from hckm_experiments.running import sweep

PLAN = {"partition": "dense flow", "update": "centroids", "refine": "Lloyd"}

pytestmark = pytest.mark.usefixtures("no_isolation")


def started(self, problem, seed, time_limit):
    full = hckm.solve(problem.points, problem.k, problem.size_max, refine="lloyd")
    later = {
        name: {stage: value for stage, value in getattr(full, name).items() if stage not in ("km", "h")}
        for name in ("costs", "timings", "cpu_timings")
    }
    solution = replace(full, representing_set=None, placement=None, **later)
    object.__setattr__(solution, "plan", PLAN)
    return solution


def test_it_is_recorded_with_its_plan_and_only_its_reference_is_checked(tmp_path, monkeypatch):
    checked = []
    monkeypatch.setattr(Algorithm1, "__call__", started)
    monkeypatch.setattr(audit, "check_reference", lambda instance, cost, references: checked.append(cost))
    assert sweep(["instance=tiny", "keep_labels=true"], tmp_path).ok
    (record,) = read_records(tmp_path)
    assert [record[name] for name in ("version", "plan", "m", "vector_count", "audit")] == [
        3,
        PLAN,
        *[None] * 3,
    ]
    assert checked == [record["cost"]]
    assert load_runs(tmp_path)["plan.refine"].tolist() == ["Lloyd"]
    verify_record(record)
