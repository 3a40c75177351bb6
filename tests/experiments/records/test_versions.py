"""A record of another version is never taken for a damaged one, and never changed."""

import json

import pytest

from hckm_experiments.records import load_runs, read_records, schema, verify_record, write_compact
from hckm_experiments.records.files import read_record, record_path, write_record
from helpers.sweeping import made_up_record

NEWER = made_up_record("new", version=schema.VERSION + 1, cost={"changed": "type"})
SAYS_SO = f"newer hckm, in version {schema.VERSION + 1}"


def test_a_field_is_added_by_one_entry(tmp_path, monkeypatch):
    write_compact([made_up_record("a")], tmp_path / "old.jsonl.gz")
    (stored,) = read_records(tmp_path)
    for table in (schema._ADDED_IN_3, schema.FIELDS):  # The second takes in the first on import.
        monkeypatch.setitem(table, "gap", (float,))
    assert read_records(tmp_path) == [stored | {"gap": None}]


def test_version_2_keeps_its_values_and_has_no_plan(tmp_path):
    stored = made_up_record("a", version=2, budget=3.0)
    del stored["plan"]
    write_record(path := record_path(tmp_path, stored), stored)
    assert read_record(path) == stored | {"plan": None}
    plans = load_runs(tmp_path).filter(like="plan.")
    assert list(plans) == [f"plan.{stage}" for stage in ("km", "h", "partition", "update", "refine")]
    assert plans.isna().all(axis=None)


def test_newer_records_are_named_once_and_the_rest_load(tmp_path):
    write_compact([NEWER, made_up_record("old")], tmp_path / "mixed.jsonl.gz")
    write_record(record_path(tmp_path, NEWER), NEWER)
    with pytest.warns(UserWarning, match=f"mixed.jsonl.gz was written by a {SAYS_SO}.*: 2") as caught:
        assert [record["key"] for record in read_records(tmp_path)] == ["old"]
    assert ["damaged" in str(warning.message) for warning in caught] == [False]


def test_a_compact_file_with_a_newer_record_is_not_replaced(tmp_path):
    path = tmp_path / "all.jsonl.gz"
    write_compact([made_up_record("old"), NEWER], path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=SAYS_SO):
        write_compact([made_up_record("old")], path)
    assert path.read_bytes() == before


def test_a_newer_record_is_not_verified():
    with pytest.raises(ValueError, match=SAYS_SO):
        verify_record(json.loads(json.dumps(NEWER)))
