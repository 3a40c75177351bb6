"""The runs on one instance share their denominators, and each has an interval around its true ratio."""

import gzip
import itertools
import json

import pytest

from hckm_experiments.records import load_runs, read_records, write_compact
from hckm_experiments.records.frame import table_of
from hckm_experiments.records.ratios import with_final_ratios
from hckm_experiments.records.versions import outdated_keys
from helpers.sweeping import made_up_record

ADDED_IN_2 = "budget restarts history strong_cost total_demand total_weight columns swept plugins origin"
INTERVAL = ["ratio_best_known", "ratio_certified"]


def table(*records):
    return table_of(records).set_index("key")


def of_version_1(key, **fields):
    record = made_up_record(key, version=1, **fields)
    return {name: value for name, value in record.items() if name not in [*ADDED_IN_2.split(), "plan"]}


def test_the_best_bound_and_the_best_cost_serve_every_run_in_any_order():
    records = [
        made_up_record("weak", cost=20.0, lower_bound=2.0, strong_cost=11.0),
        made_up_record("bounded", cost=15.0, lower_bound=5.0),
        made_up_record("best", cost=10.0),
        made_up_record("elsewhere", cost=3.0, data="d1"),
    ]
    for order in itertools.permutations(records):
        runs = table(*order)
        assert runs.loc["weak", ["best_known", "best_bound", *INTERVAL]].tolist() == [10, 5, 2, 4]
        assert runs.loc["best", INTERVAL].tolist() == [1, 2]
        assert runs.ratio_certified.isna().to_dict() == {key: key == "elsewhere" for key in runs.index}


@pytest.mark.parametrize(
    ("bound", "kind", "reference"),
    [(9.2, "lower_bound", 9.2), (8.9, "best_known", 10), (0, "best_known", 10)],
)
def test_ratio_takes_a_bound_only_where_it_is_close(bound, kind, reference):
    (rated,) = with_final_ratios([made_up_record("a", cost=30.0, strong_cost=10.0, lower_bound=bound)])
    assert (rated["reference_kind"], rated["reference"], rated["ratio"]) == (kind, reference, 30 / reference)


def test_an_optimum_that_one_run_knows_closes_the_interval_of_all():
    runs = table(made_up_record("a", optimum=4.0, known_cost=3.9999999), made_up_record("b", cost=6.0))
    assert runs.loc["b", ["reference_kind", "ratio", *INTERVAL]].tolist() == ["optimum", 1.5, 1.5, 1.5]


def test_what_is_refuted_is_no_denominator():
    runs = table(
        made_up_record("claims", known_cost=1.0, lower_bound=5.0),
        made_up_record("refutes", status="violation", cost=7.0, lower_bound=8.0),
    )
    assert runs.loc["claims", INTERVAL].tolist() == [1, 2]


def test_an_instance_is_the_same_however_its_limits_are_written():
    limits = [(0, [4, 3]), ([1, 1], [3, 4]), (0, 6), (1, 99), ([2, 1], [4, 3]), ([2, 1], [3, 4])]
    runs = table(*(made_up_record(str(pair), size_min=pair[0], size_max=pair[1]) for pair in limits))
    assert runs.instance_id.factorize()[0].tolist() == [0, 0, 1, 1, 2, 3]
    loads = table(*(made_up_record(str(size), size_max=size, total_demand=12.5) for size in (6.5, 7, 7.0)))
    assert loads.instance_id.factorize()[0].tolist() == [0, 1, 1]


def test_several_folders_share_denominators_and_keep_their_own_rows(tmp_path):
    mine, theirs = tmp_path / "mine", tmp_path / "theirs"
    write_compact([made_up_record("same")], mine / "all.jsonl.gz")
    write_compact([made_up_record("same"), made_up_record("z", cost=5.0)], theirs / "all.jsonl.gz")
    runs = load_runs(mine, theirs, mine)
    assert runs.folder.tolist() == [str(mine), str(theirs), str(theirs)]
    assert runs.ratio.tolist() == runs.ratio_best_known.tolist() == [2, 2, 1]


def test_runs_with_the_same_sites_share_the_denominators_of_their_factors():
    def audited(key, sites, cost_h, bound, kmeans):
        audit = {
            "lambda1": {"denominator": kmeans},
            "lambda2": {"denominator": {"bound": bound, "cost": cost_h}, "sites": sites},
        }
        return made_up_record(key, costs={"km": 4.0, "h": cost_h}, audit=audit)

    runs = table(
        audited("a", "s", 30.0, 10.0, {"bound": 1.0, "cost": 9.0}),
        audited("b", "s", 20.0, 19.0, {"bound": 2.0, "cost": 9.0}),
        audited("c", "t", 30.0, 10.0, {"bound": 0.0, "cost": 9.0}),
        made_up_record("unlimited", cost=8.0, ignores_capacity=True),
    )
    parts = ["_low", "_high", ".measured", ".kind"]
    lambda1, lambda2 = (runs[[f"audit.lambda{number}{part}" for part in parts]] for number in (1, 2))
    assert lambda1.loc["c"].tolist() == [0.5, 2, 0.5, "best_known"]
    assert lambda2.loc["a"].tolist() == [1.5, 30 / 19, 30 / 19, "lower_bound"]
    assert lambda2.loc["c"].tolist() == [1, 3, 1, "best_known"]


def test_version_1_keeps_what_it_stored_and_gains_the_interval(tmp_path):
    audit = {
        "lambda1": {"measured": 4.0, "kind": "lower_bound"},
        "lambda2": {"measured": 1.5, "kind": "optimum"},
    }
    rated = {"lower_bound": 2.0, "reference": 2.0, "reference_kind": "lower_bound", "ratio": 5.0}
    old = [
        of_version_1("old", costs={"km": 4.0, "h": 30.0}, audit=audit, **rated),
        of_version_1("broken", status="error", cost=None, seconds=None),
    ]
    (tmp_path / "old.jsonl.gz").write_bytes(gzip.compress("\n".join(map(json.dumps, old)).encode()))
    write_compact([made_up_record("new", cost=8.0, lower_bound=4.0)], tmp_path / "new.jsonl.gz")
    records = {record["key"]: record for record in read_records(tmp_path)}
    for stored in old:
        assert records[stored["key"]].items() >= stored.items()
        assert records[stored["key"]].keys() == records["new"].keys()
    assert (records["old"]["history"], records["old"]["restarts"]) == ([[0.5, 10]], 1)
    run = load_runs(tmp_path).set_index("key").loc["old"]
    assert run[["ratio", *INTERVAL]].tolist() == [5, 1.25, 2.5]
    assert run.filter(regex=r"lambda\d_(low|high)").tolist() == [0.5, 4, 1.5, 1.5]


def test_a_run_is_outdated_by_a_later_version_of_its_own_code_or_data():
    records = [
        made_up_record("old plug-in", plugins={"my.A": "1"}, code="a", swept="2001"),
        made_up_record("new plug-in", plugins={"my.A": "2", "my.B": "1"}, code="b", swept="2002"),
        made_up_record("old data", origin="x", data="1", code="c", swept="2001"),
        made_up_record("new data", origin="x", data="2", code="c", swept="2002"),
        made_up_record("other file", origin="y", data="1", code="c", swept="2001"),
        made_up_record("old hckm", code="d"),
    ]
    assert outdated_keys(records) == {"old plug-in", "old data", "old hckm"}
