"""Is one configuration better than another?"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..analysis.choices import baselines
from ..analysis.labels import counted, text
from ..analysis.pairing import Pairing
from ..analysis.runs import Results
from ..analysis.significance import LEVEL, fewest_units
from ..content import Output, Plot, ReportTable, Topic
from ..render import layout, scales, style

_MOST_ROWS = 45
_UNPRINTED = "instances|seeds|pairs|p_value"
_DEFAULT = "kmeanspp / greedy / auto"
# For each group: its name, the option that some options are compared with, and that for all the others.
_SIMPLER: dict[str, tuple[str, dict[str, str], str]] = {
    "km": ("KM subroutine", {}, "kmeanspp"),
    "h": ("H subroutine", {"enumerate": "swap", "milp": "swap"}, "greedy"),
    "refine": ("refinement", {"auto": "lloyd", "search": "auto"}, "none"),
}
_VERDICTS: dict[str, dict[str, Any]] = {
    "lower cost": {"marker": "<", "color": style.colour("kmeanspp")},
    "higher cost": {"marker": ">", "color": style.colour("hsu")},
    "no clear difference": {"marker": "o", "color": style.INK},
    "all ties": {"marker": "s", "color": style.INK},
    "too few instances": {"marker": "o", "color": style.GREY, "fillstyle": "none"},
}
_REMARK = {
    "ha": "center",
    "va": "center",
    "fontsize": "small",
    "color": style.GREY,
    "backgroundcolor": "white",
}
_RATIOS = (
    "A ratio below 1 is a lower cost or a shorter time. Pairs with an unfinished run are left out, and times "
    "are paired only on one machine."
)
_SETS = " Rows rest on different instances, so they are ranked only within each instance set."


def _answer(results: Results) -> Iterator[Output]:
    # A method that ignores the capacity solves another problem.
    runs = results.runs[~results.runs["ignores_capacity"] & (results.runs["status"] != "skipped")]
    if runs.empty:
        return
    against = baselines(runs, results.choices.baseline)
    comparisons = [(name, baseline) for name, baseline in against.items() if name != baseline]
    if not comparisons:
        return
    pairing = Pairing(runs, comparisons)
    rows = pairing.across_instances()
    baseline, hidden = _named(rows), "baseline" * (rows["baseline"].nunique() == 1)
    caption = f"Each configuration against {baseline}. {_method(rows, runs)}"
    yield ReportTable("paired", caption, rows, hidden, _UNPRINTED)
    if rows["cost_ratio"].notna().any():
        caption = (
            f"Cost and time of each configuration over those of {baseline}, from the table paired. Bars are "
            "95% intervals across instances, and the mark is the verdict of the corrected test."
        )
        caption += f" The first {_MOST_ROWS} are drawn." * (len(rows) > _MOST_ROWS)
        yield Plot("paired", caption, rows, _draw)
    if not (each := pairing.by_instance()).empty:
        caption = (
            f"Each configuration against {baseline} on each instance. Here the seeds are the evidence, so a "
            "verdict holds for that instance alone. The columns are as in the table paired. "
            f"{_power(each, 'seeds')}"
        )
        yield ReportTable("paired_by_instance", caption, each, hidden, _UNPRINTED)
    yield from _versions(runs)


def against_default(runs: pd.DataFrame, name: str) -> Iterator[ReportTable]:
    """A paired table of that name, if the default solver is among the runs."""
    runs = runs[~runs["ignores_capacity"] & (runs["status"] != "skipped")]
    labels = sorted(set(runs["configuration"]))
    defaults = set(runs["configuration"][runs["settings"] == _DEFAULT])
    if len(defaults) == 1 and len(labels) > 1:
        (default,) = defaults
        rows = Pairing(runs, [(label, default) for label in labels if label != default]).across_instances()
        caption = f"Each configuration against the default solver, {_DEFAULT}. {_method(rows, runs)}"
        yield ReportTable(name, caption, rows, "baseline", _UNPRINTED)


def against_control(runs: pd.DataFrame, name: str) -> Iterator[ReportTable]:
    """Each configuration of Algorithm 1 against the control that has its refinement and its budget."""
    runs = runs[runs["status"] != "skipped"]
    each = runs.drop_duplicates("configuration").sort_values("configuration")
    alike = each["refine_label"] + each[["budget", "time_limit"]].map(text).sum(axis=1)
    is_control = each["method"] == "kmeanspp_refine"
    controls = dict(zip(alike[is_control], each["configuration"][is_control], strict=True))
    ours = each["method"].isin(["algorithm1", "paper"]) & alike.isin(controls)
    if steps := list(zip(each["configuration"][ours], alike[ours].map(controls), strict=True)):
        rows = Pairing(runs, steps).across_instances()
        caption = (
            "Each pair of subroutines against the control that has neither, with the same refinement and "
            f"budget. {_method(rows, runs)}"
        )
        yield ReportTable(name, caption, rows, "baseline", _UNPRINTED)


def one_choice_apart(runs: pd.DataFrame) -> Iterator[ReportTable]:
    """For each group of options, a table of the configurations that differ only in that group."""
    runs = runs[(runs["method"] == "algorithm1") & (runs["status"] != "skipped")]
    columns = [f"{group}_label" for group in (*_SIMPLER, "method")]
    labels = {tuple(own): label for *own, label in runs[[*columns, "configuration"]].drop_duplicates().values}
    for place, (group, (name, simpler, usual)) in enumerate(_SIMPLER.items()):
        simpler = _nearest_in_sites(runs, usual) if group == "km" else simpler
        others = {
            label: labels.get((*own[:place], simpler.get(own[place], usual), *own[place + 1 :]))
            for own, label in sorted(labels.items())
        }
        if steps := [(label, other) for label, other in others.items() if other not in (None, label)]:
            rows = Pairing(runs, [(label, str(other)) for label, other in steps]).across_instances()
            caption = f"Each {name} against a simpler one, with all else the same. {_method(rows, runs)}"
            yield ReportTable(f"paired_{group}", caption, rows, unprinted=_UNPRINTED, keys=("baseline",))


def _nearest_in_sites(runs: pd.DataFrame, usual: str) -> dict[str, str]:
    """For each KM label, that of the usual subroutine with the most alike number of sites."""
    sites = (runs["m"] / runs["k"]).astype(float).groupby(runs["km_label"]).median().fillna(0)
    usuals = sites[sites.index.isin(runs["km_label"][runs["km"] == usual])]
    return {str(label): str((usuals - own).abs().idxmin()) for label, own in sites.items() if len(usuals)}


def _named(rows: pd.DataFrame) -> str:
    names = sorted(set(rows["baseline"]))
    return names[0] if len(names) == 1 else re.sub(r" budget=\S+", "", names[0]) + " under the same budget"


def _versions(runs: pd.DataFrame) -> Iterator[Output]:
    edited = runs.dropna(subset="code_version")
    edited = edited.sort_values("code_version", key=lambda numbers: numbers.map(_in_order), kind="stable")
    steps = [
        (newer, older)
        for _, own in edited.groupby(["source", "settings"])
        for older, newer in pairwise(own["configuration"].unique())
    ]
    if steps:
        rows = Pairing(runs, steps).across_instances()
        caption = f"Each version of a configuration against the one before it. {_method(rows, edited)}"
        yield ReportTable("paired_versions", caption, rows, unprinted=_UNPRINTED)


def _in_order(numbers: str) -> tuple[int, ...]:
    return tuple(map(int, numbers.split("+")))


def _method(rows: pd.DataFrame, runs: pd.DataFrame) -> str:
    instances, points = runs["instance_id"].nunique(), runs["data"][runs["instance_id"].notna()].nunique()
    related = (
        f" The {instances} instances rest on {counted(points, 'set')} of points, so they say less "
        "about other data than their number suggests."
    )
    return (
        "Runs are paired by instance and seed, and the seeds of each instance are averaged: only the "
        "instances count as evidence. The cost ratio is their geometric mean, with a Student t interval "
        "for each row alone. Wins, ties and losses count instances, and p is from Wilcoxon's signed-rank "
        f"test. {_power(rows, 'instances')} {_RATIOS}{_SETS * ('instance_set' in rows)}"
        f"{related * (points < instances)}"
    )


def _power(rows: pd.DataFrame, unit: str) -> str:
    tests = max(1, int(rows["p_corrected"].count()))
    return (
        f"The verdict is at the {LEVEL:.0%} level, after Holm's correction for {counted(tests, 'test')}: "
        f"fewer than {fewest_units(tests)} {unit} are too few to conclude anything."
    )


def _draw(rows: pd.DataFrame) -> Figure:
    rows = rows.dropna(subset="cost_ratio").head(_MOST_ROWS)
    rows = rows.assign(place=np.arange(len(rows)))
    names, each = layout.row_names(
        [f"{name} ({count})" for name, count in rows[["configuration", "instances"]].values]
    )
    figure, (cost, time) = layout.beside([5, 3], 1.1 + each * len(rows))
    keys = []
    for verdict, look in _VERDICTS.items():
        if not (own := rows[rows["verdict"] == verdict]).empty:
            cost.hlines(own["place"], own["cost_ratio_low"], own["cost_ratio_high"], look["color"], lw=0.9)
            cost.plot(own["cost_ratio"], own["place"], linestyle="", **look)
            keys.append(layout.key(verdict, **look))
    time.plot(rows["time_ratio"], rows["place"], "D", color=style.INK, markersize=3)
    for place in rows["place"][rows["time_ratio"].isna() & rows["note"].str.contains("machines")]:
        time.text(0.5, place, "different machines", _REMARK, transform=time.get_yaxis_transform())
    for ax in (cost, time):
        ax.axvline(1, color=style.INK, linewidth=0.6)
    # An interval from two instances can be so wide that it would squeeze all the estimates into one spot.
    reach = max(1.5 * (rows["cost_ratio"] - 1).abs().max(), 1e-3)
    ends = rows[["cost_ratio", "cost_ratio_low", "cost_ratio_high"]].clip(1 - reach, 1 + reach)
    least = max(reach / 30, 2e-4)
    low, high = min(ends.min().min(), 1 - least), max(ends.max().max(), 1 + least)
    cost.set_xlim(low - 0.05 * (high - low), high + 0.05 * (high - low))
    left, right = cost.get_xlim()
    below, above = (
        rows["place"][rows["cost_ratio_low"] < left],
        rows["place"][rows["cost_ratio_high"] > right],
    )
    for edge, places, marker in ((left, below, "3"), (right, above, "4")):
        cost.plot(
            [edge] * len(places),
            places,
            marker,
            color=style.INK,
            markersize=8,
            clip_on=False,
            in_layout=False,
        )
    if len(below) or len(above):
        keys.append(layout.key("the interval goes on", marker="4", markersize=8))
    scales.even_ticks(cost.xaxis)
    scales.log_axis(time, "x", [1])
    layout.name_rows([cost, time], names, "configuration\n(instances)")
    keys += layout.rule_off([cost, time], rows.get("instance_set"))
    cost.set_xlabel("cost / baseline's")
    time.set_xlabel("time / baseline's")
    interval = layout.key("95% interval", linestyle="-", linewidth=0.9)
    baseline = layout.key(f"baseline: {_named(rows)}")
    layout.legend(figure, [*keys, *[interval] * bool(rows["cost_ratio_low"].notna().any()), baseline])
    return figure


TOPIC = Topic(
    question="Is one configuration better than another?",
    parts=("pairs", "comparison"),
    outputs=("paired", "paired_by_instance", "paired_versions"),
    of_sweeps=("figures/paired", "tables/paired_by_instance"),
    needs="two configurations on the same instances and seeds",
    answer=_answer,
)
