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
from ..render import overlap, style

_CELLS = (14, 9)
_LEAST_FACTOR = 1e-3  # Sites on every point give λ₁ = 0, which a logarithmic axis lacks.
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
        f"The paper's framework as measured on {len(rows):,} runs, before any refinement. Above: the "
        "greatest ratio among the runs in each cell of λ₁ and λ₂, beside both bounds on the same plane. "
        "Below: both bounds are proportional to λ₂, so the ratio over λ₂ sets every run against them. "
        "Ratios and factors are at their lower ends, from the best known costs, but for the dotted line, "
        "which is certified. The CSV has both ends of each, and the bounds at the factors' upper ends. "
        f"{overlap.MOVED}"
    )
    if rows["lambda1_low"].min() < _LEAST_FACTOR:
        caption += f" A λ₁ below {_LEAST_FACTOR:g} is drawn there."
    yield Plot("framework", caption, rows.reset_index(drop=True), _draw, timed=False)


def _bound(name: str, lambda1: FloatArray, recentred: bool = True) -> FloatArray:
    """At λ₂ = 1."""
    return np.array([getattr(Guarantee(Factor(value), Factor(1), recentred), name) for value in lambda1])


def _draw(rows: pd.DataFrame) -> Figure:
    rows = rows.assign(x=rows["lambda1_low"].clip(lower=_LEAST_FACTOR), y=rows["lambda2_low"].clip(lower=1))
    first = np.geomspace(min(rows["x"].min(), 0.3) / 1.05, max(rows["x"].max(), 2) * 1.05, _CELLS[0] + 1)
    second = np.linspace(1, max(rows["y"].max(), 1.5) * 1.01, _CELLS[1] + 1)
    figure = Figure(figsize=(style.WIDTH, 5.6), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=[5, 6])
    above, below = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    measured, sharper, paper = above.subplots(1, 3, sharex=True, sharey=True)
    _cells(measured, rows, first, second)
    for ax, name in ((sharper, "sharper"), (paper, "paper")):
        _contours(ax, name, first, second)
    section = below.subplots()
    _section(section, rows, first)
    for ax in (measured, sharper, paper, section):
        ax.update_datalim([(first[0], 1), (first[-1], 1)])
        style.log_axis(ax, "x", most_ticks=5)
        ax.set(xlabel="λ₁", xlim=first[[0, -1]])
    measured.set(ylabel="λ₂", ylim=second[[0, -1]])
    section.legend(loc="center left", bbox_to_anchor=(1, 0.5))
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
    ax.clabel(lines, fmt="%g", fontsize=7)
    ax.set_title(f"{label}:\n{formula}")


def _section(ax: Axes, rows: pd.DataFrame, first: FloatArray) -> None:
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
        certified = cells["ratio_certified"].max().replace(np.inf, np.nan).reindex(ends.index)
        if (certified > ends["max"] * (1 + 1e-6)).any():
            stairs(certified, label="runs, greatest certified", linestyle=":", linewidth=1.1)
    if not (worst := rows[rows["worst_case"]]).empty:
        marks = partial(ax.plot, worst["x"], color=_WORST, gid=overlap.APART)
        marks(worst["ratio_best_known"], "D", label="worst cases")
        marks(worst["partition_ratio"], "D", label="before their centre update", mfc="none")
    style.log_axis(ax, "y")
    ax.set_ylabel("ratio / λ₂")


TOPIC = Topic(
    question="Where do runs lie in the paper's framework?",
    parts=("factors", "looseness", "worst_cases"),
    outputs=("framework",),
    needs="runs of Algorithm 1 with references",
    answer=_answer,
)
