"""The report's numbers, against hand-computed ones."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from hckm_experiments.report.analysis.statistics import on_frontier
from hckm_experiments.report.build import Contents
from helpers.reporting import audited, baseline, folder_of, plots_of, run, tables_of


def test_ratios_of_different_kinds_are_never_averaged(tmp_path):
    records = [run("a", optimum=5.0), run("b", optimum=1.25), run("c", lower_bound=9.5), run("d")]
    pairs = tables_of(records, tmp_path)["pairs"].set_index("reference_kind")
    expected = {"optimum": math.sqrt(2 * 8), "lower_bound": 10 / 9.5, "best_known": 1}
    assert pairs["ratio_median"].to_dict() == pytest.approx(expected)


def test_the_spread_is_over_seeds_and_unfinished_runs_are_counted(tmp_path):
    records = [run(seed=seed, cost=cost, seconds=cost / 10) for seed, cost in enumerate([10.0, 12.0, 20.0])]
    records += [run(seed=3, status="timeout"), run(seed=4, status="invalid_answer", cost=1.0, seconds=99.0)]
    tables = tables_of(records, tmp_path)
    (row,) = tables["pairs"].to_dict("records")
    assert (row["runs"], row["ok"], row["unfinished"]) == (5, 3, "1 invalid_answer, 1 timeout")
    assert [row[f"ratio_{end}"] for end in ("min", "median", "max")] == pytest.approx([1, 1.2, 2])
    assert row["seconds_max"] == pytest.approx(2)
    assert tables["unfinished"][["status", "seeds"]].values.tolist() == [
        ["invalid_answer", "4"],
        ["timeout", "3"],
    ]


def test_skipping_the_hard_instance_wins_no_place_on_the_frontier(tmp_path):
    records = [run("easy", h="enumerate", seconds=0.01), run("hard", h="enumerate", status="refused")]
    records += [run("easy", cost=11.0), run("hard"), run("easy", h="swap", seconds=0.01)]
    records += [
        baseline("sklearn_kmeans", name, cost=1.0, ignores_capacity=True) for name in ("easy", "hard")
    ]
    contents = Contents(folder_of(records, tmp_path))
    rows = next(plot.rows for plot in contents.plots if plot.name == "frontier")
    assert list(rows["h"][rows["on_frontier"]]) == ["greedy"]
    tables = {table.name: table.rows for table in contents.tables}
    assert "sklearn_kmeans (ignores capacity)" in set(tables["pairs"]["configuration"])
    assert tables["km_by_h"].loc[0, "H / enumerate"].endswith("on 1 of 2 instances, 1 refused")


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), unique=True, min_size=1))
def test_the_frontier_is_what_nothing_dominates(points):
    seconds, ratios = (pd.Series(column, dtype=float) for column in zip(*points, strict=True))
    expected = [not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points) for p in points]
    assert list(on_frontier(seconds, ratios)) == expected


@pytest.mark.parametrize(
    ("other", "labels"),
    [
        ({"parameters": {"km": {"rounds": 2}}}, ["kmeanspp rounds=2 / greedy / none"]),
        ({"parameters": {"method": {"recenter": False}}}, ["kmeanspp / greedy / none recenter=false"]),
        ({"config": {"time_limit": 0.5}}, ["kmeanspp / greedy / none time_limit=0.5"]),
        ({"code": "c1"}, ["kmeanspp / greedy / none code=c0", "kmeanspp / greedy / none code=c1"]),
    ],
)
def test_runs_with_other_settings_or_code_are_kept_apart(tmp_path, other, labels):
    pairs = tables_of([run(), run(**other)], tmp_path)["pairs"]
    assert list(pairs["runs"]) == [1, 1]
    assert set(labels) <= set(pairs["configuration"])


def test_a_users_loader_is_no_other_version_of_the_method(tmp_path):
    mine = {"instance": "mine", "config": {"instance": {"_target_": "mine.load"}}}
    records = [run(), run(**mine, code="c1")]
    pairs = tables_of(records, tmp_path)["pairs"]
    assert pairs[["configuration", "instances"]].values.tolist() == [["kmeanspp / greedy / none", 2]]
    for edited in (run(**mine, code="c2"), run("other", code="c2")):
        assert list(tables_of([*records, edited], tmp_path)["pairs"]["runs"]) == [1, 1, 1]


@pytest.mark.parametrize("other", [{"data": "edited"}, {"size_min": 2}, {"size_max": [4, 2]}, {"k": 3}])
def test_other_points_or_limits_are_another_instance(tmp_path, other):
    assert list(tables_of([run(), run(**other)], tmp_path)["instances"]["runs"]) == [1, 1]


def test_exact_ratios_are_taken_before_refinement_and_count_each_run_once(tmp_path):
    shared = {"optimum": 5.0, "audit": audited(left=3.0)}
    refined = run(refine="lloyd", **shared) | {"cost": 5.0}
    tables = tables_of([run(**shared), refined, run("bounded", lower_bound=1.0)], tmp_path)
    (row,) = tables["exact_ratios"].to_dict("records")
    assert (row["runs"], row["ratio_max"], row["partition_ratio_max"]) == (1, 2, 3)
    assert tables["lemma_slack"][["inequality", "runs", "max"]].values.tolist() == [["Lemma 6", 1, 0.75]]


def test_a_worst_case_stands_beside_both_bounds(tmp_path):
    (tmp_path / "worst_1.json").write_text('{"stage": "update", "mean_ratio": 1.5}')
    (row,) = tables_of([run("worst_1", optimum=4.0, audit=audited())], tmp_path)["worst_cases"].to_dict(
        "records"
    )
    assert [row[name] for name in ("ratio", "mean_ratio", "sharper_bound", "paper_bound")] == [
        2.5,
        1.5,
        9,
        69,
    ]


def test_a_curve_needs_all_else_to_be_equal(tmp_path):
    records = [
        run(k=2, seconds=1.0),
        run(k=3, seconds=2.0, data="regenerated"),
        run(k=4, status="refused"),
        run(k=5, n=50),
    ]
    plots = plots_of(records, tmp_path)
    assert "stages_by_n" not in plots
    rows = plots["time_by_k"].rows
    assert rows[["k", "unfinished"]].values.tolist() == [[2, ""], [3, ""], [4, "1 refused"]]
    assert list(rows["seconds_median"][:2]) == pytest.approx([0.2, 0.4])


def test_capacity_is_measured_against_no_limit(tmp_path):
    rows = tables_of([run(cost=30.0), run(size_max=6, slack=2.0, cost=20.0)], tmp_path)["capacity"]
    assert rows[["slack", "relative_cost_median"]].values.tolist() == [[1, 1.5], [math.inf, 1]]


def test_limits_of_one_total_are_not_taken_for_seeds(tmp_path):
    records = [run(cost=30.0), run(size_max=4, slack=4 / 3, cost=20.0)]
    records += [run(size_max=[4, 2], cost=90.0), run(size_max=[5, 3], slack=4 / 3, cost=45.0)]
    rows = tables_of(records, tmp_path)["capacity"]
    assert list(rows["relative_cost_max"]) == [1.5, 1, 2, 1]
    assert [name.endswith("size_max=unequal") for name in rows["problem"]] == [False, False, True, True]
    rows = tables_of([*records, run(size_max=[5, 1])], tmp_path)["capacity"]
    assert list(rows["runs"]) == [1, 1]


def test_published_costs_are_compared_at_their_three_figures(tmp_path):
    records = []
    for name, cost in {"balanced_a": 100.4, "balanced_b": 100.6, "balanced_c": 99.9}.items():
        shared = {"published_cost": 100.0, "published_seconds": 1.0, "lower_bound": 80.0}
        records += [run(name, cost=cost, **shared), run(name, h="swap", cost=100.55, **shared)]
    tables = tables_of(records, tmp_path)
    assert list(tables["published"]["against_published"]) == ["equal", "higher", "lower"]
    assert list(tables["published"]["certified_gap_%"]) == pytest.approx([25.5, 25.75, 24.875])
    assert list(tables["published_summary"]["reached_by_best"]) == [2, 0]


def test_a_profile_never_counts_an_unfinished_run_as_solved(tmp_path):
    records = [
        run("a"),
        run("b"),
        run("a", h="swap", cost=15.0, seconds=2.0),
        run("b", h="swap", status="crashed"),
    ]
    rows = plots_of(records, tmp_path)["performance_profile"].rows
    last = rows[rows["configuration"].str.contains("swap")].groupby("measure").last()
    assert last[["factor", "share"]].values.tolist() == [[1.5, 0.5], [4, 0.5]]


def test_a_part_of_a_study_answers_only_its_own_question(tmp_path):
    folder_of([run(k=2), run(k=3)], tmp_path, "scaling")
    tables = {table.name: table.rows for table in Contents(folder_of([run("b")], tmp_path, "pairs")).tables}
    assert (tables["pairs"]["runs"].sum(), tables["time_by_k"]["runs"].sum()) == (1, 2)


def test_tables_and_figures_have_both_ends_of_a_ratio_and_of_a_factor(tmp_path):
    audit = audited(kind="lower_bound")
    audit["lambda1"]["denominator"] = {"bound": 2.0, "cost": 4.0}
    records = [run(strong_cost=8.0, lower_bound=5.0, audit=audit), run(h="swap", lower_bound=4.0)]
    contents = Contents(folder_of(records, tmp_path))
    tables, plots = ({item.name: item.rows for item in items} for items in (contents.tables, contents.plots))
    for rows in (tables["pairs"], tables["pairs_by_instance"], plots["frontier"], plots["ratio_intervals"]):
        assert rows[["ratio_best_known_median", "ratio_certified_median"]].values == pytest.approx(
            np.array([[1.25, 2]] * 2)
        )
    assert tables["km_by_h"].loc[0, "H / swap"].startswith("1.2500–2.0000")
    assert list(tables["factors"].loc[0, ["factor_low_median", "factor_high_median"]]) == [0.25, 0.5]
    (row,) = plots["framework"].to_dict("records")
    assert (row["lambda1_low"], row["lambda1_high"], row["paper_bound"]) == (0.25, 0.5, 51)


def test_an_instance_without_a_bound_is_not_skipped_by_the_certified_mean(tmp_path):
    (row,) = tables_of([run("a", lower_bound=5.0), run("b")], tmp_path)["pairs"].to_dict("records")
    assert (row["ratio_best_known_median"], row["ratio_certified_median"]) == (1, math.inf)


def test_cost_over_time_and_the_share_within_a_target(tmp_path):
    histories = [[[1, 20], [4, 10]], [[2, 15]], [[3, 30], [5, 10.5]]]
    records = [
        run(seed=seed, history=history, cost=history[-1][1], seconds=6.0, lower_bound=9.5)
        for seed, history in enumerate(histories)
    ]
    plots = plots_of([*records, run("b", seconds=7.0), run("b", seed=1, status="timeout")], tmp_path)
    curve = plots["anytime"].rows.query("problem.str.startswith('toy')")
    assert list(curve["seconds"]) == [1, 2, 3, 4, 5, 6]
    assert list(curve["ratio_best_known_median"]) == [math.inf, 2, 2, 1.5, 1.05, 1.05]
    shares = plots["time_to_target"].rows.query("target == 1.1").set_index(["measure", "seconds"])["share"]
    assert shares["ratio_best_known"].to_dict() == pytest.approx({4: 1 / 6, 5: 1 / 3, 7: 1 / 3 + 1 / 4})
    assert shares["ratio_certified"].to_dict() == pytest.approx({4: 1 / 6, 7: 1 / 6})
