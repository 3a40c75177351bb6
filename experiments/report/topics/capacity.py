"""What does capacity cost?"""

import math
from collections.abc import Iterator
from functools import partial

from ..analysis.runs import Results
from ..analysis.statistics import INTERVAL
from ..content import SPREADS, Output, Plot, ReportTable, Topic
from ..render.curves import curve_rows, curves_caption, draw_sweep, swept


def _answer(results: Results) -> Iterator[Output]:
    runs = swept(results.runs, "slack")
    if runs.empty:
        return
    # Where size_max is a list, the slack is the total capacity over n, which reaches k in the same case.
    runs = runs.assign(slack=runs["slack"].mask(runs["slack"] >= runs["k"], math.inf))
    least = runs["cost"].where(runs["ok"]).groupby(runs["problem"]).transform("min")
    runs = runs.assign(relative_cost=runs["cost"] / least.where(least > 0))
    rows = curve_rows(
        runs, "slack", relative_cost="relative_cost", cost="cost", **INTERVAL, seconds="seconds"
    )
    caption = (
        "Cost and time against the slack, size_max over n / k. At ∞ there is no upper limit. The relative "
        "cost is over the least that any run on those points reached, at any slack."
    )
    draw = partial(
        draw_sweep, x="slack", x_label="slack", y="relative_cost", y_label="relative cost", evenly=True
    )
    yield Plot("capacity", curves_caption(caption, rows, "slack"), rows, draw)
    table = rows.drop(columns=["subroutine", "h", "cost_min", "cost_max"])
    yield ReportTable("capacity", caption, table, SPREADS, "relative_cost_m(?:in|ax)", keys=("slack",))


TOPIC = Topic(
    question="What does capacity cost?",
    parts=("capacity",),
    outputs=("capacity",),
    needs="a sweep of slack or size_max",
    answer=_answer,
)
