"""The first question at a glance, and as k grows."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..analysis.labels import counted, labelled, text
from ..analysis.plans import changes, plan_columns, whole_plan
from ..analysis.statistics import INTERVAL, across_instances, median_factor, spread
from ..content import Output, Plot, ReportTable
from ..render import layout, scales, style
from ..render.curves import (
    curve_looks,
    curves_note,
    draw_line,
    largest_panels,
    panels_note,
    plan_keys,
    plan_note,
)
from ..render.frontier import by_effort

OUTPUTS = ("overview", "ratio_by_k")
_MOST_GROUPS, _MOST_BARS, _MOST_PANELS, _MOST_CURVES = 4, 12, 6, 5
_REFINEMENTS = {
    "none": "no refinement",
    "lloyd": "refined by Lloyd's steps",
    "auto": "refined by the default",
}
_OTHERS = "other methods"
_SAID = dict.fromkeys(["kmeanspp_lloyd", "kmeanspp_refine"], "neither subroutine")
_NAMES = ["group", "entry", "configuration", "km", "h", "method"]


def answer(runs: pd.DataFrame, scope: str) -> Iterator[Output]:
    """``runs`` have been chosen so that their averages can be compared."""
    runs = _grouped(runs)
    ran = runs.groupby("configuration").agg(instances=("problem", "nunique"), ok=("ok", "all"))
    count = runs["problem"].nunique()
    whole = runs[runs["configuration"].isin(ran.index[ran["ok"] & (ran["instances"] == count)])]
    if whole["configuration"].nunique() < 2:
        return
    rows = across_instances(whole, _NAMES, **INTERVAL, seconds="seconds")
    rows = _in_order(rows, ["km", "h", "entry"]).assign(least_k=runs["k"].min(), greatest_k=runs["k"].max())
    rows["excess_%"] = (100 * (rows["ratio_best_known_median"] - 1)).round(7)
    caption = (
        f"Cost and time of each configuration that finished on all {count} instances: geometric means of the "
        "median over the seeds. The true ratio lies between the ratio to the best known cost and the "
        f"certified one.{scope}"
    )
    shown = ["group", "entry", "excess_%", *(f"{name}_median" for name in (*INTERVAL, "seconds"))]
    yield ReportTable("overview", caption, rows[shown], keys=("entry",))
    caption += f" At most {_MOST_GROUPS} groups of {_MOST_BARS} are drawn." * (len(_drawn(rows)) < len(rows))
    yield Plot("overview", caption, rows, _draw_bars)


def by_k(runs: pd.DataFrame) -> Iterator[Output]:
    runs = _grouped(runs)
    runs["problem"] = labelled(runs, ["k"])["problem"]
    runs = runs[runs.groupby("problem")["k"].transform("nunique") > 1]
    if runs["configuration"].nunique() < 2 or not runs["ok"].any():
        return
    point = ["problem", *_NAMES, "subroutine", "h_label", "k"]
    rows = spread(runs, point, **INTERVAL).assign(**plan_columns(runs, point, plan=whole_plan(runs)))
    names = _plainest(runs)
    rows = _in_order(rows, ["problem", "entry", "k"])
    rows["drawn"] = rows["configuration"].isin(names)
    caption = (
        "The ratio to the best known cost against k: medians over the seeds. A curve ends where its "
        "configuration was not run or did not finish. The certified gap says how far the best known cost can "
        f"be above the optimum.{plan_note(rows[rows['drawn']], 'k')}{curves_note(names, runs)}"
        f"{panels_note(rows, _MOST_PANELS)}"
    )
    yield Plot("ratio_by_k", caption, rows, _draw_by_k, timed=False)


def _plainest(runs: pd.DataFrame) -> list[str]:
    """As many as can be read: the user's own, then those run at every k and nearest to the default."""
    usual = runs[["km", "h"]].fillna({"km": "kmeanspp", "h": "greedy"}).eq(["kmeanspp", "greedy"])
    ranks = runs.assign(
        built_in=~runs["plugin"], timed=runs["budget"].notna(), km=~usual["km"], h=~usual["h"]
    )
    groups = ranks.groupby("configuration")
    order = groups[["built_in", "timed", "km", "h"]].min()
    order.insert(2, "rare", 2 * groups["k"].nunique() <= runs["k"].nunique())
    return list(order.assign(group=groups["group"].min()).sort_values([*order, "group"]).index[:_MOST_CURVES])


def _grouped(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds ``group``, which is the budget or else the refinement, and ``entry``, which is the rest."""
    is_pair, budgeted = runs["method"] == "algorithm1", runs["budget"].notna()
    refinement = runs["refine_label"].where(runs["groups"].map(lambda groups: "refine" in groups), _OTHERS)
    if (refinement == "lloyd").any():
        refinement = refinement.mask(runs["method"] == "kmeanspp_lloyd", "lloyd")
    ranks = {name: rank for rank, name in enumerate(by_effort(refinement[refinement != _OTHERS]))}
    pair = runs["km_label"] + " / " + runs["h_label"] + runs["method_label"].str.removeprefix("algorithm1")
    entry = pair.where(is_pair & ~budgeted, runs["configuration"])
    budget = runs["budget"].map(lambda seconds: f"restarts for {text(seconds)} s each")
    group = budget.where(budgeted, refinement.replace(_REFINEMENTS))
    rank = refinement.map(ranks).fillna(len(ranks)).mask(budgeted, len(ranks) + runs["budget"])
    order = rank.groupby(group).min().sort_values(kind="stable").index
    return runs.assign(
        group=pd.Categorical(group, order, ordered=True),
        entry=entry.str.replace(r" budget=\S+", "", regex=True),
    )


def _in_order(rows: pd.DataFrame, further: list[str]) -> pd.DataFrame:
    return rows.sort_values(["group", *further]).astype({"group": str}).reset_index(drop=True)


def _drawn(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["group"].isin(rows["group"].unique()[:_MOST_GROUPS])]
    return rows[rows.groupby("group")["excess_%"].rank(method="first") <= _MOST_BARS]


def _draw_bars(rows: pd.DataFrame) -> Figure:
    rows = _drawn(rows.assign(colour=rows["h"].astype(object).fillna(rows["method"])))
    groups = rows.groupby("group", sort=False)
    most = int(groups.size().max())
    columns = layout.fitting(2, 3.1) if len(groups) > 1 else 1
    lines, each = layout.row_names(list(rows["entry"]), 0.44 / columns)
    names = dict(zip(rows["entry"], lines, strict=True))
    figure, axes = layout.panels(len(groups), columns, 0.8 + each * most)
    for ax, (group, own) in zip(axes, groups, strict=True):
        own = own.sort_values("excess_%", kind="stable")
        ax.barh(np.arange(len(own)), own["excess_%"], 0.72, color=own["colour"].map(style.colour))
        for place, (cost, time) in enumerate(own[["excess_%", "seconds_median"]].to_numpy()):
            note = f"{cost:.2f}% in {_duration(time)}"
            ax.text(1.02, place, note, transform=ax.get_yaxis_transform(), va="center", size="small")
        ax.set_yticks(np.arange(len(own)), list(own["entry"].map(names)))
        ax.set(ylim=(most - 0.4, -0.6), xlim=(0, 1.03 * max(own["excess_%"].max(), 0.01)))
        layout.title(ax, str(group), fontweight="bold")
        ax.tick_params(axis="y", length=0)
        ax.grid(False)
        ax.set_xlabel("cost above best known (%)")
    for ax in axes[::columns]:
        ax.set_ylabel("KM / H")
    colours = rows.drop_duplicates("colour").sort_values("h")[["colour", "h"]].values
    labels = {name: _SAID.get(name, name) if pd.isna(h) else f"H {name}" for name, h in colours}
    keys = {
        label: layout.key(label, color=style.colour(name), ls="-", lw=5) for name, label in labels.items()
    }
    layout.legend(figure, list(keys.values()))
    layout.footnote(figure, _footnote(rows.iloc[0]), style.GREY)
    return figure


def _duration(seconds: float) -> str:
    return f"{float(f'{1000 * seconds:.2g}'):g} ms" if seconds < 0.995 else f"{float(f'{seconds:.2g}'):g} s"


def _footnote(row: pd.Series) -> str:
    sizes = " to ".join(dict.fromkeys(text(row[end]) for end in ("least_k", "greatest_k")))
    gap = 100 * (row["ratio_certified_median"] / row["ratio_best_known_median"] - 1)
    proved = "optimal" if gap < 1e-7 else f"proved within {gap:.3g}% of the optimum, in the mean"
    bound = f" The best known costs are {proved}." if np.isfinite(gap) else ""
    return f"Means over {counted(row['instances'], 'instance')}, with k = {sizes}.{bound}"


def _draw_by_k(rows: pd.DataFrame) -> Figure:
    shown = largest_panels(rows[rows["drawn"]], _MOST_PANELS)
    figure, axes = layout.panels(len(shown), columns := layout.fitting(3), 2.4 if len(shown) > 1 else 3.0)
    looks: dict[str, Any] = curve_looks(pd.concat(shown.values()))
    for place, (ax, (problem, own)) in enumerate(zip(axes, shown.items(), strict=True)):
        for name, curve in own.groupby("configuration"):
            look, points = looks[str(name)], (curve["k"], curve["ratio_best_known_median"])
            draw_line(ax, *points, changes(curve), look | {"marker": ""})
            ax.plot(*points, **look | {"linestyle": ""})
        scales.log_axis(ax, "x", own["k"], ticks=set(own["k"]))
        scales.ratio_axis(ax, "y", own["ratio_best_known_median"])
        gap = median_factor(own).max() - 1
        layout.title(ax, problem + f"\ncertified gap up to {gap:.1%}" * bool(np.isfinite(gap)))
        ax.set(xlabel="clusters, k", ylabel="cost / best known" * (place % columns == 0))
    layout.legend(figure, [layout.key(name, **look) for name, look in looks.items()], plan_keys(axes))
    return figure
