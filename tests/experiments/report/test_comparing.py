"""Which runs a report compares with which: folders, machines, versions and the user's choices."""

import pandas as pd
import pytest

from hckm_experiments.report import build
from hckm_experiments.report.analysis.choices import Choices, baselines, chosen_runs
from hckm_experiments.report.analysis.runs import Folders
from hckm_experiments.report.cli import main
from hckm_experiments.report.topics import paired
from helpers.reporting import baseline, folder_of, run


def results_of(records, folder, **choices):
    return Folders([folder_of(records, folder)], [], Choices(**choices)).everything


def paired_tables(results):
    return {item.name: item.rows for item in paired.TOPIC.answer(results)}


def mine(version, hour, **fields):
    """A run of a user's KM subroutine."""
    config = {"method": {"km": {"_target_": "mine.Sites"}}, "instance": {"name": fields.get("instance")}}
    facts = {"config": config, "plugins": {"mine.Sites": version}, "code": version, "swept": swept(hour)}
    return run(km="mine", **facts | fields)


def swept(hour):
    return f"2025-01-01T{hour:02}:00:00+00:00"


def test_runs_are_paired_by_instance_and_seed_and_each_instance_counts_once(tmp_path):
    records = [run("a", seed=seed) for seed in range(3)] + [run("b"), run("c"), run("d"), run("e")]
    records += [run("a", h="swap", seed=seed, cost=5.0, seconds=2.0) for seed in range(4)]
    records += [run("b", h="swap", cost=20.0, seconds=2.0), run("c", h="swap", seconds=2.0)]
    records += [run("d", h="swap", status="timeout"), baseline("sklearn_kmeans", "a", ignores_capacity=True)]
    (row,) = paired_tables(results_of(records, tmp_path))["paired"].to_dict("records")
    assert [row[name] for name in ("instances", "pairs", "wins", "ties", "losses")] == [3, 5, 1, 1, 1]
    assert (row["cost_ratio"], row["time_ratio"]) == pytest.approx((1, 4))
    assert (row["verdict"], row["note"]) == ("too few instances", "1 of 6 unfinished")


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    records = [run(name, h=h, k=k) for name, k in (("iris", 2), ("line_a", 3)) for h in ("greedy", "swap")]
    records += [baseline("kmeanspp_lloyd", "iris"), baseline("kmeanspp_lloyd", "line_a", k=3)]
    return results_of(records, tmp_path_factory.mktemp("runs")).runs


@pytest.mark.parametrize(
    ("words", "label"),
    [
        (None, "kmeanspp_lloyd"),
        *((each, "kmeanspp / swap / none") for each in ("swap", "h=swap", "kmeanspp/swap/none")),
    ],
)
def test_the_baseline_is_named_by_its_label_a_word_or_a_test(runs, words, label):
    assert set(baselines(runs, words).values()) == {label}


@pytest.mark.parametrize(("words", "cause"), [("kmeanspp", "several"), ("absent", "none")])
def test_an_unclear_baseline_lists_the_choices(runs, words, cause):
    with pytest.raises(ValueError, match=f"(?s)fits {cause} .*kmeanspp / swap / none"):
        baselines(runs, words)


def test_each_budget_meets_the_baseline_under_that_budget(tmp_path):
    records = [run(budget=each) for each in (1, 5)] + [
        baseline("kmeanspp_lloyd", budget=each) for each in (1, 5)
    ]
    runs = results_of(records, tmp_path).runs
    assert baselines(runs, None)["kmeanspp / greedy / none budget=5"] == "kmeanspp_lloyd budget=5"
    assert set(baselines(runs, "kmeanspp_lloyd budget=1").values()) == {"kmeanspp_lloyd budget=1"}


@pytest.mark.parametrize(
    ("tests", "count"),
    [(["instance=line_*"], 3), (["h=greedy,swap", "k<3"], 2), (["h!=swap"], 4), (["k=3.0"], 3)],
)
def test_only_keeps_the_runs_that_pass_every_test(runs, tests, count):
    assert len(chosen_runs(runs, tests)) == count


@pytest.mark.parametrize(
    ("test", "cause"),
    [
        ("iris", "no test"),
        ("instanse=a", "mean instance"),
        ("h=swop", "greedy"),
        ("k>x", "number"),
        ("k>9", "No run"),
    ],
)
def test_a_wrong_test_is_explained(runs, test, cause):
    with pytest.raises(ValueError, match=cause):
        chosen_runs(runs, [test])


def test_runs_that_are_left_out_still_give_their_denominators(tmp_path):
    runs = results_of([run(), run(h="swap", cost=5.0)], tmp_path, only=["h=greedy"]).runs
    assert list(runs["ratio_best_known"]) == [2]


def test_two_folders_share_denominators_and_their_machines_are_marked(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(build, "_images", lambda plot, look: {"png": plot.warning.encode()})
    first = folder_of([run(provenance={"cpu": "Abacus"})], tmp_path / "mine")
    second = folder_of([run(cost=5.0, provenance={"cpu": "Slide rule"})], tmp_path / "theirs")
    with pytest.raises(SystemExit, match="2"):
        main([str(first), str(second)])
    assert "-o OUT" in capsys.readouterr().err
    out = tmp_path / "out"
    main([str(first), str(second), "-o", str(out), "--baseline", "theirs"])
    assert [path.name for folder in (first, second) for path in folder.iterdir()] == ["all.jsonl.gz"] * 2
    assert pd.read_csv(out / "runs.csv")[["folder", "ratio"]].values.tolist() == [["mine", 2], ["theirs", 1]]
    (row,) = pd.read_csv(out / "tables" / "paired.csv").to_dict("records")
    assert (row["configuration"], row["cost_ratio"]) == ("kmeanspp / greedy / none [mine] (machine A)", 2)
    assert pd.isna(row["time_ratio"])
    texts = [
        (out / name).read_text("utf-8") for name in ("report.html", "tables/pairs.md", "figures/frontier.png")
    ]
    assert all("A is Abacus; B is Slide rule" in text for text in [*texts, capsys.readouterr().out])
    assert str(tmp_path) not in texts[0]


def test_the_newest_version_is_shown_and_the_report_says_so(tmp_path):
    records = [mine("old", 1), mine("old", 1, instance="b"), mine("new", 2, cost=12.0), run(swept=swept(1))]
    contents = build.Contents(folder_of(records, tmp_path))
    shown = contents.runs.set_index("configuration")["cost"].to_dict()
    assert shown == {"kmeanspp / greedy / none": 10, "mine / greedy / none": 12}
    assert contents.notes[0].startswith("2 older runs are left out, from before a change to mine.Sites.")


def test_all_versions_compares_each_with_the_one_before(tmp_path):
    records = [mine("c", 1), mine("b", 2, cost=5.0), mine("a", 3, cost=15.0)]
    rows = paired_tables(results_of(records, tmp_path, all_versions=True))["paired_versions"]
    assert list(rows["configuration"].str[-9:]) == ["version=2", "version=3"]
    assert list(rows["cost_ratio"]) == pytest.approx([0.5, 3])


@pytest.mark.parametrize("old", [{"origin": "here", "swept": swept(1)}, {"version": 1}])
def test_an_edited_file_outdates_its_runs_at_every_k(tmp_path, old):
    def on_file(k, **fields):
        return run(k=k, config={"instance": {"path": "shops.csv", "k": k}}, **fields)

    records = [on_file(2, data="before", **old), on_file(3, data="before", **old)]
    records.append(on_file(2, data="after", origin="here", swept=swept(2)))
    assert list(results_of(records, tmp_path).runs["data"]) == ["after"]


def test_an_upgrade_outdates_only_what_was_run_again(tmp_path):
    def on(name, code, hour):
        return run(name, code=code, swept=swept(hour), config={"instance": {"name": name}})

    runs = results_of([on("a", "old", 1), on("b", "old", 1), on("a", "new", 2)], tmp_path).runs
    assert sorted(zip(runs["instance"], runs["code"], strict=True)) == [("a", "new"), ("b", "old")]
