"""A built-in instance brings its best known cost, and no other instance gets it."""

from importlib.resources import files

import pytest
import yaml

import hckm
from hckm_experiments.instances import best_known
from hckm_experiments.instances.build import build_problem
from hckm_experiments.records.solutions import known_fields
from hckm_experiments.study.best_known import improve_table
from helpers.sweeping import made_up_record

OPTIONS = {
    path.name.removesuffix(".yaml"): yaml.safe_load(path.read_text())
    for path in (files("hckm_conf") / "instance").iterdir()
}
OFFLINE = sorted(name for name, config in OPTIONS.items() if not config.keys() & {"folder", "path"})


@pytest.mark.parametrize("name", OFFLINE)
def test_each_built_in_instance_has_a_cost_near_that_of_the_solver(name):
    problem = build_problem(OPTIONS[name])
    found = hckm.solve(problem.points, problem.k, problem.size_max).cost
    assert 0.97 * found < known_fields(problem)[0]["known_cost"] <= found * (1 + 1e-9)


@pytest.mark.parametrize("change", [{"seed": 1}, {"n": 999}, {"k": 4}, {"slack": 1.2}, {"size_min": 190}])
def test_a_changed_instance_has_none(change):
    assert build_problem(OPTIONS["uniform"] | change).source.known_cost is None


def test_the_table_gains_instances_and_its_costs_only_fall(tmp_path):
    path, config = tmp_path / "table.csv", OPTIONS["uniform"] | {"n": 6, "k": 2}
    path.write_text(",".join(best_known.COLUMNS))
    own = {"config": {"instance": config}, "data": build_problem(config).data_hash}
    others = [made_up_record("other points", config=own["config"], cost=1.0)]
    others += [made_up_record("plug-in", config={"instance": {"_target_": "mine.load"}}, data="d1")]
    changes = [improve_table([made_up_record("a", cost=c, **own), *others], path) for c in (5.0, 6.0, 4.0)]
    assert changes == [1, 0, 1]
    assert [line.rpartition(",")[2] for line in path.read_text().splitlines()] == ["cost", "4.0"]
