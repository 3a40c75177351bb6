"""What do λ₁ and λ₂ buy?"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.runs import Results
from ..analysis.statistics import ENDS, INTERVAL, KIND_NAMES, median_factor
from ..analysis.unrefined import unrefined
from ..content import Output, Plot, ReportTable, Topic
from ..render import layout, scales, style
from ..render.curves import curve_rows, curves_caption, draw_sweep, swept

# The subroutine that decides each factor.
_FACTORS = {"λ₁": ("audit.lambda1", "km"), "λ₂": ("audit.lambda2", "h")}
_BANDS = 7


def _answer(results: Results) -> Iterator[Output]:
    yield from _by_factor(unrefined(results.finished))
    yield from _by_setting(results.runs, "oversampling", "sites per cluster, m / k")
    yield from _by_setting(results.runs, "epsilon", "ε")


def _by_factor(runs: pd.DataFrame) -> Iterator[Output]:
    shared = runs[["problem", "configuration", "seed", "reference_kind", "ratio", *INTERVAL]]
    rows = pd.concat(
        shared.assign(
            factor=name,
            factor_kind=runs[f"{column}.kind"],
            subroutine=runs[group],
            measured=runs[f"{column}.measured"],
            factor_low=runs[f"{column}_low"],
            factor_high=runs[f"{column}_high"].fillna(np.inf),
        )
        for name, (column, group) in _FACTORS.items()
    )
    rows = rows.dropna(subset=["factor_low", "ratio_best_known"]).reset_index(drop=True)
    if rows.empty:
        return
    caption = (
        "The ratio before refinement against the measured factors. A subroutine's runs, at any m / k, "
        "are grouped into "
        "bands of the factor: a mark is the median of one band, and its whisker spans their ratios. Where "
        "the optimum is not known, these are the lower ends, from the best known costs, and dotted lines "
        "reach to the medians of the upper ends, from proved bounds."
    )
    yield Plot("ratio_by_factor", caption, rows, _draw_factors, timed=False)
    by = ["factor", "factor_kind", "reference_kind", "subroutine"]
    values = ("measured", "ratio", "factor_low", "factor_high", *INTERVAL)
    ends = {f"{name}_{end}": (name, end) for name in values for end in ENDS}
    table = rows.groupby(by, dropna=False).agg(runs=("ratio", "size"), **ends).reset_index()
    caption = (
        "The measured factor of each subroutine, and its runs' ratios before refinement. The true value of "
        "each lies between a lower end, from the best known cost, and an upper end, from a proved bound."
    )
    hidden = "(?:measured|ratio)_m[a-z]+|factor_(?:low|high)_min|ratio_best_known_min"
    yield ReportTable("factors", caption, table, hidden, "factor_low_max|ratio_best_known_max", timed=False)


def _draw_factors(rows: pd.DataFrame) -> Figure:
    rows = rows.assign(open=~np.isclose(rows["ratio_best_known"], rows["ratio_certified"], rtol=1e-9))
    groups = rows.groupby(["open", "factor"])
    figure, axes = layout.panels(len(groups), layout.fitting(2, 2.5), 2.5)
    shapes = style.markers((name, name) for name in rows.sort_values(["factor", "subroutine"])["subroutine"])
    looks: dict[str, Any] = {
        name: {"color": style.colour(name), "marker": shapes[name], "mfc": "none"} for name in shapes
    }
    for ax, (_, own) in zip(axes, groups, strict=True):
        _factor_panel(ax, own, looks)
    keys = [layout.key(name, **look) for name, look in looks.items()]
    if rows["open"].any() or (rows["factor_high"] > rows["factor_low"] * (1 + 1e-6)).any():
        keys.append(layout.key("to the upper end", linestyle=":", color=style.GREY, linewidth=0.8))
    layout.legend(figure, keys)
    return figure


def _factor_panel(ax: Axes, rows: pd.DataFrame, looks: dict[str, dict[str, Any]]) -> None:
    factor, low = rows["factor"].iloc[0], rows["factor_low"]
    position = np.log(low.clip(lower=1e-9) if factor == "λ₁" else (low - 1).clip(lower=1e-4))
    bands = rows.groupby(["subroutine", pd.cut(position, _BANDS, labels=False)])
    marks = (
        bands[["factor_low", "factor_high", *INTERVAL]].median().set_axis(["x", "right", "y", "top"], axis=1)
    )
    marks = marks.join(bands["ratio_best_known"].agg(["min", "max"]))
    for name, own in marks.groupby("subroutine"):
        look = looks[str(name)]
        ax.vlines(own["x"], own["min"], own["max"], color=look["color"], linewidth=0.6, alpha=0.5)
        ax.plot(own["x"], own["y"], linestyle="", zorder=3, **look)
    places = marks[["x", "right"]].to_numpy().ravel()
    ax.update_datalim([(place, 1) for place in places if np.isfinite(place)])
    if factor == "λ₂":
        scales.ratio_axis(ax, "x", places, kind="")
    elif marks["x"].min() > 0:
        scales.log_axis(ax, "x")
    scales.ratio_axis(ax, "y", [*marks["min"], *marks["max"], *marks["top"]])
    # A line without an upper end runs off the panel.
    right, top = ax.get_xlim()[1], ax.get_ylim()[1]
    upward: dict[str, Any] = {"color": style.GREY, "linewidth": 0.5, "linestyle": ":", "zorder": 1}
    ax.set_autoscale_on(False)
    ax.hlines(marks["y"], marks["x"], marks["right"].clip(upper=right), **upward)
    ax.vlines(marks["x"], marks["y"], marks["top"].clip(upper=top), **upward)
    ax.set(xlabel=f"measured {factor}", ylabel="cost / optimum")
    ax.set_title("the optimum is not known" if rows["open"].iloc[0] else "the optimum is known")


def _by_setting(runs: pd.DataFrame, name: str, label: str) -> Iterator[Output]:
    runs = swept(runs, f"km.{name}", also=[f"method.{name}"])
    if runs.empty:
        return
    runs = runs.assign(reference_kind=runs["best_kind"], **{name: runs[f"km.{name}"]})
    values = {"ratio": "ratio_best_known", **INTERVAL, "seconds": "seconds", "m": "m"}
    rows = curve_rows(runs, name, ["reference_kind"], **values)
    caption = f"Ratio and time against {label}."
    table = rows.drop(columns=["subroutine", "h", "m_min", "m_max"])
    hidden = "reference_kind|ratio_m[a-z]+|seconds_m(?:in|ax)"
    yield ReportTable(name, caption, table, hidden, keys=(name,))
    factors = median_factor(rows).groupby(rows["problem"]).transform("max")
    titles = [
        f"{problem}\nratio to the {KIND_NAMES[kind]}"
        + f";\nat most × {factor:.4g} to the optimum" * (kind != "optimum" and factor < np.inf)
        for problem, kind, factor in zip(rows["problem"], rows["reference_kind"], factors, strict=True)
    ]
    titled = rows.assign(problem=titles)
    draw = partial(draw_sweep, x=name, x_label=label, y="ratio", y_label="ratio")
    yield Plot(name, curves_caption(caption, titled, name), titled, draw)


TOPIC = Topic(
    question="What do λ₁ and λ₂ buy?",
    parts=("factors",),
    outputs=("ratio_by_factor", "factors", "oversampling", "epsilon"),
    of_sweeps=("figures/ratio_by_factor",),
    needs="runs of Algorithm 1 with references, or a sweep of km.oversampling or km.epsilon",
    answer=_answer,
)
