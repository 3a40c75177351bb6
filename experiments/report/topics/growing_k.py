"""The first question as k grows."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..analysis.labels import labelled
from ..analysis.plans import changes, plan_columns, whole_plan
from ..analysis.statistics import INTERVAL, median_factor, spread
from ..content import Output, Plot
from ..render import layout, scales
from ..render.curves import (
    curve_looks,
    curves_note,
    draw_line,
    largest_panels,
    panels_note,
    plan_keys,
    plan_note,
)
from .overview import NAMES, grouped, in_order

_MOST_PANELS, _MOST_CURVES = 6, 5


def by_k(runs: pd.DataFrame) -> Iterator[Output]:
    runs = grouped(runs)
    runs["problem"] = labelled(runs, ["k"])["problem"]
    runs = runs[runs.groupby("problem")["k"].transform("nunique") > 1]
    if runs["configuration"].nunique() < 2 or not runs["ok"].any():
        return
    point = ["problem", *NAMES, "subroutine", "h_label", "k"]
    rows = spread(runs, point, **INTERVAL).assign(**plan_columns(runs, point, plan=whole_plan(runs)))
    names = _plainest(runs)
    rows = in_order(rows, ["problem", "entry", "k"])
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
