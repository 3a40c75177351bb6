"""Moves markers that would hide each other aside, each on a thin line to its true place."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hckm.typing import FloatArray

APART = "apart"
"""The ``gid`` of a line without a stroke whose markers may be moved."""
MOVED = "A mark that would hide another is moved right or up, on a thin line to its true place."

_REACH = 40  # points. A marker that finds no room within this stays where it is.
_ROOM = 1.25  # Two markers keep this many of their widths apart, as a square's corners need.
# Only to the right and upwards, so that no move flatters. Sideways comes first, so that ties stay level.
_STEPS = np.mgrid[: _REACH + 1, : _REACH + 1].reshape(2, -1).T
_OFFSETS = _STEPS[np.argsort(np.hypot(_STEPS[:, 0], 3 * _STEPS[:, 1]), kind="stable")]


def move_apart(figure: Figure) -> None:
    """Call once the layout is fixed, on which the distances between markers depend."""
    for ax in figure.axes:
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
        taken = np.empty((0, 3))
        for line in [line for line in ax.lines if line.get_gid() == APART]:
            taken = _place(ax, line, taken, figure.dpi / 72)


def _place(ax: Axes, line: Line2D, taken: FloatArray, point: float) -> FloatArray:
    """``taken`` has x, y and the radius of each marker so far, in pixels. It is returned with the line's."""
    true = np.array(line.get_xydata(), dtype=float)
    moved, radius = true.copy(), _ROOM * point * line.get_markersize() / 2
    for index, pixel in enumerate(ax.transData.transform(true)):
        if not np.isfinite(pixel).all():
            continue
        place = _nearest_free(ax, pixel + point * _OFFSETS, radius, taken)
        taken = np.vstack([taken, [*place, radius]])
        if (place != pixel).any():
            moved[index] = ax.transData.inverted().transform(place)
            leader: dict[str, Any] = {"color": line.get_color(), "linewidth": 0.6, "zorder": 2.5}
            ax.plot(*np.array([true[index], moved[index]]).T, **leader)
    line.set_data(*moved.T)
    return taken


def _nearest_free(ax: Axes, places: FloatArray, radius: float, taken: FloatArray) -> FloatArray:
    """The first of ``places`` with room. All but the first must lie within the panel."""
    near = taken[np.abs(taken[:, :2] - places[0]).max(axis=1) < 2 * np.ptp(places[:, 0])]
    for some in (places[:1], places[1:400], places[400:]):
        gaps = np.linalg.norm(some[:, None] - near[:, :2], axis=2) - near[:, 2]
        inside = (some <= np.array(ax.bbox.max) - radius).all(axis=1)
        if (free := (gaps >= radius).all(axis=1) & (inside | (len(some) == 1))).any():
            return np.asarray(some[free.argmax()])
    return np.asarray(places[0])
