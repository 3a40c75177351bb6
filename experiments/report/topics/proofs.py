"""How does the exact solver compare?"""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ...references.ratio import OPTIMAL_GAP
from ..analysis.runs import Results
from ..content import Output, Plot, ReportTable, Topic
from ..render import layout, scales, style

_APART = (
    "The published times are from another machine, and their files do not say at which gap each run ended."
)


def _answer(results: Results) -> Iterator[Output]:
    runs = results.finished
    if (runs := runs[runs["proved_bound"].notna()].sort_values(["n", "k", "configuration", "seed"])).empty:
        return
    gap = (runs["cost"] / runs["proved_bound"] - 1).fillna(0)
    rows = runs[["problem", "configuration", "cost", "proved_bound"]].assign(
        **{"certified_gap_%": (100 * gap).round(7)},
        closed=runs["cost"] <= (1 + OPTIMAL_GAP) * runs["proved_bound"],
        seconds=runs["seconds"],
        published_seconds=runs["published_seconds"].where(runs["instance"].str.startswith("planar_")),
    )
    caption = f"Each run of the exact solver. It is closed if its own gap is at most 0.01%. {_APART}"
    yield ReportTable("proofs", caption, rows, unprinted="configuration|proved_bound")
    if not (rows := rows.dropna(subset="published_seconds")).empty:
        caption = f"The time of the exact solver against that of Sudoso and Aloise's, on each case. {_APART}"
        yield Plot("proofs", caption, rows, _draw)


def _draw(rows: pd.DataFrame) -> Figure:
    figure, (ax,) = layout.panels(1, 1, 3.0)
    keys = []
    for closed, own in rows.groupby("closed"):
        look: dict[str, Any] = {
            "marker": "o" if closed else "^",
            "color": style.PALETTE[not closed],
            "mfc": "none",
        }
        ax.plot(own["published_seconds"], own["seconds"], linestyle="", **look)
        ended = "proved to 0.01%" if closed else f"stopped at gaps up to {own['certified_gap_%'].max():.2g}%"
        keys.append(layout.key(f"{len(own)} {ended}", **look))
    ends = [rows["published_seconds"].min(), max(rows["published_seconds"].min(), 3 * rows["seconds"].max())]
    ax.plot(ends, ends, "--", color=style.GREY, linewidth=0.8)
    scales.time_axis(ax, "x")
    scales.time_axis(ax, "y")
    ax.set(xlabel="published time (s)", ylabel="time (s)")
    layout.legend(figure, [*keys[::-1], layout.key("equal times", linestyle="--", color=style.GREY)])
    layout.footnote(figure, _APART, style.GREY)
    return figure


TOPIC = Topic(
    question="How does the exact solver compare?",
    parts=("proofs",),
    outputs=("proofs",),
    needs="runs of method=optimum",
    answer=_answer,
)
