"""The overview, the tables of one choice, the reach of a subroutine and the workloads, on made-up runs."""

import pytest

from hckm_experiments.report.build import Contents, drawn
from hckm_experiments.report.render import style
from helpers.reporting import baseline, folder_of, plots_of, run, tables_of

COSTS = {
    ("greedy", "none"): 12.0,
    ("swap", "none"): 11.0,
    ("greedy", "lloyd"): 10.5,
    ("greedy", "auto"): 10.0,
}


def grid(count=8):
    return [
        run(f"set{place}", h=h, refine=refine, cost=cost * (1 + place), lower_bound=8.0 * (1 + place))
        for place in range(count)
        for (h, refine), cost in COSTS.items()
    ]


def test_the_overview_averages_only_what_finished_everywhere(tmp_path):
    records = [*grid(3), run("set0", h="enumerate", cost=10.5)]
    records += [baseline("kmeanspp_lloyd", f"set{place}", cost=11.0 * (1 + place)) for place in range(3)]
    records += [
        run(f"set{place}", budget=0.5, cost=(cost := 10.1 * (1 + place)), history=[[0.4, cost]])
        for place in range(3)
    ]
    contents = Contents(folder_of(records, tmp_path))
    tables = {table.name: table.rows for table in contents.tables}
    assert tables["overview"][["group", "entry", "excess_%"]].values.tolist() == [
        ["no refinement", "kmeanspp / greedy", 20],
        ["no refinement", "kmeanspp / swap", 10],
        ["refined by Lloyd's steps", "kmeanspp / greedy", 5],
        ["refined by Lloyd's steps", "kmeanspp_lloyd", 10],
        ["refined by the default", "kmeanspp / greedy", 0],
        ["restarts for 0.5 s each", "kmeanspp / greedy / none", 1],
    ]
    assert tables["km_by_h_shared"].loc[0, "H / enumerate"].startswith("1.0500–1.3125")
    plots = {plot.name: plot for plot in contents.plots}
    assert "enumerate" not in set(plots["frontier"].rows["h"])
    with style.journal_style():
        figure = drawn(plots["overview"])
    assert "within 25% of the optimum" in figure.get_supxlabel().replace("\n", " ")
    marks = sorted(x for line in figure.axes[0].lines for x in line.get_xdata())
    assert marks == pytest.approx([1, 1.01, 1.05, 1.1, 1.1, 1.2])


def test_the_paper_and_the_control_are_averaged_only_with_runs_at_the_same_k(tmp_path):
    costs = {2: (12.0, 11.0, 10.0), 9: (30.0, 20.0, None)}
    records = [
        record
        for k, (control, pair, paper) in costs.items()
        for record in (
            run(
                "toy",
                None,
                None,
                method="kmeanspp_refine",
                k=k,
                cost=control,
                config={"method": {"refine": {}}},
            ),
            run(k=k, cost=pair),
            run(
                k=k, method="paper", km="hsu", h="enumerate", cost=paper, status="ok" if paper else "refused"
            ),
        )
    ]
    plots, tables = plots_of(records, tmp_path), tables_of(records, tmp_path)
    assert tables["overview"][["set", "entry", "excess_%"]].values.tolist() == [
        ["1 instance with k = 2", "paper", 0],
        ["1 instance with k = 2", "kmeanspp / greedy", 10],
        ["1 instance with k = 2", "kmeanspp_refine", 20],
        ["1 instance with k = 9", "kmeanspp / greedy", 0],
        ["1 instance with k = 9", "kmeanspp_refine", 50],
    ]
    assert set(plots["frontier"].rows["method"]) == {"paper", "algorithm1", "kmeanspp_refine"}
    assert set(plots["frontier_larger_k"].rows["method"]) == {"algorithm1", "kmeanspp_refine"}
    ratios = tables["paired_control"].set_index("configuration")["cost_ratio"]
    assert dict(ratios) == pytest.approx({"paper": 10 / 12, "kmeanspp / greedy / none": (11 / 18) ** 0.5})


def test_a_ratio_counts_as_proved_only_within_a_ten_thousandth(tmp_path):
    bounds = {"closed": 7.9993, "open": 7.999}
    records = [run(name, strong_cost=8.0, lower_bound=bound) for name, bound in bounds.items()]
    assert [name.split()[0] for name in plots_of(records, tmp_path)["proved_ratios"].rows["problem"]] == [
        "closed"
    ]
    assert tables_of(records, tmp_path)["gaps"]["instances"].tolist() == [1, 1, 0, 0, 0]


def test_a_cost_is_rounded_as_its_published_one_is(tmp_path):
    cases = {"balanced_a": 1004.0, "balanced_b": 1006.0, "medians_c": 1000.004, "medians_d": 999.9}
    records = [run(name, refine="auto", cost=cost, published_cost=1000.0) for name, cost in cases.items()]
    rows = tables_of(records, tmp_path)["published_costs"].drop_duplicates("benchmark")
    assert rows[["lower", "equal", "higher"]].values.tolist() == [[0, 1, 1], [1, 1, 0]]


def test_figures_for_small_sweeps_are_left_out_of_a_study(tmp_path):
    assert "ratio_intervals" in plots_of(grid(2), tmp_path / "sweep")
    assert "ratio_intervals" not in {
        plot.name for plot in Contents(folder_of(grid(2), tmp_path, "pairs")).plots
    }


def test_the_overview_keeps_a_pair_that_lacks_only_the_hardest_instance(tmp_path):
    records = [run("set0", h="enumerate"), *grid(4)]
    records = [record for record in records if (record["instance"], record["h"]) != ("set3", "swap")]
    plots = plots_of(records, tmp_path)
    assert set(plots["overview"].rows["h"]) == {"greedy", "swap"}
    assert set(plots["overview"].rows["instances"]) == set(plots["frontier"].rows["instances"]) == {3}


def test_each_choice_is_compared_with_all_else_the_same(tmp_path):
    tables = tables_of(grid(), tmp_path)
    assert "paired_km" not in tables
    columns = ["configuration", "baseline", "verdict"]
    assert tables["paired_h"][columns].values.tolist() == [
        ["kmeanspp / swap / none", "kmeanspp / greedy / none", "lower cost"]
    ]
    assert dict(tables["paired_refine"][["baseline", "cost_ratio"]].values) == pytest.approx(
        {"kmeanspp / greedy / none": 10.5 / 12, "kmeanspp / greedy / lloyd": 10 / 10.5}
    )


def test_a_subroutine_reaches_up_to_the_first_k_at_which_a_seed_stops(tmp_path):
    statuses = {2: ["ok", "ok"], 3: ["ok", "ok"], 4: ["ok", "timeout"], 5: ["ok", "ok"]}
    records = [
        run(h=h, k=k, seed=seed, status=status if h == "milp" else "ok")
        for h in ("greedy", "milp")
        for k, own in statuses.items()
        for seed, status in enumerate(own)
    ]
    rows = tables_of(records, tmp_path)["reach"].astype(object).fillna(0)
    assert rows[["finishes_up_to_k", "stops_at_k", "unfinished"]].values.tolist() == [
        [5, 0, 0],
        [3, 4, "1 timeout"],
    ]
    assert set(plots_of(records, tmp_path)["ratio_by_k"].rows["k"]) == set(statuses)


def test_a_workload_has_its_own_runs_and_no_others(tmp_path):
    assert "demands" not in tables_of([run("other"), run("other", h="swap")], tmp_path)
    contents = Contents(folder_of(grid(), tmp_path, "demands"))
    tables = {table.name: table.rows for table in contents.tables}
    assert set(tables["demands"]["set"]) == {"8 instances with k = 2"}
    assert set(tables["pairs"]["instances"]) == {1}
    assert list(tables["demands_paired"]["cost_ratio"]) == pytest.approx([1.05, 1.1, 1.2])
    assert set(tables["demands_paired"]["verdict"]) == {"higher cost"}
