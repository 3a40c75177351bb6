"""Every start and every refinement at a glance."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.labels import counted, text
from ..analysis.statistics import INTERVAL, MOST_CURVES, across_instances, median_factor
from ..content import Output, Plot, ReportTable
from ..render import layout, scales, style
from ..render.frontier import by_effort

NAMES = ["group", "entry", "configuration", "km", "h", "method"]
EXACT_H = ("enumerate", "milp")

_MOST_GROUPS, _MOST_ROWS = 5, 24
_REFINEMENTS = {
    "none": "no refinement",
    "lloyd": "refined by Lloyd's steps",
    "auto": "refined by the default",
}
_HOLLOW: dict[str, Any] = {"mfc": "none", "markersize": 5.5, "mew": 1.1}
_SITES = r"( m/k[=≈]\S+)"
_OTHERS = "other methods"
_SAID = {"kmeanspp_refine": "control: neither subroutine", "paper": "the paper's configuration"}
_LOOKS = {"none": ("o", style.PALETTE[1]), "lloyd": ("s", style.PALETTE[2]), "auto": ("D", style.PALETTE[0])}


def by_reach(runs: pd.DataFrame) -> list[pd.DataFrame]:
    """The runs at the k that the exact H subroutines reach, and those of the others at any greater k."""
    exact = runs["h"].isin(EXACT_H)
    reached = runs["k"] <= runs["k"][exact & runs["ok"]].max()
    beyond = runs[~reached & ~exact]
    return [runs[reached], beyond] if reached.any() and beyond["configuration"].nunique() > 1 else [runs]


def answer(name: str, sets: Sequence[pd.DataFrame], scope: str = "") -> Iterator[Output]:
    """Each of the ``sets`` has runs whose averages can be compared."""
    if not (found := [rows for runs in sets if (rows := _averages(runs)) is not None]):
        return
    rows = pd.concat(found, ignore_index=True)
    caption = (
        "Cost and time of each configuration that finished on all instances of a set: geometric means over "
        "the instances of the median over the seeds. The true ratio lies between the ratio to the best known "
        f"cost and the certified one.{scope}"
    )
    shown = ["set", "group", "entry", "excess_%", *(f"{end}_median" for end in (*INTERVAL, "seconds"))]
    further = [column for column in rows.columns if column not in shown]
    yield ReportTable(name, caption, rows[[*shown, *further]], "|".join(further), keys=("entry",))
    caption += " The table has further rows." * (len(_drawn(rows)) < len(rows))
    yield Plot(name, caption, rows, _draw)


def _averages(runs: pd.DataFrame) -> pd.DataFrame | None:
    runs, count = grouped(runs), runs["problem"].nunique()
    ran = runs.groupby("configuration").agg(instances=("problem", "nunique"), ok=("ok", "all"))
    whole = runs[runs["configuration"].isin(ran.index[ran["ok"] & (ran["instances"] == count)])]
    if whole["configuration"].nunique() < 2:
        return None
    rows = in_order(across_instances(whole, NAMES, **INTERVAL, seconds="seconds"), ["km", "h", "entry"])
    sizes = " to ".join(dict.fromkeys(f"{int(k):,}" for k in (runs["k"].min(), runs["k"].max())))
    rows["excess_%"] = (100 * (rows["ratio_best_known_median"] - 1)).round(7)
    return rows.assign(set=f"{counted(count, 'instance')} with k = {sizes}")


def grouped(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds ``group``, which is the budget or else the refinement, and ``entry``, which is the rest."""
    is_pair, budgeted = runs["method"] == "algorithm1", runs["budget"].notna()
    refinement = runs["refine_label"].where(runs["groups"].map(lambda groups: "refine" in groups), _OTHERS)
    refinement = refinement.mask(runs["method"] == "paper", "none")
    if (refinement == "lloyd").any():
        refinement = refinement.mask(runs["method"] == "kmeanspp_lloyd", "lloyd")
    ranks = {name: rank for rank, name in enumerate(by_effort(refinement[refinement != _OTHERS]))}
    pair = runs["km_label"] + " / " + runs["h_label"] + runs["method_label"].str.removeprefix("algorithm1")
    entry = pair.where(is_pair, runs["method_label"]).where(~budgeted, runs["configuration"])
    entry = entry.where(is_pair | runs["method"].isin(_SAID), runs["configuration"])
    budget = runs["budget"].map(lambda seconds: f"restarts for {text(seconds)} s each")
    group = budget.where(budgeted, refinement.replace(_REFINEMENTS))
    rank = refinement.map(ranks).fillna(len(ranks)).mask(budgeted, len(ranks) + runs["budget"])
    order = rank.groupby(group).min().sort_values(kind="stable").index
    return runs.assign(
        group=pd.Categorical(group, order, ordered=True),
        entry=entry.str.replace(r" budget=\S+", "", regex=True),
    )


def in_order(rows: pd.DataFrame, further: list[str]) -> pd.DataFrame:
    return rows.sort_values(["group", *further]).astype({"group": str}).reset_index(drop=True)


def _drawn(rows: pd.DataFrame) -> pd.DataFrame:
    """Where it is crowded, runs under a budget give way, and so does milp to enumerate, which it equals."""
    if rows["configuration"].nunique() > MOST_CURVES:
        needless = (rows["h"] == "milp") & ("enumerate" in set(rows["h"]))
        needless |= rows["group"].str.startswith("restarts")
        rows = rows if needless.all() else rows[~needless]
    rows = rows[rows["group"].isin(rows["group"].unique()[:_MOST_GROUPS])]
    return rows[rows["entry"].isin(rows.sort_values("excess_%")["entry"].unique()[:_MOST_ROWS])]


def _draw(rows: pd.DataFrame) -> Figure:
    """The cost on each set of instances. Beside a single set stands its time."""
    rows = _drawn(rows)
    entries = rows.assign(not_paper=rows["method"] != "paper", pair=rows["method"] == "algorithm1")
    entries = entries.sort_values(["not_paper", "pair", "h", "entry"]).drop_duplicates("entry")
    places = pd.Series(np.arange(len(entries)), entries["entry"])
    names, label = _names(entries)
    names, each = layout.row_names(names, 0.38)
    looks = _looks(rows)
    panels = [(str(name), own, "ratio_best_known") for name, own in rows.groupby("set", sort=False)]
    panels += [("", rows, "seconds")] * (len(panels) == 1)
    figure, axes = layout.beside([1] * len(panels), 1.2 + max(each, 0.2) * len(places))
    for ax, (name, own, value) in zip(axes, panels, strict=True):
        _panel(ax, own.assign(place=own["entry"].map(places), x=own[f"{value}_median"]), looks)
        if value == "seconds":
            scales.time_axis(ax, "x")
        else:
            scales.ratio_axis(ax, "x", [1, *rows["ratio_best_known_median"]])
        for place in places[(entries["method"] == "kmeanspp_refine").to_numpy()]:
            ax.axhspan(place - 0.45, place + 0.45, color=style.PALE, alpha=0.25, linewidth=0, zorder=0)
        for place in places[~places.index.isin(own["entry"]) & entries["h"].isin(EXACT_H).to_numpy()]:
            look: dict[str, Any] = {"ha": "center", "va": "center", "size": "small", "color": style.GREY}
            ax.text(0.5, place, "out of reach", look, transform=ax.get_yaxis_transform())
        ax.set_xlabel("time (s)" if value == "seconds" else "cost / best known")
        layout.title(ax, name)
    layout.name_rows(axes, names, label)
    layout.legend(figure, [layout.key(group, **look) for group, look in looks.items()])
    layout.footnote(figure, _footnote(rows), style.GREY)
    return figure


def _looks(rows: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """A built-in refinement has the same marker in every figure."""
    usual = {_REFINEMENTS[name]: look for name, look in _LOOKS.items()}
    spare = zip(cycle("v^<>p"), cycle(style.PALETTE[3:]))
    return {
        group: dict(zip(("marker", "color"), usual.get(group) or next(spare), strict=True), **_HOLLOW)
        for group in rows["group"].unique()
    }


def _names(entries: pd.DataFrame) -> tuple[list[str], str]:
    """Those of the rows, and that of their axis, which takes over an m / k that all the pairs share."""
    sites = entries["entry"].str.extract(_SITES)[0].fillna("")
    shared = set(sites[entries["pair"]].str.replace("≈", "="))
    common = shared.pop() if len(shared) == 1 else ""
    names = []
    for (entry, method), own in zip(entries[["entry", "method"]].values, sites, strict=True):
        if method in _SAID and (entries["method"] == method).sum() == 1:
            names.append(_SAID[method] + own)
        else:
            names.append(entry.replace(own, "") if common and method == "algorithm1" else entry)
    return names, f"KM / H,{common}".rstrip(",")


def _panel(ax: Axes, rows: pd.DataFrame, looks: dict[str, dict[str, Any]]) -> None:
    ends = rows.groupby("place")["x"].agg(["min", "max"])
    ax.hlines(ends.index, ends["min"], ends["max"], color=style.PALE, linewidth=0.8)
    for group, own in rows.groupby("group"):
        ax.plot(own["x"], own["place"], linestyle="", **looks[str(group)])
    ax.grid(False, axis="y")


def _footnote(rows: pd.DataFrame) -> str:
    gaps = 100 * (median_factor(rows).groupby(rows["set"], sort=False).max() - 1)
    said = "Geometric means of the median seed."
    if not np.isfinite(gaps).all():
        return said
    within = " and ".join(f"{gap:.2g}%" if gap < 10 else f"{gap:.0f}%" for gap in gaps.clip(lower=0).round(7))
    return f"{said} The best known costs are proved within {within} of the optimum, in the mean."
