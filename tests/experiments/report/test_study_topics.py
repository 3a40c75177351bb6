"""The overview, the tables of one choice, the reach of a subroutine and the workloads, on made-up runs."""

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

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
        renderer = FigureCanvasAgg(figure).get_renderer()
        ends = [text.get_window_extent(renderer).x1 for ax in figure.axes for text in ax.texts]
    assert "within 25% of the optimum" in figure.get_supxlabel()
    assert len(ends) == 6
    assert max(ends) <= figure.bbox.x1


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
    assert set(tables["demands"]["instances"]) == {8}
    assert set(tables["pairs"]["instances"]) == {1}
    assert list(tables["demands_paired"]["cost_ratio"]) == pytest.approx([1.05, 1.1, 1.2])
    assert set(tables["demands_paired"]["verdict"]) == {"higher cost"}
    with style.journal_style():
        gaps = drawn(next(plot for plot in contents.plots if plot.name == "demands")).axes[-1]
    assert {label.get_text() for label in gaps.get_yticklabels()} == {"25.0%"}
