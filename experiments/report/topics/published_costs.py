"""Does it reach the published costs?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..analysis.published import MEDIANS, ROUNDED, VERDICTS, against_published
from ..analysis.runs import Results
from ..analysis.statistics import geometric_mean, spread
from ..content import Output, Plot, ReportTable, Topic
from ..render import layout, style

_BENCHMARKS = {"balanced_": "balanced k-means", MEDIANS: "capacitated p-median, as of 2015"}
_SOLVERS = {"auto": "the default", "search": "the search"}
_COLOURS = dict(zip(VERDICTS, (style.PALETTE[0], style.PALETTE[6], style.PALETTE[4]), strict=True))


def _answer(results: Results) -> Iterator[Output]:
    runs = results.finished
    usual = (runs["method"] == "algorithm1") & (runs["km"] == "kmeanspp") & (runs["h"] == "greedy")
    runs = runs[usual & runs["refine"].isin(list(_SOLVERS)) & (runs["published_cost"] > 0)]
    if (runs := runs[runs["instance"].str.startswith(tuple(_BENCHMARKS))]).empty:
        return
    facts = ["n", "k", "instance", "published_cost", "published_seconds", "best_known", "best_bound"]
    each = spread(runs, [*facts, "refine", "configuration"], cost="cost", seconds="seconds")
    rows = pd.concat(
        (_counts(own, name) for prefix, name in _BENCHMARKS.items() if len(own := _of(each, prefix))),
        ignore_index=True,
    )
    caption = (
        "The instances on which a cost is lower than the published one, equal to it or higher, and the "
        f"geometric mean of its ratio to it. {ROUNDED} The best that hckm has found may come from "
        "any search or proof."
    )
    yield Plot("published_costs", caption, rows, _draw, timed=False)
    yield ReportTable("published_costs", caption, rows, keys=("solution",))
    if not (own := _of(each, MEDIANS)).empty:
        yield _medians(own)


def _of(each: pd.DataFrame, prefix: str) -> pd.DataFrame:
    return each[each["instance"].str.startswith(prefix)]


def _counts(each: pd.DataFrame, benchmark: str) -> pd.DataFrame:
    sources = []
    for (refine, configuration), own in each.groupby(["refine", "configuration"]):
        solver = _SOLVERS[str(refine)]
        sources.append((f"{solver}, median seed", configuration, own, "cost_median"))
        sources += [(f"{solver}, best seed", configuration, own, "cost_min")] * (refine == "search")
    sources.append(("the best that hckm has found", "", each.drop_duplicates("instance"), "best_known"))
    return pd.DataFrame(
        {"benchmark": benchmark, "solution": name, "configuration": configuration, "instances": len(own)}
        | {verdict: (against_published(own, cost) == verdict).sum() for verdict in VERDICTS}
        | {"published_ratio": geometric_mean(own[cost] / own["published_cost"])}
        | {"seconds_median": own["seconds_median"].median() if cost == "cost_median" else np.nan}
        for name, configuration, own, cost in sources
    )


def _medians(each: pd.DataFrame) -> ReportTable:
    rows = each.assign(
        problem=each["instance"].str.removeprefix(MEDIANS),
        **{
            f"published_ratio_{end}": each[f"cost_{end}"] / each["published_cost"]
            for end in ("median", "min")
        },
        best_known_against_published=against_published(each, "best_known"),
        **{"certified_gap_%": (100 * (each["best_known"] / each["best_bound"] - 1)).round(7)},
    )
    columns = ["problem", "configuration", "n", "k", "published_cost", "published_ratio_median"]
    columns += ["published_ratio_min", "seconds_median", "published_seconds", "best_known"]
    caption = (
        "The p-median instances against the costs that were published in 2015, over the seeds. The certified "
        "gap is that of the best known cost. The published times are from another machine."
    )
    shown = rows[[*columns, "best_known_against_published", "certified_gap_%"]]
    return ReportTable("medians", caption, shown, unprinted="n|k|best_known")


def _draw(rows: pd.DataFrame) -> Figure:
    groups = rows.groupby("benchmark", sort=False)
    figure, axes = layout.panels(len(groups), 1, 0.65 + 0.22 * groups.size().max())
    for ax, (benchmark, own) in zip(axes, groups, strict=True):
        left = np.zeros(len(own))
        for verdict, colour in _COLOURS.items():
            bars = ax.barh(range(len(own)), own[verdict], 0.75, left, color=colour)
            ink = "white" if verdict == "lower" else style.INK
            ax.bar_label(bars, [str(count or "") for count in own[verdict]], label_type="center", color=ink)
            left += own[verdict].to_numpy()
        for place, ratio in enumerate(own["published_ratio"]):
            ax.text(
                1.01, place, f"× {ratio:.4f}", transform=ax.get_yaxis_transform(), va="center", size="small"
            )
        layout.name_rows([ax], list(own["solution"]), "")
        layout.title(ax, f"{benchmark}, {own['instances'].max()} instances")
        ax.set(xlim=(0, own["instances"].max()), xlabel="instances" * (ax is axes[-1]))
        ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        ax.grid(False)
    names = {"lower": "below the published cost", "equal": "equal to it", "higher": "above it"}
    layout.legend(
        figure, [layout.key(names[name], color=own, ls="-", lw=5) for name, own in _COLOURS.items()]
    )
    layout.footnote(figure, f"On the right is the mean ratio to the published cost. {ROUNDED}", style.GREY)
    return figure


TOPIC = Topic(
    question="Does it reach the published costs?",
    parts=("comparison", "medians"),
    outputs=("published_costs", "medians"),
    needs="the default solver or the search on instance=glob(balanced_*) or glob(medians_*)",
    answer=_answer,
)
