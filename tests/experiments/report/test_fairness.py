"""The report compares like with like, or says where it cannot."""

import pytest

from hckm_experiments.records import load_runs
from hckm_experiments.records.frame import table_of
from hckm_experiments.report import draw_figure, paired_table
from hckm_experiments.report.analysis.choices import Choices
from hckm_experiments.report.build import Contents
from helpers.reporting import baseline, folder_of, run, tables_of


def labels(records, folder):
    return set(tables_of(records, folder)["pairs"]["configuration"])


def test_labels_and_paired_rows_say_where_the_sites_differ(tmp_path):
    records = [run(k=3, m=9), run(k=3, km="hsu", m=14), baseline("kmeanspp_lloyd", k=3)]
    named = {"kmeanspp m/k=3 / greedy / none", "hsu m/k=4.67 / greedy / none", "kmeanspp_lloyd"}
    assert labels(records, tmp_path) == named
    notes = paired_table(tmp_path, baseline="kmeanspp / greedy / none").set_index("configuration")["note"]
    assert notes.to_dict() == {
        "hsu m/k=4.67 / greedy / none": "1 of 1 with m / k of 4.67 against 3 (km.oversampling)",
        "kmeanspp_lloyd": "",
    }
    assert len(Contents(tmp_path, choices=Choices(only=["configuration=hsu / greedy / none"])).runs) == 1
    assert labels([run(m=4), run(km="hsu", m=4)], tmp_path) == {
        f"{km} / greedy / none" for km in ("hsu", "kmeanspp")
    }


def test_km_subroutines_meet_at_the_same_number_of_sites(tmp_path):
    records = [
        run(km=km, m=2 * each, parameters={"km": {"oversampling": each}})
        for km in ("kmeanspp", "hsu")
        for each in (2, 3)
    ]
    rows = tables_of(records, tmp_path)["paired_km"]
    assert rows[["configuration", "baseline", "note"]].values.tolist() == [
        [f"hsu m/k={each} / greedy / none", f"kmeanspp m/k={each} / greedy / none", ""] for each in (2, 3)
    ]


def test_a_label_names_what_differs_between_methods_too(tmp_path):
    controls = [
        baseline("kmeanspp_refine", config={"method": {"refine": {}}, "threads": 2}) | {"refine": refine}
        for refine in ("auto", "lloyd")
    ]
    assert labels([*controls, run(config={"threads": 1})], tmp_path) == {
        "kmeanspp_refine / auto threads=2",
        "kmeanspp_refine / lloyd threads=2",
        "kmeanspp / greedy / none threads=1",
    }
    searches = [
        run(refine=name, parameters={"refine": {"trials": count}}) for name, count in (("a", 5), ("b", 50))
    ]
    assert labels(searches, tmp_path) == {"kmeanspp / greedy / a trials=5", "kmeanspp / greedy / b trials=50"}


def test_at_equal_time_the_cost_is_that_at_the_deadline_and_a_late_run_is_unfinished(tmp_path):
    overrun = {"budget": 0.5, "seconds": 0.92, "cost": 5.0}
    records = [run(seed=seed, budget=0.5, history=[[0.1, 10.0]]) for seed in range(2)]
    records.append(baseline("slow", **overrun, history=[[0.46, 12.0], [0.92, 5.0]]))
    records.append(baseline("slow", seed=1, **overrun, history=[[0.92, 5.0]]))
    tables = tables_of(records, tmp_path)
    (row,) = paired_table(tmp_path).to_dict("records")
    assert (row["cost_ratio"], row["note"]) == (pytest.approx(1.2), "1 of 2 unfinished within the budget")
    slow = tables["pairs"].set_index("configuration").loc["slow budget=0.5"]
    assert list(slow[["ok", "unfinished", "ratio_best_known_median"]]) == [1, "1 late", pytest.approx(12 / 5)]
    assert tables["unfinished"][["status", "seeds"]].values.tolist() == [["late", "1"]]
    assert list(load_runs(tmp_path)["ratio_at_budget"].fillna(0)) == [2, 2, 2.4, 0]


def test_a_paired_row_says_if_its_sides_had_unequal_time(tmp_path):
    records = [
        run(),
        run(h="swap", budget=1.0, history=[[0.5, 10.0]]),
        run(h="milp", config={"time_limit": 0.1}),
    ]
    assert set(paired_table(folder_of(records, tmp_path), baseline="greedy")["note"]) == {
        "1 of 1 with different budgets or time limits",
        "1 of 1 with different budgets or time limits; 1 of 1 past a time limit",
    }


def test_cpu_time_can_replace_a_wall_time_that_is_warned_of(tmp_path):
    folder = folder_of([run(cpu_seconds=0.5), run(h="swap", seconds=4.0, cpu_seconds=1.0)], tmp_path)
    wall, cpu = (Contents(folder, choices=Choices(clock=clock)) for clock in ("wall", "cpu"))
    assert "In 1 of 2 runs the wall time" in wall.notes[0]
    assert all("busy machine" in plot.warning for plot in wall.plots if plot.timed)
    assert cpu.notes == ["Times are CPU times, summed over the threads."]
    assert [paired_table(folder, clock=clock)["time_ratio"][0] for clock in ("wall", "cpu")] == pytest.approx(
        [8, 2]
    )
    assert draw_figure("frontier", folder, clock="cpu").axes[0].get_xlabel().startswith("CPU time")
    assert draw_figure("anytime", folder, clock="cpu").axes[0].get_xlabel().startswith("wall time")
    assert Contents(folder_of([run(cpu_seconds=0.45)], tmp_path)).notes == []


def test_rows_on_different_instances_are_ranked_apart(tmp_path):
    records = [
        run(name, h=h, cost=cost) for name in "ab" for h, cost in (("greedy", 10.0), ("x", 12.0), ("y", 11.0))
    ]
    contents = Contents(folder_of([*records, run("a", h="lucky", cost=1.0)], tmp_path))
    rows = {item.name: item.rows for item in [*contents.tables, *contents.plots]}
    for name, expected in (("paired", "y x lucky"), ("ratio_intervals", "greedy y x lucky")):
        assert [label.split()[2] for label in rows[name]["configuration"]] == expected.split()
        assert list(rows[name]["instance_set"])[-2:] == [1, 2]
    assert "instance_set" not in tables_of(records, tmp_path)["paired"]


def test_memory_has_a_table(tmp_path):
    records = [
        run(seed=seed, memory_mb=used, peak_memory_mb=300.0) for seed, used in enumerate([1.0, 2.0, 6.0])
    ]
    assert tables_of(records, tmp_path)["memory"][["memory_mb_median", "memory_mb_max"]].values.tolist() == [
        [2, 6]
    ]


@pytest.mark.parametrize(
    ("known", "verified", "warned"),
    [
        ({"known_cost": 8.0}, False, "no solution comes within 1% of it: the best costs 10"),
        ({"known_cost": 9.95}, False, None),
        ({"known_cost": 10.0}, True, None),
        ({"known_cost": 8.0, "known_cost_verified": True}, True, None),
        ({"known_cost": 8.0, "lower_bound": 9.0}, True, "below the proved bound 9"),
    ],
)
def test_a_bare_number_is_marked_and_is_warned_of_if_nothing_comes_near(tmp_path, known, verified, warned):
    assert list(table_of([run(**known)])["best_known_verified"]) == [verified]
    contents = Contents(folder_of([run(**known)], tmp_path))
    assert [warned in note for note in contents.notes] == [True] * bool(warned)
    instances = next(table.rows for table in contents.tables if table.name == "instances")
    assert list(instances["best_known_is"]) == ["checked" if verified else "unverified"]
    assert ("unverified" in contents.plots[0].warning) == (bool(warned) and not verified)
