"""How loose is 69 + ε?"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...references.ratio import OPTIMAL_GAP
from ..analysis.labels import counted
from ..analysis.runs import WORST_CASES, Results
from ..analysis.statistics import spread
from ..analysis.unrefined import bounds, of_the_paper, unrefined
from ..content import Output, Plot, ReportTable, Topic
from ..render import layout, scales, style

_MOST_ROWS = 24
_INEQUALITIES = {
    "lemma1": "Lemma 1 (an equality)",
    "lemma3": "Lemma 3",
    "lemma4": "Lemma 4",
    "lemma5_lower": "Lemma 5, lower",
    "lemma5_upper": "Lemma 5, upper",
    "lemma6": "Lemma 6",
    "lemma7": "Lemma 7: the paper's bound",
    "step1": "Step 1",
    "step2": "Step 2",
    "sharper": "The sharper bound",
}
_AT_ONE = "The bounds hold where λ₁ = λ₂ = 1, and grow with both."
_PARTITION = "The theorems bound the partition ratio, taken before the centres move to their centroids."
_QUANTILES = {"min": 0, "q25": 0.25, "median": 0.5, "q75": 0.75, "max": 1}


def _answer(results: Results) -> Iterator[Output]:
    runs = unrefined(of_the_paper(results.runs))
    # Threads never change a cost, and nothing here is timed.
    runs = runs.assign(configuration=runs["configuration"].str.replace(r" threads=\d+", "", regex=True))
    exact = runs[~runs["worst_case"] & (runs["best_kind"] == "optimum") & (runs["best_known"] > 0)]
    worst = _worst_cases(runs[runs["worst_case"] & runs["ok"]], results)
    ratios = spread(
        exact, ["configuration", "km"], ratio="ratio_best_known", partition_ratio="partition_ratio"
    )
    if exact["ok"].any() or not worst.empty:
        yield Plot(
            "exact_ratios",
            "Cost over the optimum before any refinement: the median and range over instances and seeds, and "
            f"the worst cases. {_AT_ONE}",
            _ratio_rows(ratios, worst),
            _draw_ratios,
            timed=False,
        )
    if exact["ok"].any():
        caption = f"Exact ratios before any refinement, over instances and seeds. {_PARTITION}"
        yield ReportTable("exact_ratios", caption, ratios.drop(columns="km"), timed=False)
    if not worst.empty:
        caption = (
            "The worst cases, with both bounds at the upper ends of the measured factors. The true ratio "
            "lies between the ratio and the certified one, which is at most the sharper bound. The mean is "
            "that of the searched stage's ratio over other seeds."
        )
        yield ReportTable(
            "worst_cases",
            caption,
            worst.drop(columns="km"),
            "λ.",
            "configuration|d|size_max|reference_kind",
            timed=False,
        )
    yield from _proved(runs[~runs["worst_case"] & (runs["best_kind"] != "optimum")], worst)
    yield from _slack(runs[runs["ok"]])


def _proved(runs: pd.DataFrame, worst: pd.DataFrame) -> Iterator[Output]:
    """The ratios on instances beyond the exact methods, whose best known cost is proved all the same."""
    runs = runs[(runs["best_known"] <= (1 + OPTIMAL_GAP) * runs["best_bound"]) & (runs["best_known"] > 0)]
    if not runs["ok"].any():
        return
    values = {"ratio": "ratio_best_known", "partition_ratio": "partition_ratio"}
    rows = spread(runs, ["configuration"], **values)
    rows.insert(1, "instances", rows["configuration"].map(runs.groupby("configuration")["problem"].nunique()))
    caption = "Cost over the optimum before any refinement, where that is proved to within 0.01%"
    yield ReportTable(
        "proved_ratios", f"{caption}, over instances and seeds. {_PARTITION}", rows, timed=False
    )
    own = runs[runs["method"] == "paper"] if (runs["ok"] & (runs["method"] == "paper")).any() else runs
    each = spread(own, ["n", "k", "problem"], **values).dropna(subset="ratio_median")
    each = each.assign(of=", ".join(sorted(set(own["method"]))), worst_known=worst["ratio"].max())
    caption += f": the median and range of the runs on each instance. {_AT_ONE}"
    yield Plot("proved_ratios", caption, each, _draw_proved, timed=False)


def _draw_proved(rows: pd.DataFrame) -> Figure:
    figure, (ax,) = layout.panels(1, 1, 3.0)
    colour, (of, worst) = style.colour("kmeanspp"), rows[["of", "worst_known"]].iloc[0]
    ax.vlines(rows["n"], rows["ratio_min"], rows["ratio_max"], color=colour, linewidth=0.8)
    ax.plot(rows["n"], rows["ratio_median"], "o", color=colour, mfc="none")
    greatest = rows["ratio_max"].max()
    name = "the paper's configuration" if of == "paper" else "Algorithm 1"
    instances = f"{counted(len(rows), 'instance')} with k ≤ {rows['k'].max():.0f}"
    built = f"; a construction reaches {worst:.2f}" * bool(worst > 1)
    lines = [
        (69, "the paper's bound, 69", style.INK, "-"),
        (18, "the sharper bound, 18", style.INK, "-."),
        (9, f"the sharper bound with recentred sites, 9{built}", style.INK, "--"),
        (greatest, f"{name} on {instances}: at most {greatest:.2f}", colour, ":"),
    ]
    for height, label, ink, dashes in lines:
        ax.axhline(height, color=ink, linestyle=dashes, linewidth=0.8)
        above: dict[str, Any] = {"xycoords": ax.get_yaxis_transform(), "textcoords": "offset points"}
        ax.annotate(label, (0.01, height), (0, 3), color=ink, **above)
    scales.log_axis(ax, "x")
    scales.log_axis(ax, "y", [1, 1.3 * max(69, greatest)], kind=scales.RATIO, ticks=[1, 2, 4, 9, 18, 69])
    ax.set(xlabel="points, n", ylabel="cost / optimum")
    layout.footnote(figure, f"Each optimum is proved to within 0.01%. {_AT_ONE}", style.GREY)
    return figure


def _worst_cases(runs: pd.DataFrame, results: Results) -> pd.DataFrame:
    def stored(instance: str, field: str) -> Any:
        name = f"{Path(instance).name}.json"
        return (results.side_file(Path(WORST_CASES, name)) or results.side_file(name) or {}).get(field)

    columns = {name: name for name in ("instance", "configuration", "km", "n", "d", "k", "size_max")}
    columns |= {"best_kind": "reference_kind", "ratio_best_known": "ratio"}
    columns |= {name: name for name in ("partition_ratio", "ratio_certified")}
    for number, name in ((1, "λ₁"), (2, "λ₂")):
        columns |= {f"audit.lambda{number}{end}": name + end for end in ("_low", "_high")}
        columns |= {f"audit.lambda{number}.measured": name}
    rows = runs[list(columns)].rename(columns=columns).join(bounds(runs))
    return rows.assign(
        ratio_certified=np.fmin(rows["ratio_certified"], rows["sharper_bound"]),
        searched_stage=[stored(name, "stage") for name in runs["instance"]],
        mean_ratio=np.array([stored(name, "mean_ratio") for name in runs["instance"]], dtype=float),
    )


def _ratio_rows(ratios: pd.DataFrame, worst: pd.DataFrame) -> pd.DataFrame:
    single = {f"{name}_{end}": worst[name] for name in ("ratio", "partition_ratio") for end in _QUANTILES}
    cases = pd.DataFrame(single).assign(configuration=worst["instance"], km=worst["km"], runs=1, ok=1)
    cases = cases.reindex(columns=ratios.columns).assign(reference_kind=worst["reference_kind"])
    groups = [ratios.assign(reference_kind="optimum", worst_case=False), cases.assign(worst_case=True)]
    return pd.concat([group for group in groups if not group.empty], ignore_index=True)


def _draw_ratios(rows: pd.DataFrame) -> Figure:
    rows = rows.dropna(subset="ratio_max").nlargest(_MOST_ROWS, "ratio_max").sort_index()
    marks = np.where(rows["reference_kind"] == "optimum", "", " (over best known)")
    names, each = layout.row_names(list(rows["configuration"] + marks))
    figure, (ax,) = layout.panels(1, 1, 0.9 + max(each, 0.24) * len(rows))
    for place, row in enumerate(rows.to_dict("records")):
        for name, shift, fill in (("ratio", -0.16, "full"), ("partition_ratio", 0.16, "none")):
            look: dict[str, Any] = {"color": style.colour(row["km"]), "fillstyle": fill}
            if not row["worst_case"]:
                ax.plot([row[f"{name}_min"], row[f"{name}_max"]], [place + shift] * 2, "-|", lw=0.8, **look)
            ax.plot(row[f"{name}_median"], place + shift, "D" if row["worst_case"] else "o", **look)
    lines = {
        "sharper bound, 9": (9, "--"),
        "without recentring, 18": (18, ":"),
        "paper's bound, 69": (69, "-"),
    }
    for bound, dashes in lines.values():
        ax.axvline(bound, color=style.INK, linestyle=dashes, linewidth=0.8)
    ticks = [1, 2, 3, 5, 9, 18, 69] if rows["partition_ratio_max"].max() < 100 else []
    scales.log_axis(ax, "x", [1, 69], kind=scales.RATIO, ticks=ticks)
    layout.name_rows([ax], names, "KM / H, or worst case")
    ax.set_xlabel("cost / optimum")
    keys = [
        layout.key("after the centre update", marker="o"),
        layout.key("before it", marker="o", fillstyle="none"),
        *([layout.key("worst case", marker="D")] if rows["worst_case"].any() else []),
        *(layout.key(label, linestyle=dashes, linewidth=0.8) for label, (_, dashes) in lines.items()),
    ]
    layout.legend(figure, keys)
    return figure


def _slack(runs: pd.DataFrame) -> Iterator[Output]:
    rows = []
    for name, label in _INEQUALITIES.items():
        left, right = (f"audit.inequalities.{name}.{side}" for side in ("left", "right"))
        if left in runs:
            shares = (runs[left] / runs[right].where(runs[right] > 0)).dropna()
            for partition, own in shares.groupby(runs["audit.compared_with"]):
                quantiles = {end: own.quantile(share) for end, share in _QUANTILES.items()}
                rows.append({"compared_with": partition, "inequality": label, "runs": len(own), **quantiles})
    if rows:
        table = pd.DataFrame(rows).sort_values("compared_with", kind="stable")
        caption = (
            "The left side of each inequality over its right: 1 is tight. Where the optimal partition is "
            "out of reach, the run's own solution takes its place, and those runs are kept apart."
        )
        yield Plot("lemma_slack", caption, table, _draw_slack, timed=False)
        yield ReportTable("lemma_slack", caption, table, timed=False)


def _draw_slack(rows: pd.DataFrame) -> Figure:
    names = [label for label in _INEQUALITIES.values() if label in set(rows["inequality"])]
    groups = rows.groupby("compared_with")
    figure, axes = layout.panels(
        len(groups), columns := layout.fitting(2, 2.5), 0.8 + 0.2 * len(names), sharey=True
    )
    for ax, (partition, own) in zip(axes, groups, strict=True):
        places = [names.index(name) for name in own["inequality"]]
        ax.hlines(places, own["min"], own["max"], color=style.GREY, linewidth=0.8)
        ax.hlines(places, own["q25"], own["q75"], color=style.PALE, linewidth=6)
        ax.plot(own["median"], places, "o", color=style.INK)
        ax.plot(own["max"], places, "|", color=style.INK, markersize=7)
        ax.set(xlabel="left side / right side", xlim=(-0.02, 1.03))
        layout.title(ax, f"compared with the {partition}\n({own['runs'].max():,} runs)")
    for first in range(0, len(axes), columns):
        layout.name_rows(axes[first : first + columns], names, "inequality")
    keys = [
        layout.key("median", marker="o"),
        layout.key("quartiles", linestyle="-", color=style.PALE, linewidth=6),
        layout.key("range", linestyle="-", color=style.GREY, linewidth=0.8),
        layout.key("tightest run", marker="|", markersize=7),
    ]
    layout.legend(figure, keys)
    return figure


TOPIC = Topic(
    question="How loose is 69 + ε?",
    parts=("looseness", "worst_cases"),
    outputs=("proved_ratios", "exact_ratios", "worst_cases", "lemma_slack"),
    needs="runs of Algorithm 1 with references, best on instance=tiny or line_*, whose optimum is known",
    answer=_answer,
)
