"""The study's parts for one kind of work each. All have the same tables and figure."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..analysis.runs import Results
from ..analysis.statistics import COUNTS, INTERVAL, across_instances, median_factor, spread
from ..content import SPREADS, Output, Plot, ReportTable, Topic
from ..render import layout, scales
from ..render.curves import curve_looks
from .paired import against_default

_QUESTIONS = {
    "unequal_limits": "What if the clusters' limits differ?",
    "many_clusters": "What if there are thousands of small clusters?",
    "demands": "What if the points have demands?",
    "embeddings": "What if the points are embeddings?",
}
_BETWEEN = "The true ratio lies between the ratio to the best known cost and the certified one."


def _answer(results: Results, part: str) -> Iterator[Output]:
    runs = results.runs[~results.runs["ignores_capacity"]]
    if not runs["ok"].any():
        return
    values = {**INTERVAL, "seconds": "seconds"}
    caption = f"Each configuration: geometric means over the instances of the median seed. {_BETWEEN}"
    yield ReportTable(part, caption, across_instances(runs, ["configuration"], **values), SPREADS)
    yield from against_default(runs, f"{part}_paired")
    each = spread(runs, ["n", "k", "problem", "configuration", "subroutine", "h"], cost="cost", **values)
    columns = ["problem", "configuration", *COUNTS, "cost_median", *each.filter(regex="^(ratio|seconds)_")]
    caption = f"Each configuration on each instance, over the seeds. {_BETWEEN}"
    yield ReportTable(f"{part}_by_instance", caption, each[columns], SPREADS)
    caption = (
        "Cost and time on each instance: medians, with whiskers over the seeds. The certified gap says how "
        "far the best known cost can be above the optimum."
    )
    yield Plot(part, caption, each, _draw)


def _draw(rows: pd.DataFrame) -> Figure:
    problems = rows["problem"].unique()
    places = pd.Series(np.arange(len(problems)), problems)
    looks: dict[str, Any] = {name: dict(look, linestyle="") for name, look in curve_looks(rows).items()}
    names, each = layout.row_names(list(problems), 0.27)
    height = 1.0 + max(each, 0.08 * len(looks)) * len(places)
    figure, (cost, time) = layout.beside([4, 3], height)
    for rank, (name, look) in enumerate(looks.items()):
        own = rows[rows["configuration"] == name]
        y = own["problem"].map(places) + 0.85 * ((rank + 0.5) / len(looks) - 0.5)
        for ax, value in ((cost, "ratio_best_known"), (time, "seconds")):
            ax.hlines(y, own[f"{value}_min"], own[f"{value}_max"], color=look["color"], linewidth=0.6)
            ax.plot(own[f"{value}_median"], y, **look)
    scales.ratio_axis(cost, "x", [*rows["ratio_best_known_min"], *rows["ratio_best_known_max"]])
    scales.time_axis(time, "x")
    for ax, label in ((cost, "cost / best known"), (time, "time (s)")):
        ax.set_xlabel(label)
        layout.lanes(ax, len(places))
    layout.name_rows([cost, time], names, "instance, by size")
    factors = median_factor(rows).groupby(rows["problem"]).max()
    gaps = time.twinx()
    gaps.set_yticks(places, [_percent(factor - 1) for factor in factors[problems]])
    gaps.set_ylabel("certified gap")
    gaps.tick_params(length=0)
    gaps.set_ylim(time.get_ylim())
    gaps.grid(False)
    layout.legend(figure, [layout.key(name, **look) for name, look in looks.items()])
    return figure


def _percent(share: float) -> str:
    return f"{max(share, 0):,.1%}" if np.isfinite(share) else "no bound"


TOPICS = [
    Topic(
        question=question,
        parts=(part,),
        outputs=(part, f"{part}_paired", f"{part}_by_instance"),
        needs=f"the study's part {part}",
        answer=partial(_answer, part=part),
        exclusive=True,
    )
    for part, question in _QUESTIONS.items()
]
