"""How does it compare?"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..analysis.published import MEDIANS, against_published
from ..analysis.runs import Results
from ..analysis.statistics import (
    COUNTS,
    ENDS,
    INTERVAL,
    across_instances,
    common_instances,
    geometric_mean,
    spread,
)
from ..content import SPREADS, Output, Plot, ReportTable, Topic
from ..render import layout, scales, style
from ..render.curves import curve_looks, curves_note, draw_shares, drawn_configurations
from .paired import against_default

_PREFIX = "balanced_"
_FACTS = ["n", "d", "k", "published_cost", "published_seconds"]
_PUBLISHED = "The published costs have three significant figures, and their times are from another machine."

_RENAMED = {f"ratio_{end}": f"published_ratio_{end}" for end in ENDS} | {"total_seconds": "summed_seconds"}
_LINEAR_GAP = 0.01  # percent, below which the axis turns linear, so that 0 has a place
_BAND = "#E2E2E2"


def _answer(results: Results) -> Iterator[Output]:
    runs = results.runs
    yield from _published(runs[(runs["published_cost"] > 0) & ~runs["instance"].str.startswith(MEDIANS)])
    feasible = runs[
        ~runs["ignores_capacity"]
        & (runs["status"] != "skipped").groupby(runs["configuration"]).transform("any")
    ]
    if not feasible.empty and not (profiles := _profile_rows(common := common_instances(feasible))).empty:
        names = drawn_configurations(common)
        caption = (
            f"Performance profiles on the {profiles['instances'].iloc[0]} instances that these "
            "configurations have in common: the share of runs within a factor of the best known cost, and "
            "of the fastest configuration's median time. An unfinished run is within no "
            f"factor.{curves_note(names, feasible)}"
        )
        yield Plot("performance_profile", caption, profiles, partial(_draw_profiles, names=names))


def _profile_rows(runs: pd.DataFrame) -> pd.DataFrame:
    """Profiles after Dolan and Moré: the ``share`` of a configuration's runs within each ``factor``.

    Every configuration must have been run on every instance. Each instance weighs the same, however many
    seeds it has. Only those count that some run finished, and there are no rows without two of each.
    """
    count = runs["configuration"].nunique()
    runs = runs[runs.groupby("problem")["ok"].transform("any")]
    instances = runs["problem"].nunique()
    if min(count, instances) < 2:
        return pd.DataFrame()
    seconds = runs.groupby(["problem", "configuration"])["seconds"]
    fastest = seconds.transform("median").groupby(runs["problem"]).transform("min")
    factors = {"cost": runs["ratio_best_known"], "time": runs["seconds"] / fastest.where(fastest > 0)}
    shared = runs[["configuration", "subroutine", "h", "method"]].assign(
        share=1 / (instances * seconds.transform("size"))
    )
    steps = pd.concat(
        # An unfinished run adds nothing to the share, but keeps its configuration in the figure.
        shared.assign(
            measure=name,
            factor=factor.clip(lower=1).fillna(1).round(6),
            share=shared["share"] * factor.notna(),
        )
        for name, factor in factors.items()
    )
    curve = ["measure", "configuration", "subroutine", "h", "method"]
    rows = steps.groupby([*curve, "factor"], dropna=False)["share"].sum().reset_index()
    rows["share"] = rows.groupby(curve[:2])["share"].cumsum()
    return rows.assign(instances=instances)


def _draw_profiles(rows: pd.DataFrame, names: Sequence[str]) -> Figure:
    shown = rows[rows["configuration"].isin(names)]
    looks = curve_looks(shown)
    figure, (cost, time) = layout.panels(2, layout.fitting(2), 2.7, sharey=True)
    costs, times = (shown[shown["measure"] == measure] for measure in ("cost", "time"))
    scales.ratio_axis(cost, "x", costs["factor"])
    scales.log_axis(time, "x", including=[1, times["factor"].max()])
    draw_shares(cost, costs, "factor", looks)
    draw_shares(time, times, "factor", looks)
    cost.set(xlabel="cost / best known", ylabel="share of runs within the factor")
    time.set_xlabel("time / fastest")
    layout.legend(figure, [layout.key(name, **look) for name, look in looks.items()])
    return figure


def _published(runs: pd.DataFrame) -> Iterator[Output]:
    if not runs["ok"].any():
        return
    runs = runs.assign(
        problem=runs["instance"].str.removeprefix(_PREFIX), ratio=runs["cost"] / runs["published_cost"]
    )
    facts = runs.groupby("problem").agg(
        {**dict.fromkeys(_FACTS, "first"), "lower_bound": "max", "optimum": "max"}
        | {"instance": "first", "best_known": "min"}
    )
    facts["lower_bound"] = facts.pop("optimum").fillna(facts["lower_bound"])
    by = ["problem", "configuration", "subroutine", "h", "method", "ignores_capacity"]
    each = spread(runs, by, cost="cost", ratio="ratio", seconds="seconds", **INTERVAL).join(
        facts, on="problem"
    )
    each = each.sort_values(["n", "problem"], kind="stable")
    feasible = each[~each["ignores_capacity"]]
    ours = feasible[feasible["method"].isin(["algorithm1", "paper"]) & (feasible["ok"] > 0)]
    if feasible["ok"].any():
        caption = (
            "Cost over the published cost, and time: medians, with whiskers over the seeds. The grey band is "
            f"the rounding of the published cost. The gap is that of the least cost found. {_PUBLISHED}"
        )
        draw = partial(_draw_published, names=drawn_configurations(runs[~runs["ignores_capacity"]]))
        yield Plot("published", caption, feasible.drop(columns=["ignores_capacity", "instance"]), draw)
    if not ours.empty:
        yield _best_configuration(ours)
    yield _summary(runs, each)
    yield from against_default(runs, "published_paired")
    columns = ["problem", "configuration", *COUNTS, *each.filter(regex="^(ratio|seconds)_")]
    caption = (
        "Every method over the seeds. The ratio to the optimum "
        f"lies between that to the best known cost and the certified one. {_PUBLISHED}"
    )
    yield ReportTable("published_by_method", caption, each[columns], SPREADS, renamed=_RENAMED)


def _best_configuration(ours: pd.DataFrame) -> ReportTable:
    """One configuration for all the instances: picking the best for each would flatter it."""
    scores = ours.groupby("configuration").agg(count=("ok", "size"), ratio=("ratio_median", geometric_mean))
    chosen = scores.sort_values(["count", "ratio"], ascending=[False, True], kind="stable").index[0]
    rows = ours[ours["configuration"] == chosen]
    rows = rows.assign(
        against_published=against_published(rows, "cost_min"),
        best_known_against_published=against_published(rows, "best_known"),
        **{"certified_gap_%": _gap(rows["cost_min"], rows["lower_bound"])},
    )
    columns = ["problem", *_FACTS[:4], "cost_min", "cost_median", "cost_max", "against_published"]
    columns += ["lower_bound", "certified_gap_%", "seconds_median", "published_seconds", "runs", "ok"]
    columns += ["best_known", "best_known_against_published"]
    caption = (
        f"The published instances with {chosen}, the configuration of Algorithm 1 with the lowest mean cost. "
        "Its least cost over the seeds is compared with the published one after rounding alike, and is above "
        f"the optimum by at most the certified gap. {_PUBLISHED}"
    )
    return ReportTable(
        "published", caption, rows[columns], unprinted="d|cost_max|lower_bound|runs|ok|best_known.*"
    )


def _summary(runs: pd.DataFrame, each: pd.DataFrame) -> ReportTable:
    counts = each.assign(
        reached_by_median=_reaches(each, "cost_median"),
        reached_by_best=_reaches(each, "cost_min"),
        total_seconds=each["seconds_median"],
    )
    totals = counts.groupby("configuration")[["reached_by_median", "reached_by_best", "total_seconds"]].sum()
    caption = (
        "Each method on the published instances: the geometric mean of cost over the published cost, the "
        "instances on which its median and its best seed reach that cost, and the sum of its median times."
    )
    rows = across_instances(runs, ["configuration"], ratio="ratio", **INTERVAL).join(
        totals, on="configuration"
    )
    return ReportTable(
        "published_summary", caption, rows, SPREADS, "published_ratio_m(?:in|ax)", renamed=_RENAMED
    )


def _reaches(rows: pd.DataFrame, cost: str) -> pd.Series:
    return against_published(rows, cost).isin(["lower", "equal"]) & ~rows["ignores_capacity"]


def _gap(cost: pd.Series, bound: pd.Series) -> pd.Series:
    return 100 * (cost / bound.where(bound > 0) - 1)


def _draw_published(rows: pd.DataFrame, names: Sequence[str]) -> Figure:
    facts = rows.groupby("problem", sort=False).agg(
        {"published_cost": "first", "published_seconds": "first", "lower_bound": "max", "cost_min": "min"}
    )
    places = pd.Series(np.arange(len(facts)), facts.index)
    figure, (cost, time, gap) = layout.beside([3, 2.4, 1.4], 1.0 + 0.3 * len(facts))
    shown = rows[rows["configuration"].isin(names)]
    looks: dict[str, dict] = {name: dict(look, linestyle="") for name, look in curve_looks(shown).items()}
    for rank, (name, look) in enumerate(looks.items()):
        own = shown[shown["configuration"] == name]
        y = own["problem"].map(places) + 0.75 * ((rank + 0.5) / len(looks) - 0.5)
        for ax, value in ((cost, "ratio"), (time, "seconds")):
            ax.hlines(y, own[f"{value}_min"], own[f"{value}_max"], color=look["color"], linewidth=0.5)
            ax.plot(own[f"{value}_median"], y, **look)
        lacking = y[own["ok"] < own["runs"]]
        time.plot([0.98] * len(lacking), lacking, "x", c=look["color"], transform=time.get_yaxis_transform())
    half_step = 0.005 * 10 ** np.floor(np.log10(facts["published_cost"])) / facts["published_cost"]
    cost.barh(places, 2 * half_step, 0.9, 1 - half_step, color=_BAND, zorder=0.6)
    time.plot(facts["published_seconds"], places, "|", color=style.GREY, markersize=12, markeredgewidth=1.5)
    gaps = _gap(facts["cost_min"], facts["lower_bound"])
    gap.plot(gaps, places, "o", color=style.INK, fillstyle="none")
    scales.ratio_axis(cost, "x", [*shown["ratio_min"], *shown["ratio_max"], *(1 - half_step)])
    scales.time_axis(time, "x")
    gap.set_xscale("symlog", linthresh=_LINEAR_GAP, linscale=0.5)
    gap.set_xticks([tick for tick in (0, 0.1, 10, 1000) if tick <= max(3 * gaps.max(), 0.1)], minor=False)
    gap.set_xlim(-0.2 * _LINEAR_GAP, np.fmax(2 * gaps.max(), 0.1))
    gap.xaxis.set_major_formatter("{x:g}")
    for ax, label in (
        (cost, "cost / published cost"),
        (time, "time (s)"),
        (gap, f"certified gap (%),\nlog above {_LINEAR_GAP}"),
    ):
        ax.set_xlabel(label)
        layout.lanes(ax, len(facts))
    layout.name_rows([cost, time, gap], layout.row_names(list(facts.index), 0.25)[0], "instance, by size")
    keys = [layout.key(name, **look) for name, look in looks.items()]
    keys.append(layout.key("published time", marker="|", color=style.GREY, markersize=8, markeredgewidth=1.5))
    keys.append(layout.key("rounds to the published cost", marker="s", color=_BAND, markersize=8))
    unfinished = [layout.key("some runs unfinished", marker="x")] * bool((shown["ok"] < shown["runs"]).any())
    layout.legend(figure, [*keys, *unfinished])
    return figure


TOPIC = Topic(
    question="How does it compare?",
    parts=("comparison",),
    outputs=(
        "published",
        "published_summary",
        "published_paired",
        "published_by_method",
        "performance_profile",
    ),
    needs="instance=glob(balanced_*), or two configurations on the same two instances",
    answer=_answer,
)
