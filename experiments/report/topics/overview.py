"""The first question at a glance, and as k grows."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.labels import counted, labelled, text
from ..analysis.plans import changes, plan_columns, whole_plan
from ..analysis.statistics import INTERVAL, across_instances, median_factor, spread
from ..content import Output, Plot, ReportTable
from ..render import overlap, style
from ..render.curves import draw_line, largest_panels, panels_note, plan_keys, plan_note
from ..render.frontier import by_effort

OUTPUTS = ("overview", "ratio_by_k")
_MOST_GROUPS, _MOST_BARS, _MOST_COLUMNS, _MOST_TICKS = 4, 12, 3, 6
_REFINEMENTS = {
    "none": "no refinement",
    "lloyd": "refined by Lloyd's steps",
    "auto": "refined by the default",
}
_OTHERS = "other methods"
_SAID = {"kmeanspp_lloyd": "neither subroutine"}
_DASHES = {"greedy": "-", "swap": "--"}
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
    point = ["problem", *_NAMES, "h_label", "k"]
    rows = spread(runs, point, **INTERVAL).assign(**plan_columns(runs, point, plan=whole_plan(runs)))
    rows = _in_order(rows, ["problem", "entry", "k"])
    caption = (
        "The ratio to the best known cost against k: medians over the seeds. A curve ends where its "
        "configuration was not run or did not finish. The last row says how far the best known cost can be "
        f"above the optimum. {overlap.MOVED}{plan_note(rows, 'k')}{panels_note(rows, _MOST_COLUMNS)}"
    )
    yield Plot("ratio_by_k", caption, rows, _draw_by_k, timed=False)


def _grouped(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds ``group``, which is the budget or else the refinement, and ``entry``, which is the rest."""
    is_pair, budgeted = runs["method"] == "algorithm1", runs["budget"].notna()
    refinement = runs["refine_label"].where(is_pair, _OTHERS)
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
    figure, axes = style.panels(len(groups), 2, 0.8 + 0.17 * most, sharex=True)
    for ax, (group, own) in zip(axes, groups, strict=True):
        own = own.sort_values("excess_%", kind="stable")
        bars = ax.barh(np.arange(len(own)), own["excess_%"], 0.72, color=own["colour"].map(style.colour))
        notes = zip(own["excess_%"], own["seconds_median"], strict=True)
        ax.bar_label(bars, [f"{cost:.2f}% in {_duration(time)}" for cost, time in notes], padding=3, size=7)
        ax.set_yticks(np.arange(len(own)), [style.short(name, 34) for name in own["entry"]])
        ax.set(ylim=(most - 0.4, -0.6), xlim=(0, 1.9 * max(rows["excess_%"].max(), 0.01)))
        ax.set_title(style.short(str(group)), loc="left", fontweight="bold")
        ax.tick_params(axis="y", length=0)
        ax.tick_params(labelbottom=True)
        ax.grid(False)
    for ax in axes[-2:]:
        ax.set_xlabel("cost above the best known (%)")
    for ax in axes[::2]:
        ax.set_ylabel("KM / H")
    colours = rows.drop_duplicates("colour").sort_values("h")[["colour", "h"]].values
    labels = {name: _SAID.get(name, name) if pd.isna(h) else f"H {name}" for name, h in colours}
    keys = [style.key(label, color=style.colour(name), linestyle="-", lw=5) for name, label in labels.items()]
    style.legend(figure, keys)
    figure.supxlabel(_footnote(rows.iloc[0]), fontsize=7, color=style.GREY)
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
    shown = largest_panels(rows, _MOST_COLUMNS)
    groups = rows["group"].unique()[:_MOST_GROUPS]
    sharing: dict[str, Any] = {"sharex": "col", "height_ratios": [*[2] * len(groups), 1]}
    figure, flat = style.panels((len(groups) + 1) * len(shown), len(shown), 1.45, **sharing)
    axes = np.array(flat).reshape(-1, len(shown))
    keys: dict[str, Any] = {}
    for column, (problem, own) in zip(axes.T, shown.items(), strict=True):
        for ax, group in zip(column, groups, strict=False):
            keys |= _curves(ax, own[own["group"] == group])
            style.ratio_axis(ax, "y", rows["ratio_best_known_median"])
            ax.set_title(style.short(group, 36), loc="left", fontsize=7)
        factors = median_factor(own).groupby(own["k"]).max()
        column[-1].plot(100 * (factors.replace(np.inf, np.nan) - 1), "o-", color=style.GREY, markersize=3)
        column[-1].set(xlabel="clusters, k", ylim=(0, None))
        style.log_axis(column[-1], "x", including=factors.index)
        if len(factors) <= _MOST_TICKS:
            column[-1].set_xticks(factors.index)
            column[-1].set_xticks([], minor=True)
        column[0].set_title(f"{style.short(problem, 36)}\n{style.short(groups[0], 36)}", loc="left", size=7)
    for ax in axes[:-1:2, 0]:  # The label is taller than a panel.
        ax.set_ylabel("cost / best known")
    axes[-1, 0].set_ylabel("certified\ngap (%)")
    style.legend(figure, [style.key(name, **look) for name, look in sorted(keys.items())], plan_keys(figure))
    return figure


def _curves(ax: Axes, rows: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Colour is the KM subroutine, and shape the H subroutine. Returns the keys of the legend."""
    keys: dict[str, dict[str, Any]] = {}
    for _, curve in rows.groupby("configuration"):
        first = curve.iloc[0]
        if first["method"] == "algorithm1":
            colour, marker = style.colour(first["km"]), style.MARKERS.get(first["h_label"], "v")
            dashes = _DASHES.get(first["h_label"], ":")
            keys[f"KM {first['km']}"] = {"color": colour, "linestyle": "-", "lw": 4}
            keys[f"H {first['h_label']}"] = {"color": style.GREY, "marker": marker, "linestyle": dashes}
        else:
            colour, marker = style.colour(first["method"]), style.MARKERS.get(first["method"], "p")
            keys[first["method"]] = {"color": colour, "marker": marker, "linestyle": (dashes := "-")}
        look: dict[str, Any] = {"color": colour}
        if "restarts" in first["group"] and first["entry"].endswith("/ auto"):
            look["markerfacecolor"] = "white"
            keys["restarts of the default"] = {"marker": "o", "markerfacecolor": "white"}
        points = curve["k"], curve["ratio_best_known_median"]
        draw_line(ax, *points, changes(curve), {"color": colour, "linestyle": dashes, "linewidth": 0.8})
        ax.plot(*points, linestyle="", marker=marker, markersize=3, gid=overlap.APART, **look)
    return keys
