import itertools
import os

import pytest

from hckm_experiments.records import load_runs, read_records, write_compact
from hckm_experiments.records.files import record_path, write_record
from helpers.sweeping import made_up_record

RECORDS = [
    made_up_record("a", cost=12.0, timings={"h": 0.25}, parameters={"km": {"epsilon": 0.5}}),
    made_up_record("b", cost=10.0, size_min=1),
    made_up_record("c", cost=5.0, ignores_capacity=True),
    made_up_record("d", cost=1.0, status="invalid_answer", ignores_capacity=None),
    made_up_record("e", cost=8.0, size_max=[4, 3], known_cost=4.0, published_cost=3.0),
    made_up_record("f", cost=9.0, data="d1", lower_bound=8.5),
    made_up_record("g", cost=9.0, data="d2", lower_bound=0.0),
    made_up_record("h", cost=0.0, data="d3", optimum=0.0),
]


def write_all(folder, records):
    for record in records:
        write_record(record_path(folder, record), record)


def test_each_ratio_has_its_own_instance_s_denominator(tmp_path):
    write_all(tmp_path, RECORDS)
    assert {r["key"]: (r["reference_kind"], r["ratio"]) for r in read_records(tmp_path)} == {
        "a": ("best_known", 1.2),
        "b": ("best_known", 1.0),
        "c": ("best_known", 0.5),
        "d": (None, None),
        "e": ("best_known", 2.0),
        "f": ("lower_bound", 9 / 8.5),
        "g": ("best_known", 1.0),
        "h": ("optimum", 1.0),
    }


def test_the_table_is_flat(tmp_path):
    write_all(tmp_path, RECORDS)
    runs = load_runs(tmp_path).set_index("key")
    assert (runs.loc["a", "timings.h"], runs.loc["a", "km.epsilon"]) == (0.25, 0.5)
    assert list(runs.index[runs.failed]) == ["d"]
    assert list(runs.index[runs.ignores_capacity]) == ["c"]
    assert runs.groupby("size_max", sort=False).size().to_dict() == {3: 7, (4, 3): 1}
    assert runs.ratio_best_known["f"] == 1


def test_an_empty_folder_has_the_columns_and_a_missing_one_is_an_error(tmp_path):
    assert load_runs(tmp_path)[["ratio", "timings.km", "guarantee.sharper", "failed"]].empty
    with pytest.raises(FileNotFoundError, match="no results folder"):
        load_runs(tmp_path / "absent")


def test_the_compact_form_has_the_same_runs_and_fixed_bytes(tmp_path):
    write_all(tmp_path / "loose", RECORDS)
    write_compact(RECORDS, tmp_path / "packed/one.jsonl.gz")
    write_compact(reversed(RECORDS), tmp_path / "packed/two.jsonl.gz")
    assert len({path.read_bytes() for path in (tmp_path / "packed").iterdir()}) == 1
    assert (tmp_path / "packed/one.jsonl.gz").read_bytes()[4:8] == bytes(4)  # gzip's time stamp
    assert load_runs(tmp_path / "packed").equals(load_runs(tmp_path / "loose"))


def test_a_finished_run_wins_over_its_earlier_failure(tmp_path):
    for loose, packed in itertools.permutations([made_up_record("a"), made_up_record("a", status="timeout")]):
        write_all(tmp_path, [loose])
        write_compact([packed], tmp_path / "old.jsonl.gz")
        assert list(load_runs(tmp_path).status) == ["ok"]


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        (b"}", b"", "not JSON"),
        (b"{", b"\xff\xfe\x00", "not JSON"),
        (b'"cost": 12.0', b'"cost": null', "no 'cost'"),
        (b'"cost": 12.0', b'"cost": "12"', "'cost' is '12'"),
        (b'"version": 3', b'"version": "3"', "version is '3'"),
        (b'"plan": null', b'"plan": {"h": 1}', "'plan.h' is 1"),
        (b'"history": null', b'"history": [[1]]', "'history' holds"),
        (b'"history": null', b'"history": [[1, "2"]]', "'history' is '2'"),
    ],
)
def test_a_damaged_record_is_named_and_the_rest_load(tmp_path, old, new, why):
    write_all(tmp_path, RECORDS)
    path = record_path(tmp_path, RECORDS[0])
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.warns(UserWarning, match=f"{path.name} is damaged.*{why}"):
        assert len(load_runs(tmp_path)) == len(RECORDS) - 1


def test_a_write_that_fails_leaves_the_old_record(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError("No space left on device")

    write_all(tmp_path, RECORDS[:1])
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        write_all(tmp_path, [made_up_record("a", cost=1.0)])
    assert [record["cost"] for record in read_records(tmp_path)] == [12]
    assert len(list((tmp_path / "runs").iterdir())) == 1


@pytest.mark.parametrize(
    ("good", "bad", "field"),
    [
        ('"cost": 12.0', '"cost": NaN', "cost"),
        ('"cost": 12.0', '"cost": 1e999', "cost"),
        ("0.25", '"x"', "timings.h"),
    ],
)
def test_a_record_with_an_unusable_number_is_damaged(tmp_path, good, bad, field):
    write_all(tmp_path, RECORDS[:2])
    path = record_path(tmp_path, RECORDS[0])
    path.write_text(path.read_text().replace(good, bad))
    with pytest.warns(UserWarning, match=f"{path.name} is damaged: its '{field}'"):
        assert list(load_runs(tmp_path).key) == ["b"]
