"""The files are found as those of the routing instances are, whose tests cover the download."""

import hashlib
from importlib.resources import files

import pytest

from hckm_experiments.instances import planar
from hckm_experiments.instances.build import build_problem

TOY = b"4 2\n0 0\n0 1\n9 9\n9 8\n"


@pytest.fixture
def config(tmp_path, monkeypatch):
    (tmp_path / "toy.txt").write_bytes(TOY)
    entry = {"sha256": hashlib.sha256(TOY).hexdigest(), "published_seconds": "2:60.5 3:7"}
    monkeypatch.setattr(planar, "catalogue", lambda: {"toy": entry})
    return {"_target_": "hckm_experiments.instances.planar.load", "name": "toy", "k": 2, "folder": tmp_path}


def test_a_set_has_no_limits_and_the_published_time_of_its_k(config):
    problem = build_problem(config)
    assert (problem.points.tolist()[-1], problem.size_max, problem.source.published_seconds) == (
        [9, 8],
        4,
        60.5,
    )
    assert "Sudoso and Aloise" in problem.source.credit
    assert build_problem(config | {"k": 3}).source.published_seconds == 7
    assert build_problem(config | {"k": 4}).source.published_seconds is None
    assert build_problem(config | {"slack": 1.1}).source.published_seconds is None


def test_a_changed_file_is_refused(config):
    (config["folder"] / "toy.txt").write_bytes(TOY.replace(b"9 8", b"9 7"))
    with pytest.raises(ValueError, match="not the published file"):
        build_problem(config)


def test_every_set_is_an_option_and_there_are_forty_cases():
    assert all(
        (files("hckm_conf") / "instance" / f"planar_{name}.yaml").is_file() for name in planar.catalogue()
    )
    assert sum(len(planar.published_seconds(name)) for name in planar.catalogue()) == 40
