"""A sweep skips what a plug-in says that it does not take, and gives the reason."""

import pytest

from hckm_experiments.records import read_records
from hckm_experiments.running import sweep
from helpers import choosy
from helpers.sweeping import SMALL

pytestmark = pytest.mark.usefixtures("no_isolation")


@pytest.mark.parametrize("target", ["km", "h", "refine", "method", "Method"])
def test_only_the_unsupported_instance_is_skipped(tmp_path, monkeypatch, target):
    """The toy of the warm-up has equal limits, so a plug-in that has passed it must still be refused."""
    monkeypatch.setattr(choosy, "calls", [])
    (folder := tmp_path / target.lower()).mkdir()
    (folder / "mine.yaml").write_text(f"_target_: helpers.choosy.{target}\nnote: bound\n")
    settings = [*SMALL, f"{folder.name}=mine", "seeds=2"]

    summary = sweep([*settings, "size_max=[20,25,30]"], tmp_path / "out", config_dir=tmp_path)
    assert (summary.ok, summary.counts) == (True, {"skipped": 2})
    reason = f"{target} does not support limits that differ between the clusters."
    assert reason in str(summary)
    assert all(record["cause"].startswith(reason) for record in read_records(tmp_path / "out"))
    assert ("bound", 60) not in choosy.calls

    assert sweep([*settings, "size_max=25"], tmp_path / "out", config_dir=tmp_path).counts == {"ok": 2}
    assert ("bound", 60) in choosy.calls


def test_a_refusal_of_the_toy_too_is_no_failure(tmp_path):
    """The toy has demands if the instance has."""
    (path := tmp_path / "points.csv").write_text("x,w\n0,1\n1,2\n8,1\n9,3\n")
    instance = ["instance=file", f"instance.path={path}", "instance.demand=w", "k=2", "size_max=4"]
    summary = sweep([*instance, "refine=relocation,lloyd", "references.effort=null"], tmp_path / "out")
    assert (summary.ok, summary.counts) == (True, {"ok": 1, "skipped": 1})
    assert "Relocation does not support demands." in str(summary)
