"""Ratio against time. Colour is the KM subroutine, shape the H subroutine, and fill the refinement."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..analysis.statistics import median_factor
from . import layout, scales, style
from .curves import largest_panels

MOST_INSTANCES = 8
_MOST_SETTINGS = 9
_BY_EFFORT = ("none", "lloyd", "auto", "search")
_FILLS = ("none", "left", "bottom", "right", "top", "full")
_ORIGIN = r" (?:\[.*\]|version=\S+|code=\S+)"
_MOST_TWINS = 8
_FADED = 0.3


class _Looks:
    """``titled`` leaves the refinement to the titles of the panels. Markers are then all hollow."""

    def __init__(self, rows: pd.DataFrame, titled: bool = False) -> None:
        pairs, others = rows[~rows["named"]], rows[rows["named"]]
        by_km = list(zip(pairs["km_label"], pairs["km"], strict=True))
        named = list(
            zip(others["configuration"], others["km"].astype(object).fillna(others["method"]), strict=True)
        )
        colours = style.shades([*by_km, *named])
        self._colours = {label: colours[label] for label, _ in by_km}
        by_h = list(zip(pairs["h_label"], pairs["h"], strict=True))
        markers = style.markers([*by_h, *named])
        self._markers = {label: markers[label] for label, _ in by_h}
        settings = [] if titled else by_effort(pairs["setting"])
        self._fills = {
            name: {"fillstyle": _FILLS[rank % len(_FILLS)], "markersize": 5.5 + 3 * (rank // len(_FILLS))}
            for rank, name in enumerate(settings)
        }
        self._others = {
            label: {"color": colours[label], "marker": markers[label], "markersize": 8, "fillstyle": "none"}
            for label, _ in named
        }

    def of(self, row: Any) -> dict[str, Any]:
        return self._others.get(row.configuration) or {
            "color": self._colours[row.km_label],
            "marker": self._markers[row.h_label],
            **self._fills.get(row.setting, {"fillstyle": "none", "markersize": 5.5}),
        }

    def keys(self, rows: pd.DataFrame) -> list[Line2D]:
        keys = [
            *(layout.key(f"KM {name}", color=c, linestyle="-", lw=4) for name, c in self._colours.items()),
            *(
                layout.key(f"H {name}", marker=m, color=style.GREY, mfc="none")
                for name, m in self._markers.items()
            ),
            *(layout.key(f"refinement {name}", marker="o", **f) for name, f in self._fills.items()),
            *(layout.key(name, **look) for name, look in self._others.items()),
            layout.key("frontier", color=style.GREY, linestyle="--", linewidth=0.8),
        ]
        faded = [layout.key("incomplete", marker="o", alpha=_FADED)]
        return keys if rows["complete"].all() else [*keys, *faded]


def by_effort(refinements: pd.Series) -> list[str]:
    """The distinct labels: the built-in refinements from the cheapest to the dearest, and then any others."""
    ranks = {name: rank for rank, name in enumerate(_BY_EFFORT)}
    return sorted(set(refinements), key=lambda label: (ranks.get(label.partition(" ")[0], len(ranks)), label))


def _with_named(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds ``named``: whether a configuration has its own entry in the legend.

    Other methods have, and so do the versions of a pair and its runs in several folders, if these are few.
    """
    twins = rows["setting"].str.contains(_ORIGIN)
    if rows["configuration"][twins].nunique() > _MOST_TWINS:
        return rows.assign(named=rows["method"] != "algorithm1")
    settings = rows["setting"].str.replace(_ORIGIN, "", regex=True)
    return rows.assign(named=twins | (rows["method"] != "algorithm1"), setting=settings)


def draw_across(rows: pd.DataFrame) -> Figure:
    """A panel for each refinement. Each shows the baselines, and the frontier of all."""
    rows = _with_named(rows.dropna(subset="ratio_median"))
    is_pair = rows["method"] == "algorithm1"
    settings = by_effort(rows["setting"][is_pair])
    apart = 1 <= len(settings) <= (1 if layout.has_one_panel() else _MOST_SETTINGS)
    # A method with a refinement of its own choice stands where that is, and any other in every panel.
    everywhere = ~is_pair & ~rows["setting"].isin(settings)
    if apart:  # The panel names the refinement, so a method keeps one marker.
        placed = ~is_pair & ~everywhere & ~rows.duplicated(["method", "setting"], keep=False)
        rows = rows.assign(configuration=rows["method"].where(placed, rows["configuration"]))
    shown = {f"refinement: {name}": rows[everywhere | (rows["setting"] == name)] for name in settings}
    shown = shown if apart else {"": rows}
    columns = layout.fitting(2 if len(shown) == 4 else min(3, len(shown)))
    figure, axes = layout.panels(
        len(shown), columns, 3.0 if len(shown) < 4 else 2.4, sharex=True, sharey=True
    )
    looks = _Looks(rows, titled=apart)
    # Only the configurations that have every instance share the factor between the two ends.
    factor = float(median_factor(rows[rows["instances"] == rows["instances"].max()]).max())
    for place, (ax, (name, own)) in enumerate(zip(axes, shown.items(), strict=True), 1):
        _panel(ax, name.replace(" (machine", "\n(machine"), own, rows, looks)
        scales.both_ends(ax, factor, (place - 1) % columns == 0, place % columns == 0 or place == len(axes))
        ax.tick_params(labelbottom=True)
    layout.legend(figure, looks.keys(rows))
    return figure


def draw_each(rows: pd.DataFrame) -> Figure:
    rows = _with_named(rows.dropna(subset="ratio_median"))
    shown = largest_panels(rows, MOST_INSTANCES)
    figure, axes = layout.panels(len(shown), layout.fitting(2, 3.0), 2.1 if len(shown) > 1 else 3.0)
    looks = _Looks(rows)
    for ax, (problem, own) in zip(axes, shown.items(), strict=True):
        _panel(ax, problem, own, own, looks)
        scales.both_ends(ax, float(median_factor(own).max()))
    layout.legend(figure, looks.keys(rows))
    return figure


def _panel(ax: Axes, title: str, rows: pd.DataFrame, scope: pd.DataFrame, looks: _Looks) -> None:
    """Draws ``rows``, within the limits of ``scope`` and with its frontier on each machine."""
    row: Any
    for row in rows.itertuples():
        look, alpha = looks.of(row), 1 if row.complete else _FADED
        whisker = {"color": look["color"], "linewidth": 0.5, "alpha": 0.4 * alpha}
        ax.plot([row.seconds_median] * 2, [row.ratio_min, row.ratio_max], **whisker)
        ax.plot([row.seconds_min, row.seconds_max], [row.ratio_median] * 2, **whisker)
        ax.plot([row.seconds_median], [row.ratio_median], alpha=alpha, zorder=3, **look)
    for _, best in scope[scope["on_frontier"]].sort_values("seconds_median").groupby("machines"):
        ax.step(best["seconds_median"], best["ratio_median"], "--", where="post", color=style.GREY, lw=0.8)
    scales.time_axis(ax, "x", including=[scope["seconds_min"].min(), scope["seconds_max"].max()])
    scales.ratio_axis(ax, "y", [*scope["ratio_min"], *scope["ratio_max"]])
    layout.title(ax, title)
    ax.set_xlabel("time (s)")
