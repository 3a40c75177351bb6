"""Does the framework extend to other powers?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hckm import Factor, Guarantee

from ..analysis.runs import Results
from ..analysis.unrefined import unrefined
from ..content import Output, Plot, ReportTable, Topic
from ..render import layout, scales, style

_STEPS = {"step1": "step_1", "step2": "step_2", "sharper": "bound"}
_MEASURED, _WORST = style.colour("kmeanspp"), style.colour("hsu")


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
        "power of the distance. The proved ratio is that at λ₁ = λ₂ = 1, and grows with both."
    )
    yield Plot("powers", caption, rows, _draw, timed=False)
    caption += " A share is the greatest left side over right side of that inequality: 1 is tight."
    yield ReportTable("powers", caption, rows, keys=("instances",), timed=False)


def _proved(power: float) -> float:
    return Guarantee(Factor(1), Factor(1), recentered=True, power=power).sharper


def _draw(rows: pd.DataFrame) -> Figure:
    figure, (ax,) = layout.panels(1, 1, 3.0)
    powers = np.linspace(1, max(rows["power"].max(), 2), 60)
    ax.plot(powers, [_proved(power + 1e-9) for power in powers], "--", color=style.INK, linewidth=0.9)
    ax.plot(2, _proved(2), "_", color=style.INK, markersize=14)
    usual, worst = (rows[(rows["instances"] == "worst cases") == flag] for flag in (False, True))
    ax.vlines(usual["power"], usual["ratio_median"], usual["ratio_max"], color=_MEASURED, linewidth=0.8)
    ax.plot(usual["power"], usual["ratio_median"], "o", color=_MEASURED)
    ax.plot(usual["power"], usual["ratio_max"], "o", color=_MEASURED, fillstyle="none")
    ax.plot(worst["power"], worst["ratio_max"], "D", color=_WORST, fillstyle="none")
    scales.log_axis(ax, "y", [1], kind=scales.RATIO)
    ax.set(xlabel="power of the distance", ylabel="cost / optimum")
    keys = [
        layout.key("median", marker="o", color=_MEASURED),
        layout.key("greatest", marker="o", color=_MEASURED, fillstyle="none"),
        *([] if worst.empty else [layout.key("worst case", marker="D", color=_WORST, mfc="none")]),
        layout.key("proved for any power", linestyle="--", linewidth=0.9),
        layout.key("proved for squares", marker="_", markersize=10),
    ]
    layout.legend(figure, keys)
    return figure


TOPIC = Topic(
    question="Does the framework extend to other powers?",
    parts=("powers",),
    outputs=("powers",),
    needs="a sweep of power with references, on instance=tiny or line_*, whose optimum is known",
    answer=_answer,
)
