"""Panels, titles and legends that fit the width and the font, in a figure of ours or on a caller's axes."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D

from . import style
from .formats import printable

_MOST_IN_A_LEGEND, _LONGEST_LABEL = 24, 160
_NARROWEST_PANEL, _OUTER_LABELS = 1.55, 0.6  # inches
_LETTER = 0.58  # The mean width of one, over the size of the font.


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows it, whether or not pyplot is in use."""
        self.savefig(image := BytesIO(), format="png", dpi=120)
        return image.getvalue()


@dataclass
class Borrowed:
    """A caller's axes, and the number of panels that the figure turned out to have."""

    axes: Sequence[Axes]
    panels: int = 0


_borrowed: ContextVar[Borrowed | None] = ContextVar("borrowed", default=None)


@contextmanager
def drawing_on(axes: Sequence[Axes]) -> Iterator[Borrowed]:
    """Within it, these are the first :func:`panels`. The others are drawn on a figure that nobody sees."""
    token = _borrowed.set(borrowed := Borrowed(axes))
    try:
        yield borrowed
    finally:
        _borrowed.reset(token)


def has_one_panel() -> bool:
    return (borrowed := _borrowed.get()) is not None and len(borrowed.axes) == 1


def _width() -> float:
    borrowed = _borrowed.get()
    return float(borrowed.axes[0].figure.bbox.width / borrowed.axes[0].figure.dpi if borrowed else width())


def width() -> float:
    return float(rcParams["figure.figsize"][0])


def _scale() -> float:
    return float(rcParams["font.size"]) / style.FONT_SIZE


def letters(share: float = 1.0, size: str = "small") -> int:
    """How many fit that share of the figure's width."""
    return max(8, int(72 * share * _width() / (_LETTER * FontProperties(size=size).get_size_in_points())))


def fitting(columns: int, narrowest: float = _NARROWEST_PANEL) -> int:
    """At most that many columns of panels."""
    return max(1, min(columns, int((width() / _scale() - _OUTER_LABELS) / narrowest)))


def panels(count: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, list[Axes]]:
    """``count`` axes in rows of ``height`` inches, at the usual size of the font."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = _Figure(figsize=(width(), rows * height * _scale()), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for unused in axes[count:]:
        unused.remove()
    if (borrowed := _borrowed.get()) is None:
        return figure, axes[:count]
    borrowed.panels = count
    return figure, [*borrowed.axes, *axes[len(borrowed.axes) :]][:count]


def beside(shares: Sequence[float], height: float) -> tuple[Figure, list[Axes]]:
    """Panels of these relative widths with the same rows. In a narrow figure they stand above each other."""
    if fitting(len(shares) + 1, 1.25) > len(shares):
        return panels(len(shares), len(shares), height, sharey=True, width_ratios=shares)
    return panels(len(shares), 1, height)


def columns_beside(ax: Axes) -> int:
    """How many of the :func:`panels` stand in a row."""
    return getattr(ax.get_gridspec(), "ncols", 1)


def lanes(ax: Axes, count: int) -> None:
    """Rules off ``count`` rows, from the top, in each of which several marks stand above each other."""
    ax.grid(False, axis="y")
    for line in np.arange(1, count) - 0.5:
        ax.axhline(line, color=rcParams["grid.color"], linewidth=0.5, zorder=0.5)
    ax.set_ylim(count - 0.5, -0.5)


def row_names(names: Sequence[str], share: float = 0.42) -> tuple[list[str], float]:
    """Wrapped to a share of the width, and the inches that each row then needs."""
    lines = [wrapped(name, letters(share)) for name in names]
    return lines, 0.05 + 0.115 * max((line.count("\n") + 1 for line in lines), default=1)


def name_rows(axes: Sequence[Axes], names: Sequence[str], label: str) -> None:
    """Names the rows at y = 0, 1, …, from the top, of panels that have the same rows."""
    for ax in axes:
        ax.set_yticks(range(len(names)), names)
        ax.set_ylim(len(names) - 0.4, -0.6)
        ax.tick_params(labelleft=(is_named := ax is axes[0] or columns_beside(ax) == 1))
        ax.set_ylabel(label * is_named)


def rule_off(axes: Sequence[Axes], sets: Any) -> list[Line2D]:
    """Draws a line wherever the set of instances changes from row to row, and returns its key, if any."""
    look: dict[str, Any] = {"color": style.INK, "linewidth": 0.9, "linestyle": "--"}
    borders = np.flatnonzero(np.diff([] if sets is None else sets)) + 0.5
    for ax in axes:
        for border in borders:
            ax.axhline(border, **look)
    return [key("below it, other instances", **look)] * bool(len(borders))


def wrapped(label: str, most: int) -> str:
    """In lines of ``most`` letters. Labels may differ in any one word, so only a huge one is cut."""
    if len(label := printable(label)) > _LONGEST_LABEL:
        label = f"{label[: _LONGEST_LABEL // 2]}…{label[-_LONGEST_LABEL // 2 :]}"
    return textwrap.fill(label, most, break_on_hyphens=False)


def title(ax: Axes, label: str, **look: Any) -> None:
    """Wrapped to fit the panel."""
    columns = columns_beside(ax)
    size = "small" if columns > 2 else "medium"
    most = letters(0.85 / columns, size)
    if len(label.partition("\n")[0]) > most:
        label = re.sub(r" (?=[ndk]=\d)", "\n", label, count=1)
    lines = [wrapped(line, most) for line in label.split("\n")[:3]]
    ax.set_title("\n".join(lines), fontsize=size if columns > 2 else rcParams["axes.titlesize"], **look)


def key(label: str, **look: Any) -> Line2D:
    return Line2D([], [], label=wrapped(label, letters(0.8)), **{"linestyle": "", "color": style.INK, **look})


def legend(figure: Figure, keys: Sequence[Line2D], always: Sequence[Line2D] = ()) -> None:
    """Above the panels, where it hides no data. Too many ``keys`` are cut short, but never ``always``."""
    if len(keys) > _MOST_IN_A_LEGEND:
        keys = [*keys[: _MOST_IN_A_LEGEND - 1], key(f"and {len(keys) - _MOST_IN_A_LEGEND + 1} more")]
    if not (keys := [*keys, *always]):
        return
    labels = [f" {entry.get_label()}" for entry in keys]  # Matplotlib drops a label that starts with _.
    if (borrowed := _borrowed.get()) is not None:
        borrowed.axes[0].legend(keys, labels, fontsize="small", handletextpad=0.3)
        return
    lines = "\n".join(labels).splitlines()
    rows = math.ceil(len(labels) / max(1, letters(0.9) // (max(map(len, lines)) + 7)))
    columns = math.ceil(len(labels) / rows)
    figure.legend(keys, labels, loc="outside upper center", ncols=columns, handletextpad=0.3)
    figure.set_figheight(figure.get_figheight() + (0.15 * math.ceil(len(lines) / columns) + 0.1) * _scale())


def fix(figure: Figure) -> None:
    """Lays it out once for every format, and wraps each label that is wider than its panel."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        for ax in figure.axes:
            most = max(12, letters(1.15 * ax.get_position().width, "medium"))
            ax.xaxis.label.set_text("\n".join(wrapped(line, most) for line in ax.get_xlabel().splitlines()))
        engine.execute(figure)
        figure.set_layout_engine("none")


def footnote(figure: Figure, text: str, colour: str) -> None:
    """Below the panels, and below any earlier one."""
    lines = textwrap.wrap(printable(text), letters(0.98))
    above = [figure.get_supxlabel()] * bool(figure.get_supxlabel())
    figure.supxlabel("\n".join([*above, *lines]), fontsize="small", color=colour)
    figure.set_figheight(figure.get_figheight() + 0.13 * len(lines) * _scale())
