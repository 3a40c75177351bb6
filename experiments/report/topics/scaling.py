"""Is it FPT in practice?"""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ...records.schema import STAGES
from ..analysis.plans import plan_columns, whole_plan
from ..analysis.runs import Results
from ..analysis.statistics import COUNTS, ENDS, INTERVAL, spread
from ..content import Output, Plot, ReportTable, Topic
from ..render import curves, layout, style
from ..render.curves import curve_legend, draw_curves, largest_panels, swept

_MOST_STAGE_PANELS = 9
_LOOKS: dict[str, dict[str, Any]] = {
    "km": {"marker": "v"},
    "h": {"marker": "o"},
    "partition": {"marker": "s", "color": style.GREY, "linestyle": "--"},
    "update": {"marker": "d", "color": style.PALE, "linestyle": "-"},
    "refine": {"marker": "^", "color": style.GREY, "linestyle": ":"},
    "total": {"marker": "", "color": style.INK, "linewidth": 1.5},
}
_AXES = {"k": "clusters, k", "n": "points, n", "d": "dimensions, d"}


def _answer(results: Results) -> Iterator[Output]:
    yield from _paper(results.runs[results.runs["method"] == "paper"])
    yield from _by_k(results.runs)
    for size in ("n", "d"):
        yield from _by_size(results.runs, size)


def _paper(runs: pd.DataFrame) -> Iterator[Output]:
    sweeps = {size: swept(runs, size) for size in ("n", "k")} if len(runs) else {}
    if not sweeps or any(own.empty for own in sweeps.values()):
        return
    times = {"total": "seconds", "h": "timings.h"}
    rows = pd.concat(
        spread(own.assign(swept=size, size=own[size].astype(int)), ["swept", "problem", "size"], **times)
        for size, own in sweeps.items()
    )
    caption = f"The time of the paper's configuration against n and against k. {curves.SPREAD}"
    yield Plot("fpt", caption, rows.reset_index(drop=True), _draw_paper)


def _draw_paper(rows: pd.DataFrame) -> Figure:
    figure, axes = layout.panels(2, layout.fitting(2, 2.5), 2.7)
    looks = {
        "the whole run": {"color": style.INK, "marker": "s", "fillstyle": "none"},
        "its enumeration": {"color": style.colour("enumerate"), "marker": "o", "fillstyle": "none"},
    }
    for ax, (size, own) in zip(axes, rows.groupby("swept", sort=False), strict=True):
        ((problem, own),) = largest_panels(own, 1).items()
        stages = [
            own.assign(configuration=label, **{f"seconds_{end}": own[f"{stage}_{end}"] for end in ENDS})
            for label, stage in zip(looks, ("total", "h"), strict=True)
        ]
        draw_curves(ax, pd.concat([stages[0], stages[1].assign(ok=own["runs"])]), "size", "seconds", looks)
        ax.set(xlabel=_AXES[str(size)], ylabel="time (s)")
        layout.title(ax, f"more {'points' if size == 'n' else 'clusters'} ({problem})")
    limits = [limit for ax in axes for limit in ax.get_ylim()]
    for ax in axes:
        ax.set_ylim(min(limits), max(limits))
    curve_legend(figure, axes, looks, rows)
    note = "The paper's configuration. It refuses a run that has more vectors to enumerate than its cap."
    layout.footnote(figure, note, style.GREY)
    return figure


def _by_k(runs: pd.DataFrame) -> Iterator[Output]:
    runs = swept(runs, "k")
    if runs.empty:
        return
    # A baseline has no H subroutine, so all of its time counts.
    runs = runs.assign(h_seconds=runs["timings.h"].where(runs["h"].notna(), runs["seconds"]))
    plan = runs["plan.h"].astype(object).where(runs["h"].notna(), whole_plan(runs))
    values = {"seconds": "h_seconds", "vectors": "vector_count", "ratio": "ratio_best_known", **INTERVAL}
    rows = curves.curve_rows(runs, "k", (), plan, **values)
    caption = (
        "Time of the H subroutine against k, beside the count of multiplicity vectors, C(m + k − 1, k). "
        "For a baseline it is the whole time."
    )
    yield Plot("time_by_k", curves.curves_caption(caption, rows, "k"), rows, _draw_by_k)
    table = rows.drop(columns=["subroutine", "h", "vectors_min", "vectors_max"])
    yield ReportTable(
        "time_by_k", caption, table, hidden="ratio_m[a-z]+|ratio_best_known_m(?:in|ax)", keys=("k",)
    )
    yield _reach(rows)


def _reach(rows: pd.DataFrame) -> ReportTable:
    """``rows`` has a row for each k."""
    curve = ["problem", "configuration"]
    stopped = rows[rows["ok"] < rows["runs"]].sort_values("k").drop_duplicates(curve).set_index(curve)
    limits = rows.join(stopped["k"].rename("limit"), on=curve)["limit"].fillna(math.inf)
    reached = rows[rows["k"] < limits].sort_values("k").drop_duplicates(curve, keep="last").set_index(curve)
    columns = {
        "finishes_up_to_k": reached["k"],
        "h_seconds": reached["seconds_median"],
        "stops_at_k": stopped["k"],
        "unfinished": stopped["unfinished"],
    }
    caption = (
        "Where each H subroutine stops: the greatest k tried up to which every seed finished, its median "
        "time there, and what happened at the next k."
    )
    return ReportTable("reach", caption, pd.DataFrame(columns).sort_index().reset_index())


def _draw_by_k(rows: pd.DataFrame) -> Figure:
    shown = largest_panels(rows)
    figure, axes = layout.panels(2 * len(shown), layout.fitting(2, 2.5), 2.7 if len(shown) == 1 else 2.0)
    looks = curves.curve_looks(pd.concat(shown.values()))
    for left, right, (problem, own) in zip(axes[::2], axes[1::2], shown.items(), strict=True):
        draw_curves(left, own, "k", "seconds", looks)
        # The count is that of the H problem, so subroutines that share a representing set share a curve.
        plain = {label: {"color": style.INK, "marker": ""} for label in looks}
        draw_curves(right, own.assign(ok=own["runs"], plan=None), "k", "vectors", plain, kind="")
        for ax, label in ((left, "time of the H subroutine (s)"), (right, "multiplicity vectors")):
            ax.set(xlabel=_AXES["k"], ylabel=label)
            layout.title(ax, problem)
        right.set_ylim(bottom=max(1.0, right.get_ylim()[0]))
    curve_legend(figure, axes, looks, rows)
    return figure


def _by_size(runs: pd.DataFrame, size: str) -> Iterator[Output]:
    runs = swept(runs, size)
    if runs.empty:
        return
    values = {stage: "seconds" if stage == "total" else f"timings.{stage}" for stage in _LOOKS}
    runs = runs.assign(km_subroutine=runs["km"], h_subroutine=runs["h"])
    point = ["problem", "configuration", "km_subroutine", "h_subroutine", size]
    plans = {f"{stage}_plan": runs[f"plan.{stage}"] for stage in STAGES}
    rows = spread(runs, point, **values).assign(**plan_columns(runs, point, **plans, plan=whole_plan(runs)))
    rows[size] = rows[size].astype(int)
    titled = rows.assign(problem=rows["problem"] + "\n" + rows["configuration"])
    name, caption = f"stages_by_{size}", f"Time of each stage against {size}."
    note = curves.plan_note(rows, size) + curves.panels_note(titled, _MOST_STAGE_PANELS)
    yield Plot(name, f"{caption} {curves.SPREAD}{note}", rows, partial(_draw_stages, size=size))
    seconds = {f"{stage}_median": f"{stage}_seconds" for stage in _LOOKS}
    seconds |= {f"total_{end}": f"total_seconds_{end}" for end in ("min", "max")}
    table = rows.filter(["problem", "configuration", size, *COUNTS, *seconds, "plan"])
    yield ReportTable(name, f"{caption} Medians over the seeds.", table.rename(columns=seconds), keys=(size,))


def _draw_stages(rows: pd.DataFrame, size: str) -> Figure:
    shown = largest_panels(
        rows.assign(problem=rows["problem"] + "\n" + rows["configuration"]), _MOST_STAGE_PANELS
    )
    figure, axes = layout.panels(len(shown), columns := layout.fitting(3), 2.7)
    keys: dict[str, dict[str, Any]] = {}
    for ax, (name, own) in zip(axes, shown.items(), strict=True):
        stages, looks = _stage_curves(own, size)
        draw_curves(ax, stages, size, "seconds", looks)
        ax.set(xlabel=_AXES[size], ylabel="time (s)" if axes.index(ax) % columns == 0 else None)
        layout.title(ax, name)
        keys |= looks
    limits = [limit for ax in axes for limit in ax.get_ylim()]
    for ax in axes:
        ax.set_ylim(min(limits), max(limits))
    in_order = sorted(keys, key=lambda label: list(_LOOKS).index(label.split()[0].lower()))
    curve_legend(figure, axes, {label: keys[label] for label in in_order}, rows)
    return figure


def _stage_curves(rows: pd.DataFrame, size: str) -> tuple[pd.DataFrame, dict[str, dict[str, Any]]]:
    """One configuration's rows as a curve for each stage. A subroutine's stage has its colour."""
    stages, looks = [], {}
    for stage, look in _LOOKS.items():
        if rows[f"{stage}_median"].isna().all():
            continue
        label = stage
        if stage in ("km", "h"):
            # A user's method may call the solver without naming its subroutines.
            name = rows[f"{stage}_subroutine"].astype(object).fillna("unnamed").iloc[0]
            label, look = f"{stage.upper()} {name}", {**look, "color": style.colour(name)}
        looks[label] = {"linestyle": "-", "markersize": 4, "fillstyle": "none", **look}
        ends = {f"seconds_{end}": rows[f"{stage}_{end}"] for end in ENDS}
        ok = rows["ok" if stage == "total" else "runs"]  # One mark for the unfinished runs is enough.
        plan = rows.get("plan" if stage == "total" else f"{stage}_plan")
        stages.append(rows[[size, "runs"]].assign(configuration=label, ok=ok, plan=plan, **ends))
    return pd.concat(stages), looks


TOPIC = Topic(
    question="Is it FPT in practice?",
    parts=("scaling",),
    outputs=("fpt", "time_by_k", "reach", "stages_by_n", "stages_by_d"),
    needs="a sweep of k, n or d",
    answer=_answer,
)
