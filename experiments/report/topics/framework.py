"""Where do runs lie in the paper's framework?"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from hckm import Factor, Guarantee
from hckm.typing import FloatArray

from ..analysis.runs import Results
from ..analysis.statistics import INTERVAL
from ..analysis.unrefined import bounds, of_the_paper, unrefined
from ..content import Output, Plot, Topic
from ..render import layout, scales, style

_CELLS = (14, 9)
_ROUNDING = 1e-12
_LEVELS = (1, 1.001, 1.01, 1.03, 1.1, 1.3, 2, 4, 9)
_MEASURED, _WORST = style.colour("kmeanspp"), style.colour("hsu")
_BOUNDS = {
    "paper": ("paper's bound", "3λ₂(11 + 12λ₁)", "-"),
    "sharper": ("sharper bound", "λ₂(λ₁ + 2(1 + √λ₁)²)", "--"),
}


def _answer(results: Results) -> Iterator[Output]:
    runs = unrefined(of_the_paper(results.finished))
    ends = [f"audit.lambda{number}_{end}" for number in "12" for end in ("low", "high")]
    rows = runs[["problem", "configuration", "seed", *ends, *INTERVAL, "partition_ratio"]]
    rows = rows.rename(columns=lambda name: name.removeprefix("audit."))
    rows = rows.join(bounds(runs)).join(runs[["recentred", "worst_case"]])
    rows = rows.dropna(subset=["lambda1_low", "lambda2_low", "ratio_best_known"])
    if rows.empty:
        return
    caption = (
        f"The paper's framework as measured on {len(rows):,} runs, before any refinement. First: both bounds "
        "are proportional to λ₂, so the ratio over λ₂ sets every run against them. Then: the greatest ratio "
        "among the runs in each cell of λ₁ and λ₂, and the sharper bound and the paper's on the same plane. "
        "Ratios and factors are at their lower ends, from the best known costs. The dotted line is the "
        "certified upper end. It is left out where the lower bounds on the optimum are too weak for it to "
        "say more than the theorem. The CSV has both ends of each, and the bounds at the factors' upper ends."
    )
    if exact := (rows["lambda1_low"] <= _ROUNDING).sum():
        caption += f" Not drawn are {exact} with a site on every point, whose λ₁ is 0."
    if exact == len(rows):
        return
    yield Plot("framework", caption, rows.reset_index(drop=True), _draw, timed=False)


def _bound(name: str, lambda1: FloatArray, recentred: bool = True) -> FloatArray:
    """At λ₂ = 1."""
    return np.array([getattr(Guarantee(Factor(value), Factor(1), recentred), name) for value in lambda1])


def _draw(rows: pd.DataFrame) -> Figure:
    rows = rows[rows["lambda1_low"] > _ROUNDING]
    rows = rows.assign(x=rows["lambda1_low"], y=rows["lambda2_low"].clip(lower=1))
    first = np.geomspace(rows["x"].min() / 1.2, rows["x"].max() * 1.2, _CELLS[0] + 1)
    second = np.linspace(1, max(rows["y"].max(), 1.05) * 1.01, _CELLS[1] + 1)
    figure, (section, measured, sharper, paper) = layout.panels(4, layout.fitting(2, 2.8), 2.6)
    _cells(measured, rows, first, second)
    for ax, name in ((sharper, "sharper"), (paper, "paper")):
        _contours(ax, name, first, second)
    keys = _section(section, rows, first)
    for ax in (measured, sharper, paper, section):
        ax.update_datalim([(first[0], 1), (first[-1], 1)])
        scales.log_axis(ax, "x")
        ax.set(xlabel="λ₁", xlim=first[[0, -1]])
    for ax in (measured, sharper, paper):
        ax.set(ylabel="λ₂", ylim=second[[0, -1]])
    layout.legend(figure, keys)
    return figure


def _cells(ax: Axes, rows: pd.DataFrame, first: FloatArray, second: FloatArray) -> None:
    greatest = np.full(_CELLS[::-1], np.nan)
    cell = np.digitize(rows["y"], second) - 1, np.digitize(rows["x"], first) - 1
    np.fmax.at(greatest, cell, rows["ratio_best_known"].clip(lower=1))
    levels = _LEVELS[: max(3, int(np.searchsorted(_LEVELS, np.nanmax(greatest))) + 1)]
    norm = BoundaryNorm(levels, 256, extend="max" if np.nanmax(greatest) > levels[-1] else "neither")
    mesh = ax.pcolormesh(first, second, greatest, norm=norm, cmap="viridis_r")
    ax.figure.colorbar(mesh, ax=ax, ticks=levels, format=FuncFormatter(lambda level, _: f"{level:g}"))
    ax.set_title("measured:\ngreatest ratio in a cell")


def _contours(ax: Axes, name: str, first: FloatArray, second: FloatArray) -> None:
    x, y = np.geomspace(first[0], first[-1], 60), np.linspace(second[0], second[-1], 40)
    heights = np.outer(y, _bound(name, x))
    # Round values that are evenly spaced on the logarithmic axis.
    levels = sorted({float(f"{level:.2g}") for level in np.geomspace(heights.min(), heights.max(), 7)[1:-1]})
    label, formula, dashes = _BOUNDS[name]
    lines = ax.contour(x, y, heights, levels, colors=style.INK, linewidths=0.7, linestyles=dashes)
    ax.set_xscale("log")
    ax.clabel(lines, fmt="%g", fontsize="small")
    ax.set_title(f"{label}:\n{formula}")


def _section(ax: Axes, rows: pd.DataFrame, first: FloatArray) -> list[Any]:
    """Returns the keys of the legend."""
    x = np.geomspace(first[0], first[-1], 60)
    for name, (label, _, dashes) in _BOUNDS.items():
        ax.plot(x, _bound(name, x), dashes, color=style.INK, label=label)
    if not rows["recentred"].all():
        ax.plot(x, _bound("sharper", x, False), "-.", color=style.GREY, label="the same, without recentring")
    rows = rows.assign(**{end: rows[end] / rows["y"] for end in (*INTERVAL, "partition_ratio")})
    if not (usual := rows[~rows["worst_case"]]).empty:
        cells = usual.groupby(np.digitize(usual["x"], first) - 1)
        ends = cells["ratio_best_known"].agg(["min", "median", "max"]).reindex(range(_CELLS[0]))
        stairs = partial(ax.stairs, edges=first, color=_MEASURED, baseline=None)
        stairs(ends["median"], label="runs, median", linewidth=1.4)
        band: dict[str, Any] = {
            "baseline": ends["min"].to_numpy(),
            "fill": True,
            "alpha": 0.2,
            "linewidth": 0,
        }
        stairs(ends["max"], label="runs, least to greatest", **band)
        certified = cells["ratio_certified"].max().reindex(ends.index)
        # Above the bound it would pass for a counterexample, and say only that a lower bound is weak.
        certified = certified.where(certified < _bound("sharper", first[:-1]))
        if (certified > ends["max"] * (1 + 1e-6)).any():
            stairs(certified, label="runs, greatest certified", linestyle=":", linewidth=1.1)
    if not (worst := rows[rows["worst_case"]]).empty:
        marks = partial(ax.plot, worst["x"], color=_WORST)
        marks(worst["ratio_best_known"], "D", label="worst cases", mfc="none")
        marks(worst["partition_ratio"], "+", label="before their centre update", markersize=6)
    scales.log_axis(ax, "y")
    ax.set_ylabel("ratio / λ₂")
    return ax.get_legend_handles_labels()[0]


TOPIC = Topic(
    question="Where do runs lie in the paper's framework?",
    parts=("factors", "looseness", "worst_cases"),
    outputs=("framework",),
    needs="runs of Algorithm 1 with references",
    answer=_answer,
)
