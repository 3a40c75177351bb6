"""How good is the answer after a given time?"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hckm.typing import FloatArray

from ...records.frame import LATE
from ..analysis.labels import counted
from ..analysis.runs import Results
from ..analysis.significance import TIE
from ..analysis.statistics import (
    ENDS,
    MOST_CURVES,
    certified_factor,
    common_instances,
    median_factor,
    solvable,
)
from ..content import Output, Plot, Topic
from ..render import layout, scales
from ..render.curves import curve_looks, curves_note, draw_shares, drawn_configurations

_MOST_PANELS, _MOST_TARGETS = 6, 3
_EARLIEST = 1e-6  # seconds: a logarithmic axis has no 0
_CURVE = ["configuration", "subroutine", "h"]
_NEEDED = ["status", "history", "wall_seconds", "cost", "best_known", "ratio_best_known"]
_MEASURES = {"ratio_best_known": "of the best known cost", "ratio_certified": "of the optimum, proved"}


def _answer(results: Results) -> Iterator[Output]:
    runs = solvable(results.runs[results.runs["status"] != "skipped"])
    if runs.empty:
        return
    # Where a figure cannot hold every configuration, those with a budget have the most to show.
    budgeted, crowded = runs[runs["budget"].notna()], runs["configuration"].nunique() > MOST_CURVES
    if crowded and budgeted["configuration"].nunique() > 1 and runs["source"].nunique() == 1:
        runs = budgeted
    common = common_instances(runs)
    names = drawn_configurations(common)
    yield _anytime(runs, common, names)
    rows = _shares(common, results.choices.targets)
    caption = (
        f"The share of the {common['problem'].nunique()} instances that these configurations have in common "
        "on which each is within a target ratio by a given time. An instance counts by the share of its "
        "seeds, and an unfinished run never counts. Against the best known cost the true share is no "
        f"higher, and against a proved bound it is no lower.{curves_note(names, runs)}"
    )
    yield Plot("time_to_target", caption, rows, partial(_draw_targets, names=names))


def _improvements(run: Any) -> tuple[FloatArray, FloatArray]:
    """When a run improved, and to what ratio over the best known cost."""
    if pd.isna(run.ratio_best_known) and run.status != LATE:
        return np.empty(0), np.empty(0)
    history = (
        run.history if isinstance(run.history, tuple) and run.history else [(run.wall_seconds, run.cost)]
    )
    seconds, costs = np.array([*history, (run.wall_seconds, history[-1][1])], dtype=float).T
    order = np.argsort(seconds, kind="stable")
    costs = np.minimum.accumulate(costs[order])
    ratios = costs / run.best_known if run.best_known > 0 else np.where(costs > 0, np.inf, 1.0)
    return np.maximum(seconds[order], _EARLIEST), ratios


def _anytime(runs: pd.DataFrame, common: pd.DataFrame, names: list[str]) -> Plot:
    curves = runs.groupby(["problem", *_CURVE], dropna=False)[_NEEDED]
    rows = curves.apply(_over_time).droplevel(-1).reset_index()
    factors = rows["problem"].map(certified_factor(runs))
    rows["ratio_certified_median"] = rows["ratio_best_known_median"] * factors
    # The instances that take longest have the most to show.
    drawn = runs[runs["configuration"].isin(names)]
    drawn = drawn.assign(common=drawn["problem"].isin(common["problem"]))
    order = drawn.groupby("problem").agg(common=("common", "any"), seconds=("seconds", "median"))
    problems = sorted(order.sort_values(["common", "seconds"], ascending=False).index[:_MOST_PANELS])
    caption = (
        "The best cost so far against time: the median over the seeds, in a band that spans them. A curve "
        "starts when most seeds have an answer, and its last mark is where the last of them ended. "
        f"{scales.BOTH_ENDS}{curves_note(names, runs)}"
    )
    if (count := rows["problem"].nunique()) > len(problems):
        caption += f" Of {count} instances, {len(problems)} that take longest are drawn; the CSV has all."
    return Plot("anytime", caption, rows, partial(_draw_anytime, names=names, problems=problems))


def _over_time(runs: pd.DataFrame) -> pd.DataFrame:
    """The steps of the median, least and greatest ratio. A run that has no answer yet has an infinite one."""
    steps = [_improvements(run) for run in runs.itertuples()]
    times = np.unique(np.concatenate([seconds for seconds, _ in steps]))
    ratios = np.array(
        [np.r_[np.inf, own][np.searchsorted(seconds, times, "right")] for seconds, own in steps]
    )
    ends = np.array([np.median(ratios, axis=0), ratios.min(axis=0), ratios.max(axis=0)])
    changed = (ends != np.c_[np.full(3, np.nan), ends][:, :-1]).any(axis=0)
    changed[-1:] = True
    columns = {f"ratio_best_known_{end}": own[changed] for end, own in zip(ENDS, ends, strict=True)}
    return pd.DataFrame({"runs": len(runs), "seconds": times[changed], **columns})


def _draw_anytime(rows: pd.DataFrame, names: Sequence[str], problems: Sequence[str]) -> Figure:
    rows = rows[rows["configuration"].isin(names)].replace(np.inf, np.nan)
    figure, axes = layout.panels(len(problems), layout.fitting(2, 3.0), 2.3 if len(problems) > 1 else 3.2)
    looks: dict[str, Any] = curve_looks(rows)
    for ax, problem in zip(axes, problems, strict=True):
        own = rows[rows["problem"] == problem]
        last = own["seconds"].max()
        for name, curve in own.dropna(subset="ratio_best_known_median").groupby("configuration"):
            look, (median, low, high) = looks[str(name)], (curve[f"ratio_best_known_{end}"] for end in ENDS)
            ax.fill_between(curve["seconds"], low, high, step="post", color=look["color"], alpha=0.12, lw=0)
            ax.step(curve["seconds"], median, where="post", **look | {"marker": ""})
            ax.plot([curve["seconds"].iloc[-1], last], [median.iloc[-1]] * 2, color=look["color"], lw=0.4)
            ends = sorted({0, len(curve) - 1})
            ax.plot(curve["seconds"].iloc[ends], median.iloc[ends], **look | {"linestyle": ""})
        scales.time_axis(ax, "x")
        scales.ratio_axis(ax, "y", [*own["ratio_best_known_median"], *own["ratio_best_known_max"]])
        scales.both_ends(ax, median_factor(own).median())
        layout.title(ax, problem)
        ax.set_xlabel("wall time (s)")
    layout.legend(figure, [layout.key(name, **look) for name, look in looks.items()])
    return figure


def _shares(runs: pd.DataFrame, targets: Sequence[float]) -> pd.DataFrame:
    """The steps of each configuration's share, for each target and each end of the ratio's interval."""
    instances, factors = runs["problem"].nunique(), certified_factor(runs)
    weights = 1 / (instances * runs.groupby(["problem", "configuration"])["seed"].transform("size"))
    rows = []
    run: Any
    for run, weight in zip(runs[["problem", *_CURVE, *_NEEDED]].itertuples(), weights, strict=True):
        seconds, ratios = _improvements(run)
        for end, factor in zip(_MEASURES, (1, factors[run.problem]), strict=True):
            for target in targets:
                reached = seconds[ratios * factor <= target * (1 + TIE)]
                # A run that misses the target adds nothing, but keeps its configuration in the figure.
                step = (reached[0], weight) if len(reached) else (np.inf, 0.0)
                rows.append((end, target, run.configuration, run.subroutine, run.h, *step))
    curve = ["measure", "target", *_CURVE]
    steps = pd.DataFrame(rows, columns=[*curve, "seconds", "share"])
    steps["seconds"] = steps["seconds"].replace(np.inf, max(runs["wall_seconds"].max(), _EARLIEST))
    steps = steps.groupby([*curve, "seconds"], dropna=False)["share"].sum().reset_index()
    steps["share"] = steps.groupby(curve[:3])["share"].cumsum()
    return steps.assign(instances=instances)


def _draw_targets(rows: pd.DataFrame, names: Sequence[str]) -> Figure:
    rows = rows[rows["configuration"].isin(names)]
    lower, upper = (rows[rows["measure"] == end][["seconds", "share"]].to_numpy() for end in _MEASURES)
    if not upper[:, 1].any() or np.array_equal(lower, upper):
        rows = rows[rows["measure"] == "ratio_best_known"]
    groups, looks = rows.groupby(["measure", "target"]), curve_looks(rows)
    columns = layout.fitting(min(_MOST_TARGETS, rows["target"].nunique()))
    figure, axes = layout.panels(len(groups), columns, 2.2, sharey=True)
    for ax, (_, own) in zip(axes, groups, strict=True):
        scales.time_axis(ax, "x", including=rows["seconds"])
        draw_shares(ax, own, "seconds", looks)
        first = own.iloc[0]
        layout.title(ax, f"within {100 * (first['target'] - 1):.6g}%\n{_MEASURES[first['measure']]}")
        ax.set_xlabel("wall time (s)")
    for ax in axes[::columns]:
        ax.set_ylabel(f"share of {counted(rows['instances'].iloc[0], 'instance')}")
    layout.legend(figure, [layout.key(name, **look) for name, look in looks.items()])
    return figure


TOPIC = Topic(
    question="How good is the answer after a given time?",
    parts=("pairs", "comparison"),
    outputs=("anytime", "time_to_target"),
    of_sweeps=("figures/anytime", "figures/time_to_target"),
    needs="a finished run, best with budget=SECONDS",
    answer=_answer,
    wall_only=True,
)
