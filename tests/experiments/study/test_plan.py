import re
from importlib.resources import files
from itertools import product
from pathlib import Path

import pytest
from hydra import compose, initialize_config_module

from hckm import hmetric, km
from hckm_experiments.report.build import TOPICS
from hckm_experiments.report.topics import workloads
from hckm_experiments.study.plan import builtin_studies, read_study


def choices(overrides):
    return {key: re.split(r",(?![^\[]*\])", value) for key, value in (word.split("=") for word in overrides)}


def jobs(part):
    grids = map(choices, part.sweeps)
    return {frozenset(zip(grid, values, strict=True)) for grid in grids for values in product(*grid.values())}


def subroutines(part):
    return {(own["km"], own["h"]) for own in map(dict, jobs(part)) if "km" in own}


def test_the_full_study_has_every_part_that_the_report_expects():
    names = {part.name for part in read_study("full")}
    assert names == set(builtin_studies()) - {"quick", "full"}
    assert names == {part for topic in TOPICS for part in topic.parts}


def test_the_quick_study_is_an_offline_subset_with_every_pair():
    quick, full = read_study("quick"), read_study("full")
    assert [part.name for part in quick] == ["pairs", "illustration"]
    assert quick[1] in full
    assert jobs(quick[0]) < jobs(*read_study("pairs"))
    assert not any("balanced" in word for part in quick for sweep in part.sweeps for word in sweep)
    assert subroutines(quick[0]) == set(product(km.BUILTINS, hmetric.BUILTINS))


def test_the_pairs_meet_small_and_large_k_with_and_without_refinement_and_budget():
    settings = [dict(job) for name in ("pairs", "large_k") for job in jobs(*read_study(name))]
    for k in ("4", "200"):
        met = {(own.get("refine"), "budget" in own) for own in settings if own["k"] == k}
        assert met >= {("none", False), ("lloyd", False), ("auto", False), ("lloyd", True)}
    assert {own["k"] for own in settings if own.get("h") in ("enumerate", "milp")} == {"4", "6"}


def test_every_sweep_runs_on_each_line_of_instances_unless_it_has_its_own(tmp_path):
    (tmp_path / "mine.yaml").write_text("instances: [k=2, k=3]\nsweeps: [h=swap, k=9]")
    assert read_study(str(tmp_path / "mine.yaml"))[0].sweeps == [
        ["k=2", "h=swap"],
        ["k=3", "h=swap"],
        ["k=9"],
    ]


def test_every_sweep_names_keys_and_options_that_exist():
    parts = [part for part in read_study("full") if part.config_dir is None]
    with initialize_config_module("hckm_conf", version_base="1.3"):
        for sweep in (choices(sweep) for part in parts for sweep in part.sweeps):
            sweep = {key: values for key, values in sweep.items() if not values[0].startswith("glob(")}
            compose("config", [f"{key}={values[-1]}" for key, values in sweep.items()])
            # Hydra first composes a sweep without the keys that it varies.
            compose("config", [f"{key}={values[0]}" for key, values in sweep.items() if len(values) == 1])
            for group in sweep.keys() & {"instance", "method", "km", "h", "refine"}:
                assert all((files("hckm_conf") / group / f"{name}.yaml").is_file() for name in sweep[group])


def test_a_sweep_overrides_what_is_common(tmp_path):
    (tmp_path / "inner.yaml").write_text("common: seeds=5 k=2\nsweeps: [seeds=3 n=9]")
    (tmp_path / "outer.yaml").write_text("parts: [inner.yaml, capacity]")
    inner, capacity = read_study(str(tmp_path / "outer.yaml"))
    assert (inner.sweeps, capacity.name) == ([["k=2", "n=9", "seeds=3"]], "capacity")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "asks for nothing"),
        ("[", "not YAML"),
        ("- k=2", "must be a mapping"),
        ("sweep: [k=2]", "the key 'sweep'"),
        ("sweeps: k=2", "sweeps must be a list"),
        ("sweeps: [[k=2]]", "one line of text"),
        ("sweeps: [hckm-run -m k=2]", "'hckm-run' is no KEY=VALUE"),
        ("sweeps: [--config-dir=mine k=2]", "Leave out hckm-run and its flags"),
        ("sweeps: [k=2 output=there]", "remove output=there.*--output"),
        ("sweeps: [k='2]", "mine.yaml.*No closing quotation"),
        ("searches: {mine: {km: hsu, h: swap}}", "name the search 'mine' worst_NAME"),
        ("searches: {worst_a: 3}", "needs km and h"),
        ("searches: {worst_a: {km: hsu}}", "needs km and h"),
        ("searches: {worst_a: {km: hsu, h: swap, evaluatons: 9}}", "takes .*evaluations.*Got .*evaluatons"),
        ("parts: [mine.yaml]", "a part of itself"),
        ("parts: [absent.yaml]", "no study file"),
        ("parts: [quack]", "no study 'quack'.*quick"),
        ("parts: [capacity, capacity.yaml]", "two parts named 'capacity'"),
    ],
)
def test_a_bad_study_is_explained(tmp_path, text, cause):
    (tmp_path / "mine.yaml").write_text(text)
    (tmp_path / "capacity.yaml").write_text("sweeps: [k=2]")
    with pytest.raises(ValueError, match=cause):
        read_study(str(tmp_path / "mine.yaml"))


def test_the_manuals_study_is_read_as_it_says(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "report.md").read_text(encoding="utf-8")
    (tmp_path / "mine.yaml").write_text(re.search(r"```yaml\n(.*?)```", manual, re.DOTALL)[1])
    (part,) = read_study(str(tmp_path / "mine.yaml"))
    assert part.sweeps[1] == ["instance=iris", "seeds=5", "method=kmeanspp_lloyd"]
    for topic in TOPICS:
        outputs = [
            name.replace(topic.parts[0], "PART") if topic in workloads.TOPICS else name
            for name in topic.outputs
        ]
        assert all(f"`{name}`" in manual for name in (*outputs, *topic.parts))
