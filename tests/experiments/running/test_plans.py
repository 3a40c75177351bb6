"""A record says what each stage ran."""

import pytest
from hydra.errors import ConfigCompositionException

import hckm
from hckm_experiments.instances.build import build_problem
from hckm_experiments.records import load_runs, read_records
from hckm_experiments.running import sweep
from helpers.sweeping import SMALL

SEARCHES = {
    "relocation": "Relocation",
    "chains": "Chains",
    "minibatch": "MiniBatch",
    "metropolis": "Metropolis",
}

pytestmark = pytest.mark.usefixtures("no_isolation")


def test_a_record_and_its_row_hold_the_plan_of_the_solver(tmp_path):
    assert sweep([*SMALL, "refine=auto"], tmp_path).ok
    (record,) = read_records(tmp_path)
    problem = build_problem(record["config"]["instance"])
    plan = hckm.solve(problem.points, problem.k, problem.size_max, random_state=0).plan
    assert list(plan) == ["km", "h", "partition", "update", "refine"]
    assert record["plan"] == plan
    row = load_runs(tmp_path).squeeze()
    assert {stage: row[f"plan.{stage}"] for stage in plan} == plan


@pytest.mark.parametrize("parameters", [{}, {"long": True, "trials": 3}])
def test_each_search_can_be_swept(tmp_path, parameters):
    overrides = [f"refine.{name}={value}" for name, value in parameters.items()]
    assert sweep([*SMALL, f"refine={','.join(SEARCHES)}", *overrides], tmp_path).counts == {"ok": 4}
    for record in read_records(tmp_path):
        assert SEARCHES[record["refine"]] in record["plan"]["refine"]
        assert parameters.items() <= record["parameters"]["refine"].items()


def test_a_key_must_be_in_each_swept_option_but_not_in_the_default(tmp_path):
    searches = "refine=relocation,chains,metropolis"
    assert sweep([*SMALL, searches, "refine.long=true", "refine.trials=3"], tmp_path).counts == {"ok": 3}
    assert {record["parameters"]["refine"]["trials"] for record in read_records(tmp_path)} == {3}
    for overrides in ([searches, "refine.lnog=true"], ["refine=chains,lloyd", "refine.long=true"]):
        with pytest.raises(ConfigCompositionException, match="no such key"):
            sweep([*SMALL, *overrides], tmp_path / "bad")
    assert not (tmp_path / "bad" / "runs").exists()
