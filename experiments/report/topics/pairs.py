"""Which pair of subroutines should I use?"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..analysis.labels import machines_of
from ..analysis.runs import Results
from ..analysis.statistics import (
    INTERVAL,
    MOST_CURVES,
    across_instances,
    on_frontier,
    ranked,
    shared_by_all,
    solvable,
    spread,
)
from ..content import Output, Plot, ReportTable, Topic
from ..render import frontier, layout, scales, style
from ..render.curves import panels_note
from . import growing_k, overview
from .paired import against_control, one_choice_apart

_MOST_INTERVALS = 45
_OF_SWEEPS = ("ratio_intervals", "frontier_by_instance", "ratio_by_k")
_FRONTIERS = ("frontier", "frontier_larger_k")
_BETWEEN = (
    "The true ratio lies between the ratio to the best known cost and the certified one, which is ∞ without "
    "a bound."
)
_LOOK = ["configuration", "method", "km", "h", "km_label", "h_label", "setting", "machines"]
_MEANS = "geometric means over the instances of each one's median, least and greatest value over the seeds"
_MARKS = (
    f"Whiskers span the seeds. {scales.BOTH_ENDS} A configuration with an unfinished run or a missing "
    "instance is faded, and kept off the frontier. Where it lacks an instance, only the left axis holds "
    f"for it."
)


def _answer(results: Results) -> Iterator[Output]:
    runs = results.runs
    rest = [label.removeprefix(method) for label, method in runs[["method_label", "method"]].to_numpy()]
    setting = runs["refine_label"].where(runs["groups"].map(lambda groups: "refine" in groups), "") + rest
    runs = runs.assign(setting=setting, machines=machines_of(runs, runs["configuration"], " "))
    # Folders and versions are swept apart, so their averages would otherwise be over different instances.
    apart = runs["source"].nunique() > 1 or runs["code_version"].nunique() > 1
    common = shared_by_all(runs, "configuration") if apart else runs
    common = runs if common.empty else common
    counts = common["problem"].nunique(), runs["problem"].nunique()
    scope = " Of {1} instances, only the {0} that every configuration has are averaged.".format(*counts)
    scope *= counts[0] < counts[1]
    yield _overview(common, scope)
    # A method that ignores the capacity would be the whole frontier.
    if not (common := solvable(common)).empty:
        sets = [_widely_run(own, scope) for own in overview.by_reach(common)]
        yield from overview.answer("overview", [own for own, _ in sets], sets[0][1])
        for name, comparable in zip(_FRONTIERS, sets, strict=False):
            yield from _across(name, *_unbudgeted(*comparable))
    if not (runs := solvable(runs)).empty:
        yield from growing_k.by_k(runs)
        yield from _by_instance(runs)
    pairs = common[common["method"] == "algorithm1"]
    yield from _km_by_h(pairs, "km_by_h", scope)
    if (shared := shared_by_all(pairs, "h"))["problem"].nunique() < pairs["problem"].nunique():
        scope = f" Only the {shared['problem'].nunique()} instances that every H subroutine has are averaged."
        yield from _km_by_h(shared, "km_by_h_shared", scope)
    yield from one_choice_apart(runs)
    yield from against_control(runs, "paired_control")


def _widely_run(runs: pd.DataFrame, scope: str) -> tuple[pd.DataFrame, str]:
    """A mean over a few of the instances says nothing beside one over all, if there are such."""
    shares = runs.groupby("configuration")["problem"].nunique() / runs["problem"].nunique()
    if not (shares < 0.5).any() or (shares == 1).sum() < 2:
        return runs, scope
    scope += f" {(shares < 0.5).sum()} configurations that ran on under half of the instances are left out."
    runs = runs[runs["configuration"].map(shares) >= 0.5]
    shared = shared_by_all(runs, "configuration")
    if shared.empty or not (lacking := runs["problem"].nunique() - shared["problem"].nunique()):
        return runs, scope
    return shared, f"{scope} So are {lacking} instances that some of the others lack."


def _unbudgeted(runs: pd.DataFrame, scope: str) -> tuple[pd.DataFrame, str]:
    """Runs under a budget all take the same time, so they give way where the frontier is crowded."""
    others = runs[runs["budget"].isna()]
    crowded = others["configuration"].nunique() > MOST_CURVES and runs["source"].nunique() == 1
    if crowded and len(others) < len(runs):
        return others, f"{scope} Runs under a budget are left out."
    return runs, scope


def _overview(runs: pd.DataFrame, scope: str) -> ReportTable:
    # A run without a ratio takes the kind of its instance's other runs, so that it is counted with them.
    own, shared = runs["reference_kind"], runs.groupby("problem")["reference_kind"].transform("first")
    runs = runs.assign(reference_kind=own.where(own.notna(), shared))
    by = ["reference_kind", "configuration"]
    rows = across_instances(runs, by, ratio="ratio", **INTERVAL, seconds="seconds")
    caption = (
        f"Ratio and time of each configuration (KM / H / refinement): {_MEANS}. {_BETWEEN} Instances with "
        f"different kinds of reference have their own rows.{scope}"
    )
    return ReportTable("pairs", caption, rows, hidden="ratio_m[a-z]+|seconds_m(?:in|ax)")


def _across(name: str, runs: pd.DataFrame, scope: str) -> Iterator[Output]:
    count = runs["problem"].nunique()
    rows = across_instances(runs, _LOOK, ratio="ratio_best_known", **INTERVAL, seconds="seconds")
    rows = _with_frontier(rows, (rows["ok"] == rows["runs"]) & (rows["instances"] == count))
    over = f"over {count} instances with k up to {runs['k'].max():,.0f}: {_MEANS}"
    over = over if count > 1 else "on one instance: medians over the seeds"
    yield Plot(name, f"Ratio against time {over}. {_MARKS}{scope}", rows, frontier.draw_across)
    if name != _FRONTIERS[0]:
        return
    columns = ["configuration", "instances", "complete", "ratio_best_known_median", "ratio_certified_median"]
    solved = runs[runs["ok"]].groupby("configuration")["problem"].agg(frozenset)
    rows = rows[columns].sort_values("configuration")
    rows = ranked(
        rows, "ratio_best_known_median", [solved.get(name, frozenset()) for name in rows["configuration"]]
    )
    caption = f"The interval that holds each configuration's true ratio, at its median seed. {_BETWEEN}"
    caption += f" Each end is a geometric mean over {count} instances.{scope}" * (count > 1)
    caption += f" The {_MOST_INTERVALS} of least cost are drawn." * (len(rows) > _MOST_INTERVALS)
    yield Plot("ratio_intervals", caption, rows, _draw_intervals, timed=False)


def _draw_intervals(rows: pd.DataFrame) -> Figure:
    rows = rows.dropna().head(_MOST_INTERVALS)
    names, each = layout.row_names(
        list(rows["configuration"] + np.where(rows["complete"], "", " (incomplete)"))
    )
    figure, (ax,) = layout.panels(1, 1, 1.0 + each * len(rows))
    low, high, places = rows["ratio_best_known_median"], rows["ratio_certified_median"], np.arange(len(rows))
    scales.ratio_axis(ax, "x", [*low, *high])
    edge, bounded = ax.get_xlim()[1], np.isfinite(high)
    ax.hlines(places, low, high.clip(upper=1e6 * edge), color=style.PALE, linewidth=3)
    off_the_panel = {
        "marker": ">",
        "transform": ax.get_yaxis_transform(),
        "clip_on": False,
        "in_layout": False,
    }
    ends: list[tuple[str, Any, Any, dict[str, Any]]] = [
        ("to the best known cost", low, places, {"marker": "o", "color": style.colour("kmeanspp")}),
        ("certified", high[bounded], places[bounded], {"marker": "|", "markersize": 7, "mew": 1.5}),
        ("no bound on some instance", np.ones((~bounded).sum()), places[~bounded], off_the_panel),
    ]
    for _, x, y, look in ends:
        ax.plot(x, y, **{"linestyle": "", "color": style.INK, **look})
    layout.name_rows([ax], names, "configuration")
    ax.set_xlabel("cost / optimum")
    keys = [layout.key(name, **look | {"transform": None}) for name, x, _, look in ends if len(x)]
    layout.legend(figure, keys, layout.rule_off([ax], rows.get("instance_set")))
    return figure


def _by_instance(runs: pd.DataFrame) -> Iterator[Output]:
    runs = runs.assign(reference_kind=runs["best_kind"])
    by = ["problem", "reference_kind", *_LOOK]
    each = spread(runs, by, ratio="ratio_best_known", **INTERVAL, seconds="seconds")
    each = pd.concat(_with_frontier(own, own["ok"] == own["runs"]) for _, own in each.groupby("problem"))
    caption = f"Ratio against time on each instance. {_MARKS}{panels_note(each, frontier.MOST_INSTANCES)}"
    yield Plot("frontier_by_instance", caption, each, frontier.draw_each)
    caption = f"Ratio and time of each configuration on each instance, over the seeds. {_BETWEEN}"
    hidden = "reference_kind|ratio_m[a-z]+|seconds_m(?:in|ax)"
    yield ReportTable("pairs_by_instance", caption, each.drop(columns=[*_LOOK[1:], "complete"]), hidden)


def _with_frontier(rows: pd.DataFrame, complete: pd.Series) -> pd.DataFrame:
    """Each machine has its own frontier."""
    rows = rows.assign(complete=complete)
    best = [
        on_frontier(own["seconds_median"], own["ratio_median"].where(own["complete"]))
        for _, own in rows.groupby("machines")
    ]
    return rows.assign(on_frontier=pd.concat(best))


def _km_by_h(runs: pd.DataFrame, name: str, scope: str) -> Iterator[ReportTable]:
    if runs.empty:
        return
    count = runs["problem"].nunique()
    rows = across_instances(runs, ["setting", "km_label", "h_label"], **INTERVAL, seconds="seconds")
    rows["entry"] = [_entry(row, count) for _, row in rows.iterrows()]
    grid = rows.pivot(index=["setting", "km_label"], columns="h_label", values="entry").add_prefix("H / ")
    grid = grid.loc[frontier.by_effort(rows["setting"])].rename_axis(index=["refinement", "KM"], columns=None)
    caption = (
        "KM × H: the interval that holds the true ratio, from the ratio to the best known cost to the "
        "certified one, and the time. These are geometric means over the instances of the median over the "
        f"seeds.{scope}"
    )
    yield ReportTable(name, caption, grid.reset_index())


def _entry(row: pd.Series, instances: int) -> str:
    low, high = (f"{row[f'{end}_median']:.4f}".replace("inf", "∞") for end in INTERVAL)
    if pd.isna(row["ratio_best_known_median"]):
        return str(row["unfinished"])
    ratio = low if low == high else f"{low}–{high}"
    partial = f"on {row['instances']} of {instances} instances" * (row["instances"] < instances)
    return ", ".join(filter(None, [ratio, f"{row['seconds_median']:.3g} s", partial, row["unfinished"]]))


TOPIC = Topic(
    question="Which pair of subroutines should I use?",
    parts=("pairs",),
    outputs=(
        *("overview", "pairs", *_FRONTIERS, "pairs_by_instance", "km_by_h", "km_by_h_shared"),
        *("paired_km", "paired_h", "paired_refine", "paired_control", *_OF_SWEEPS),
    ),
    of_sweeps=tuple(f"figures/{name}" for name in _OF_SWEEPS),
    needs="any run",
    answer=_answer,
)
