"""Does the framework extend to other powers?"""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hckm import Factor, Guarantee

from ..analysis.runs import Results
from ..analysis.statistics import spread
from ..analysis.unrefined import unrefined
from ..content import Output, Plot, ReportTable, Topic
from ..render import layout, scales, style

_STEPS = {"step1": "step_1", "step2": "step_2", "sharper": "bound"}
_MEASURED = style.colour("kmeanspp")
_MOST_POWERS, _ROUNDING = 4, 1e-6


def _answer(results: Results) -> Iterator[Output]:
    runs = unrefined(results.finished)
    runs = runs[(runs["facilities"] == "free") & (runs["best_kind"] == "optimum") & (runs["best_known"] > 0)]
    if (runs["power"] == 2).all():
        return
    sides = runs.reindex(
        columns=[f"audit.inequalities.{name}.{side}" for name in _STEPS for side in ("left", "right")]
    )
    shares = sides.iloc[:, ::2].to_numpy(float) / sides.iloc[:, 1::2].where(sides > 0).to_numpy(float)
    runs = runs.assign(**dict(zip(_STEPS.values(), shares.T, strict=True)))
    groups = runs.groupby(["power", np.where(runs["worst_case"], "worst cases", "of the suite")])
    rows = groups.agg(
        runs=("seed", "size"),
        ratio_median=("partition_ratio", "median"),
        ratio_max=("partition_ratio", "max"),
        **{f"share_of_{name}": (name, "max") for name in _STEPS.values()},
    )
    rows = rows.rename_axis(["power", "instances"]).reset_index()
    rows.insert(5, "proved", [_proved(power) for power in rows["power"]])
    caption = (
        "Cost over the exact optimum before the centre update, which is what the theorem bounds, for each "
        "power of the distance. The proved ratio is that at λ₁ = λ₂ = 1, and grows with both. A share is "
        "the greatest left side over right side of that inequality: 1 is tight."
    )
    yield from _at_a_glance(usual := runs[runs["recentred"] & ~runs["worst_case"]])
    yield from _by_factors(usual)
    yield ReportTable("powers", caption, rows, keys=("instances",), timed=False)


def _by_factors(runs: pd.DataFrame) -> Iterator[Plot]:
    columns = {"audit.lambda1.measured": "λ₁", "audit.lambda2.measured": "λ₂", "partition_ratio": "ratio"}
    rows = runs[["power", "problem", "configuration", "seed", *columns]].rename(columns=columns).dropna()
    if (rows := rows[rows["λ₁"] > _ROUNDING]).empty:
        return
    caption = (
        "Cost over the exact optimum before the centre update, against each measured factor, for each power "
        "of the distance. A dot is a run in which the other factor is at most 1, and the line is the bound "
        "for such runs. Runs with a site on every point, whose λ₁ is 0, are not drawn."
    )
    caption += f" Nor are more than {_MOST_POWERS} powers." * (rows["power"].nunique() > _MOST_POWERS)
    yield Plot("powers_by_factor", caption, rows.reset_index(drop=True), _draw_factors, timed=False)


def _at_a_glance(runs: pd.DataFrame) -> Iterator[Plot]:
    within = runs[["audit.lambda1.measured", "audit.lambda2.measured"]].le(1 + _ROUNDING).all(axis=1)
    if not within.any():
        return
    rows = spread(runs[within], ["power"], ratio="partition_ratio")
    caption = (
        "Cost over the exact optimum before the centre update, for each power of the distance, beside its "
        "bound. These are the runs in which neither measured factor is above 1."
    )
    yield Plot("powers", caption, rows.assign(proved=rows["power"].map(_proved)), _draw, timed=False)


def _proved(power: float, lambda1: float = 1, lambda2: float = 1) -> float:
    return Guarantee(Factor(lambda1), Factor(lambda2), recentered=True, power=power).sharper


def _draw(rows: pd.DataFrame) -> Figure:
    figure, (ax,) = layout.panels(1, 1, 1.0 + 0.35 * len(rows))
    places = np.arange(len(rows))
    ax.hlines(places, rows["ratio_min"], rows["ratio_max"], color=_MEASURED, linewidth=7)
    ax.plot(rows["proved"], places, "|", color=style.INK, markersize=14, markeredgewidth=1.5)
    for column, form, ink in (("ratio_max", "{:.2f}", _MEASURED), ("proved", "{:,.4g}", style.INK)):
        for place, value in enumerate(rows[column]):
            beside: dict[str, Any] = {"textcoords": "offset points", "va": "center", "color": ink}
            ax.annotate(form.format(value), (value, place), (4, 0), **beside)
    scales.log_axis(ax, "x", [1, 1.3 * rows["proved"].max()], kind=scales.RATIO)
    layout.name_rows([ax], [f"p = {power:g}" for power in rows["power"]], "power")
    ax.set_xlabel("cost / optimum")
    measured = layout.key(
        f"{rows['runs'].sum():,} runs with λ₁ ≤ 1 and λ₂ = 1", color=_MEASURED, ls="-", lw=5
    )
    layout.legend(figure, [measured, layout.key("proved bound", marker="|", markersize=9, mew=1.5)])
    return figure


def _draw_factors(rows: pd.DataFrame) -> Figure:
    powers = sorted(set(rows["power"]))[:_MOST_POWERS]
    figure, axes = layout.panels(2 * len(powers), layout.fitting(len(powers)), 2.0, sharey=True)
    panels = product([("λ₁", "λ₂"), ("λ₂", "λ₁")], powers)
    for place, (ax, ((factor, other), power)) in enumerate(zip(axes, panels, strict=True)):
        own = rows[(rows["power"] == power) & (rows[other] <= 1 + _ROUNDING)]
        x = np.geomspace(min([1, *own[factor]]), max([1.1, *own[factor]]), 40)
        bound = [_proved(power, *((value, 1) if factor == "λ₁" else (1, max(value, 1)))) for value in x]
        ax.plot(x, bound, "--", color=style.INK, linewidth=0.9)
        ax.plot(own[factor], own["ratio"], ".", color=_MEASURED, markersize=2.5, alpha=0.5, rasterized=True)
        scales.log_axis(ax, "x")
        ax.set(xlabel=factor, ylabel="cost / optimum" * (place % layout.columns_beside(ax) == 0))
        layout.title(ax, f"p = {power:g}, {other} {'=' if other == 'λ₂' else '≤'} 1")
    drawn = [value for ax in axes for line in ax.lines for value in np.ravel(line.get_ydata())]
    for ax in axes:
        scales.log_axis(ax, "y", [1, max(drawn)], kind=scales.RATIO)
    keys = [layout.key("proved bound", linestyle="--", linewidth=0.9)]
    layout.legend(figure, [*keys, layout.key("a run", marker=".", color=_MEASURED)])
    return figure


TOPIC = Topic(
    question="Does the framework extend to other powers?",
    parts=("powers",),
    outputs=("powers", "powers_by_factor"),
    needs="a sweep of power with references, on instance=tiny or line_*, whose optimum is known",
    answer=_answer,
)
