"""Measurements against one swept setting: a panel for each instance, a curve for each configuration."""

from collections.abc import Collection, Mapping, Sequence
from itertools import cycle, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import Normal, TickedStroke

from ..analysis.labels import labelled
from ..analysis.plans import changes, plan_columns, whole_plan
from ..analysis.statistics import ENDS, MOST_CURVES, spread
from . import layout, scales, style

Looks = Mapping[str, Any]
MOST_PANELS = 4
SPREAD = "Curves are medians over the seeds, and bands span them."
_MOST_TICKS = 8
_SIZES = (3.5, 5.0, 6.5)  # Hollow markers of different sizes can all be seen where they coincide.
_MARKS_ON_STEPS = 3
# Dashes tell configurations apart, and a marker would pass for a run, so a change of plan has cross ticks.
_PLAN_CHANGE: dict[str, Any] = {
    "gid": "the plan changes",
    "linestyle": "-",
    "linewidth": 0.6,
    "path_effects": [Normal(), *(TickedStroke(spacing=5, angle=side, length=0.5) for side in (90, -90))],
}


def swept(runs: pd.DataFrame, setting: str, also: Collection[str] = ()) -> pd.DataFrame:
    """The runs whose ``setting`` takes several values while all else is fixed, labelled without it.

    Args:
        also: Columns that change together with the setting.
    """
    if setting not in runs or runs[setting].nunique() < 2:
        return runs.iloc[:0]
    runs = runs.assign(**{setting: pd.to_numeric(runs[setting], errors="coerce")}).dropna(subset=setting)
    runs = labelled(runs, [setting, *also])
    groups = runs.groupby(["problem", "configuration"])
    kept = runs[(groups[setting].transform("nunique") > 1) & groups["ok"].transform("any")]
    return labelled(kept, [setting, *also])


def curve_rows(
    runs: pd.DataFrame, x: str, by: Sequence[str] = (), plan: pd.Series | None = None, /, **values: str
) -> pd.DataFrame:
    """One row for each point of each curve. ``subroutine`` names the one that gives the curve its colour.

    Args:
        plan: The part of each run's plan that bears on the curve. The default is all of it.
    """
    group = "h" if runs["h"].nunique() > runs["km"].nunique() else "km"
    runs = runs.assign(subroutine=runs[group].fillna(runs["method"]))
    point = ["problem", *by, "configuration", "subroutine", "h", x]
    plans = plan_columns(runs, point, plan=whole_plan(runs) if plan is None else plan)
    return spread(runs, point, **values).assign(**plans)


def draw_sweep(
    rows: pd.DataFrame, x: str, x_label: str, y: str, y_label: str, evenly: bool = False
) -> Figure:
    """Draws rows from :func:`curve_rows`: the ratio ``y`` on a linear axis, and the time."""
    shown, labels = largest_panels(rows), {y: y_label, "seconds": "time (s)"}
    measured = [name for name in labels if rows[f"{name}_median"].notna().any()] or list(labels)
    cells = list(product(measured, shown))
    if layout.fitting(columns := len(shown) if len(shown) > 1 else len(measured)) < columns:
        columns, cells = layout.fitting(len(measured)), sorted(cells, key=lambda cell: cell[1])
    figure, axes = layout.panels(len(cells), columns, 1.8 if len(shown) > 1 else 2.7)
    looks = curve_looks(pd.concat(shown.values()))
    for place, (ax, (name, problem)) in enumerate(zip(axes, cells, strict=True)):
        draw_curves(ax, shown[problem], x, name, looks, scales.RATIO if name == y else scales.TIME, evenly)
        if place < columns or cells[place - columns][1] != problem:
            layout.title(ax, problem)
        if place % columns == 0 or cells[place - 1][0] != name:
            ax.set_ylabel(labels[name])
        if place >= len(axes) - columns or layout.has_one_panel():
            ax.set_xlabel(x_label + ", evenly spaced" * evenly)
    curve_legend(figure, axes, looks, rows)
    return figure


def draw_curves(
    ax: Axes, rows: pd.DataFrame, x: str, y: str, looks: Looks, kind: str = scales.TIME, evenly: bool = False
) -> None:
    """One panel of the columns Y_median, Y_min and Y_max.

    Args:
        kind: What y is. Only a ratio has a linear axis.
        evenly: Space the values of x evenly, which leaves room for an infinite one.
    """
    values = np.sort(rows[x].unique())
    incomplete = 0
    for name, curve in rows.sort_values(x).groupby("configuration"):
        look = looks[str(name)]
        at = np.searchsorted(values, curve[x]) if evenly else curve[x].to_numpy(float)
        median, low, high = (curve[f"{y}_{end}"] for end in ENDS)
        ax.fill_between(at, low, high, color=look["color"], alpha=min(0.15, 0.4 / len(looks)), linewidth=0)
        draw_line(ax, at, median, changes(curve), look | {"marker": ""})
        ax.plot(at, median, **look | {"linestyle": ""})
        if (lacking := (curve["ok"] < curve["runs"]).to_numpy()).any():
            _mark_unfinished(ax, at[lacking], incomplete, look["color"])
            incomplete += 1
    ax.yaxis.set_gid(kind)
    if kind != scales.RATIO:
        scales.log_axis(ax, "y", kind=kind)
    _clear_the_top(ax, incomplete)
    _x_axis(ax, values, evenly)


def _x_axis(ax: Axes, values: np.ndarray, evenly: bool) -> None:
    if evenly:
        most = _MOST_TICKS if layout.columns_beside(ax) > 2 else 12
        places = np.unique(np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int))
        labels = ["∞" if np.isinf(value) else f"{value:.3g}" for value in values[places]]
        ax.set_xticks(places, labels, rotation=90 if len(places) > most - 3 else 0)
    elif values.min() > 0:
        scales.log_axis(ax, "x", values, ticks=values)


def draw_line(ax: Axes, x: Any, y: Any, changed: np.ndarray, look: Mapping[str, Any]) -> None:
    """A line in which the segments that end at the positions ``changed`` are marked as a change of plan."""
    points = np.column_stack([x, y]).astype(float)
    ax.plot(*np.insert(points, changed, np.nan, axis=0).T, **look)
    for end in changed:
        if np.isfinite(segment := points[end - 1 : end + 1]).all():
            ax.plot(*segment.T, color=look["color"], **_PLAN_CHANGE)


def plan_keys(axes: Sequence[Axes]) -> list[Any]:
    marked = any(line.get_gid() == _PLAN_CHANGE["gid"] for ax in axes for line in ax.lines)
    return [layout.key("the plan changes", **_PLAN_CHANGE)] * marked


def plan_note(rows: pd.DataFrame, x: str) -> str:
    curves = rows.sort_values(x).groupby(["problem", "configuration"])
    return (
        " Where a segment has cross ticks, the solver's plan differs between its two ends, so the step is "
        "partly one between algorithms. The CSV says what ran at each point."
    ) * any(len(changes(curve)) for _, curve in curves)


def curves_caption(caption: str, rows: pd.DataFrame, x: str) -> str:
    return f"{caption} {SPREAD}{plan_note(rows, x)}{panels_note(rows)}"


def largest_panels(rows: pd.DataFrame, most: int = MOST_PANELS) -> dict[str, pd.DataFrame]:
    """The instances with the most runs, in the order of their names."""
    largest = rows.groupby("problem")["runs"].sum().sort_values(ascending=False, kind="stable").index[:most]
    return {problem: rows[rows["problem"] == problem] for problem in sorted(largest)}


def panels_note(rows: pd.DataFrame, most: int = MOST_PANELS) -> str:
    count = rows["problem"].nunique()
    return f" Of {count} panels, the {most} with the most runs are drawn; the CSV has all." * (count > most)


def drawn_configurations(runs: pd.DataFrame) -> list[str]:
    """As many as one figure can show: the user's own, then the other methods, then those of least cost.

    Beside a larger folder, all that is in a smaller one counts as the user's own.
    """
    sizes = runs.groupby("source")["configuration"].transform("nunique")
    ranks = runs.assign(built_in=~runs["plugin"], size=sizes, is_pair=runs["method"] == "algorithm1")
    groups = ranks.groupby("configuration")
    order = (
        groups[["built_in", "size", "is_pair"]].min().assign(cost=groups["ratio_best_known"].mean().round(9))
    )
    return list(order.sort_values(list(order.columns), kind="stable").index[:MOST_CURVES])


def curves_note(names: Sequence[str], runs: pd.DataFrame) -> str:
    count = runs["configuration"].nunique()
    note = f" Of {count} configurations, {len(names)} are drawn; --only chooses others."
    return note * (count > len(names))


def curve_looks(rows: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Each curve has a colour of its own: its subroutine's while that is free. So has its marker."""
    curves = rows.drop_duplicates("configuration").sort_values("configuration")
    labels, subroutines = curves["configuration"], curves["subroutine"].astype(str)
    first = dict(zip(subroutines.map(style.colour)[::-1], labels[::-1], strict=True))
    colours = {label: colour for colour, label in first.items()}
    spare = cycle([colour for colour in style.PALETTE if colour not in first] or style.PALETTE)
    shapes = style.markers(zip(labels, curves["h"].astype(object).fillna(subroutines), strict=True))
    return {
        label: {"color": colours.get(label) or next(spare), "linestyle": dashes, "marker": marker}
        | {"fillstyle": "none", "markersize": size + 2 * (marker == "*")}
        for (label, marker), dashes, size in zip(shapes.items(), cycle(style.DASHES), cycle(_SIZES))
    }


def draw_shares(ax: Axes, rows: pd.DataFrame, x: str, looks: Looks) -> None:
    """Each configuration's ``share`` as steps across the panel, whose x axis must be set.

    A few of the steps of each have a marker, the last among them.
    """
    first, last = ax.get_xlim()
    for name, look in looks.items():
        own = rows[rows["configuration"] == name]
        shares = np.r_[0, own["share"]]
        steps = own[np.diff(shares) > 0]
        marked = steps.iloc[:: -max(1, len(steps) // _MARKS_ON_STEPS)]
        ax.step(np.r_[first, own[x], last], np.r_[shares, shares[-1]], where="post", **look | {"marker": ""})
        ax.plot(marked[x], marked["share"], **look | {"linestyle": ""})
    ax.set_ylim(-0.03, 1.03)


def curve_legend(figure: Figure, axes: Sequence[Axes], looks: Looks, rows: pd.DataFrame) -> None:
    keys = [layout.key(label, **look) for label, look in looks.items()]
    statuses = {entry.split()[1] for text in rows["unfinished"] for entry in text.split(", ") if entry}
    unfinished = [layout.key(" or ".join(sorted(statuses)), marker="x")] * bool(statuses)
    layout.legend(figure, [*keys, *unfinished], plan_keys(axes))


def _mark_unfinished(ax: Axes, x: np.ndarray, rank: int, colour: str) -> None:
    heights = np.full(len(x), 0.97 - 0.045 * (rank % 5))
    ax.plot(x, heights, "x", color=colour, transform=ax.get_xaxis_transform(), scaley=False)


def _clear_the_top(ax: Axes, rows_of_marks: int) -> None:
    """A strip for the marks of unfinished runs, ruled off since they have no value."""
    if not rows_of_marks:
        return
    scale, ends = ax.yaxis.get_transform(), ax.get_ylim()
    low, high = scale.transform(np.array(ends))
    ax.axhline(ends[1], color=style.PALE, linewidth=0.5)
    ax.spines["left"].set_bounds(*ends)
    ax.tick_params(axis="y", which="minor", left=False)
    ax.set_ylim(
        *scale.inverted().transform(np.array([low, high + (high - low) * 0.06 * min(rows_of_marks, 5)]))
    )
