"""Ratio against time. Colour is the KM subroutine, shape the H subroutine, and fill the refinement."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..analysis.statistics import median_factor
from . import overlap, style
from .curves import largest_panels

MOST_INSTANCES = 8
_MOST_SETTINGS = 9
_FILLS = {"none": "none", "lloyd": "full", "auto": "left", "search": "bottom"}
_ORIGIN = r" (?:\[.*\]|version=\S+|code=\S+)"
_MOST_TWINS = 8
_FADED = 0.3


class _Looks:
    """``filled`` leaves the refinement to the titles of the panels."""

    def __init__(self, rows: pd.DataFrame, filled: bool = False) -> None:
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
        free, spare = dict(_FILLS), cycle(["right", "top", "left", "bottom"])
        fills = {
            name: free.pop(name.partition(" ")[0], "") or next(spare) for name in by_effort(pairs["setting"])
        }
        self._fills = {} if filled or len(fills) < 2 else fills
        self._others = {
            label: {"color": colours[label], "marker": markers[label], "markersize": 7} for label, _ in named
        }

    def of(self, row: Any) -> dict[str, Any]:
        return self._others.get(row.configuration) or {
            "color": self._colours[row.km_label],
            "marker": self._markers[row.h_label],
            "fillstyle": self._fills.get(row.setting, "full"),
            "markersize": 4.5,
        }

    def keys(self, rows: pd.DataFrame) -> list[Line2D]:
        keys = [
            *(style.key(f"KM {name}", color=c, linestyle="-", lw=4) for name, c in self._colours.items()),
            *(style.key(f"H {name}", marker=m, color=style.GREY) for name, m in self._markers.items()),
            *(style.key(f"refinement {name}", marker="o", fillstyle=f) for name, f in self._fills.items()),
            *(style.key(name, **look) for name, look in self._others.items()),
            style.key("frontier", color=style.GREY, linestyle="--", linewidth=0.8),
        ]
        faded = [style.key("incomplete", marker="o", alpha=_FADED)]
        return keys if rows["complete"].all() else [*keys, *faded]


def by_effort(refinements: pd.Series) -> list[str]:
    """The distinct labels: the built-in refinements from the cheapest to the dearest, and then any others."""
    ranks = {name: rank for rank, name in enumerate(_FILLS)}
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
    rows = _with_named(rows)
    is_pair = rows["method"] == "algorithm1"
    settings = by_effort(rows["setting"][is_pair])
    apart = 1 < len(settings) <= _MOST_SETTINGS
    shown = {f"refinement: {name}": rows[~is_pair | (rows["setting"] == name)] for name in settings}
    shown = shown if apart else {"": rows}
    columns = 2 if len(shown) == 4 else min(3, len(shown))
    figure, axes = style.panels(len(shown), columns, 3.0 if len(shown) < 4 else 2.4, sharex=True, sharey=True)
    looks = _Looks(rows, filled=apart)
    # Only the configurations that have every instance share the factor between the two ends.
    factor = float(median_factor(rows[rows["instances"] == rows["instances"].max()]).max())
    for place, (ax, (name, own)) in enumerate(zip(axes, shown.items(), strict=True), 1):
        _panel(ax, name.replace(" (machine", "\n(machine"), own, rows, looks)
        style.both_ends(ax, factor, (place - 1) % columns == 0, place % columns == 0 or place == len(axes))
        ax.tick_params(labelbottom=True)
    style.legend(figure, looks.keys(rows))
    return figure


def draw_each(rows: pd.DataFrame) -> Figure:
    rows = _with_named(rows)
    shown = largest_panels(rows, MOST_INSTANCES)
    figure, axes = style.panels(len(shown), 2, 2.1 if len(shown) > 1 else 3.0)
    looks = _Looks(rows)
    for ax, (problem, own) in zip(axes, shown.items(), strict=True):
        _panel(ax, problem, own, own, looks)
        style.both_ends(ax, float(median_factor(own).max()))
    style.legend(figure, looks.keys(rows))
    return figure


def _panel(ax: Axes, title: str, rows: pd.DataFrame, scope: pd.DataFrame, looks: _Looks) -> None:
    """Draws ``rows``, within the limits of ``scope`` and with its frontier on each machine."""
    row: Any
    # The markers on the frontier come first, and so keep their places.
    rows = rows.dropna(subset="ratio_median").sort_values("on_frontier", ascending=False, kind="stable")
    for row in rows.itertuples():
        look, alpha = looks.of(row), 1 if row.complete else _FADED
        whisker = {"color": look["color"], "linewidth": 0.5, "alpha": 0.4 * alpha}
        ax.plot([row.seconds_median] * 2, [row.ratio_min, row.ratio_max], **whisker)
        ax.plot([row.seconds_min, row.seconds_max], [row.ratio_median] * 2, **whisker)
        ax.plot([row.seconds_median], [row.ratio_median], alpha=alpha, zorder=3, gid=overlap.APART, **look)
    for _, best in scope[scope["on_frontier"]].sort_values("seconds_median").groupby("machines"):
        ax.step(best["seconds_median"], best["ratio_median"], "--", where="post", color=style.GREY, lw=0.8)
    style.log_axis(ax, "x", most_ticks=5, including=[scope["seconds_min"].min(), scope["seconds_max"].max()])
    style.ratio_axis(ax, "y", [*scope["ratio_min"], *scope["ratio_max"]])
    style.title(ax, title)
    ax.set_xlabel("time (s)")
