"""One look for every figure. The colours are those of Okabe and Ito, and of Paul Tol's muted scheme."""

import math
import re
import textwrap
import warnings
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, NullFormatter

from .formats import printable

WIDTH = 7.0  # inches: two columns of a journal
INK, GREY, PALE = "#000000", "#707070", "#BBBBBB"
COLOURS = {
    **{"kmeanspp": "#0072B2", "hsu": "#D55E00", "local_search": "#009E73"},
    **{"enumerate": "#CC79A7", "milp": "#332288", "greedy": "#E69F00", "swap": "#56B4E9"},
    **{"kmeanspp_lloyd": INK, "k_means_constrained": "#882255", "sklearn_kmeans": "#999999"},
}
MARKERS = {
    **{"enumerate": "s", "milp": "D", "greedy": "o", "swap": "^"},
    **{"kmeanspp_lloyd": "*", "k_means_constrained": "P", "sklearn_kmeans": "X"},
}
_SPARE_MARKERS = "vd>p<h8H"
DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_SPARE_COLOURS = ("#999933", "#44AA99", "#AA4499", "#CC6677", "#117733", "#661100")
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#332288", "#56B4E9", "#999933", "#882255")
BOTH_ENDS = "The true ratio lies between a point's readings on the left axis and on the right one."
_SCALES = {"log": "log scale", "function": "log scale of distance from 1"}
_MOST_IN_A_LEGEND = 24
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# In the order in which they get room on an axis.
_RATIO_TICKS = (1, 1.01, 1.1, 2, 0.99, 0.9, 10, 1e3, 1e6, 100, 1e4, 1.001, 0.999, 0.5, 1.003, 1.03, 1.3, 0.97)
_TICK_ROOM = {"x": 26, "y": 11}  # points
_LINEAR_WITHIN = 5e-4

_SETTINGS: dict[Any, Any] = {
    **dict.fromkeys(["font.size", "axes.titlesize", "axes.labelsize", "figure.labelsize"], 8),
    **dict.fromkeys(["xtick.labelsize", "ytick.labelsize", "legend.fontsize"], 7),
    **dict.fromkeys(["axes.spines.top", "axes.spines.right", "legend.frameon"], False),
    **dict.fromkeys(["axes.linewidth", "xtick.major.width", "ytick.major.width"], 0.6),
    **{"axes.grid": True, "grid.color": "#E8E8E8", "grid.linewidth": 0.5, "axes.axisbelow": True},
    **{"lines.linewidth": 1.1, "lines.markersize": 4, "lines.markeredgewidth": 0.8},
    "axes.formatter.useoffset": False,
    "lines.solid_capstyle": "butt",
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
    "text.parse_math": False,  # A $ in a user's name is no formula.
}


@contextmanager
def journal_style() -> Iterator[None]:
    """Independent of the user's matplotlibrc."""
    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def panels(count: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, list[Axes]]:
    """``count`` axes in rows of ``height`` inches."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(WIDTH, rows * height), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def columns_beside(ax: Axes) -> int:
    """How many of the :func:`panels` stand in a row."""
    return getattr(ax.get_gridspec(), "ncols", 1)


def colour(name: str) -> str:
    """A user's subroutine, too, has the same colour in every figure."""
    return COLOURS.get(name) or _SPARE_COLOURS[zlib.crc32(printable(name).encode()) % len(_SPARE_COLOURS)]


def shades(named: Iterable[tuple[str, str]]) -> dict[str, str]:
    """A colour for each (label, name): that of the name, and for each further label that has it another.

    Where the palette has too few, those get lighter shades instead.
    """
    sharing: dict[str, list[str]] = {}
    for label, name in dict(named).items():
        sharing.setdefault(colour(name), []).append(label)
    further = [label for labels in sharing.values() for label in labels[1:]]
    if len(further) <= len(spare := [each for each in PALETTE if each not in sharing]):
        return {labels[0]: base for base, labels in sharing.items()} | dict(zip(further, spare, strict=False))
    return {
        label: to_hex(tuple(1 - (1 - np.array(to_rgb(base))) * (1 - 0.75 * rank / len(labels))))
        for base, labels in sharing.items()
        for rank, label in enumerate(labels)
    }


def markers(named: Iterable[tuple[str, str]]) -> dict[str, str]:
    """A marker for each (label, name): that of the name while it is free."""
    free, spare = dict(MARKERS), cycle(_SPARE_MARKERS)
    return {label: free.pop(name, "") or next(spare) for label, name in dict(named).items()}


def lanes(ax: Axes, count: int) -> None:
    """Rules off ``count`` rows, from the top, in each of which several marks stand above each other."""
    ax.grid(False, axis="y")
    for line in np.arange(1, count) - 0.5:
        ax.axhline(line, color="#E8E8E8", linewidth=0.5, zorder=0.5)
    ax.set_ylim(count - 0.5, -0.5)


def name_rows(ax: Axes, names: Sequence[str], label: str) -> None:
    """Names the rows at y = 0, 1, …, from the top."""
    ax.set_yticks(range(len(names)), names)
    ax.set(ylabel=label, ylim=(len(names) - 0.4, -0.6))


def short(label: str, most: int = 44) -> str:
    label = printable(label)
    return label if len(label) <= most else f"{label[: most // 2]}…{label[-(most // 2) + 1 :]}"


def title(ax: Axes, label: str) -> None:
    """Wrapped to fit the panel."""
    columns = columns_beside(ax)
    width = 90 // columns
    if len(label.partition("\n")[0]) > width:
        label = re.sub(r" (?=[ndk]=\d)", "\n", label, count=1)
    lines = [textwrap.fill(short(line, 2 * width), width) for line in label.split("\n")[:3]]
    ax.set_title("\n".join(lines), fontsize=7 if columns > 2 else None)


def key(label: str, **look: Any) -> Line2D:
    return Line2D([], [], label=short(label, 56), **{"linestyle": "", "color": INK, **look})


def legend(figure: Figure, keys: Sequence[Line2D], always: Sequence[Line2D] = ()) -> None:
    """Above the panels, where it hides no data. Too many ``keys`` are cut short, but never ``always``."""
    if len(keys) > _MOST_IN_A_LEGEND:
        keys = [*keys[: _MOST_IN_A_LEGEND - 1], key(f"and {len(keys) - _MOST_IN_A_LEGEND + 1} more")]
    keys = [*keys, *always]
    labels = [f" {entry.get_label()}" for entry in keys]  # Matplotlib drops a label that starts with _.
    if labels:
        rows = math.ceil(len(labels) / max(1, 118 // (max(map(len, labels)) + 7)))
        columns = math.ceil(len(labels) / rows)
        figure.legend(keys, labels, loc="outside upper center", ncols=columns, handletextpad=0.3)
        figure.set_figheight(figure.get_figheight() + 0.15 * rows + 0.1)


def _plain(value: float, _position: int) -> str:
    return f"{value:,.7g}"


def _power(value: float, _position: int) -> str:
    mantissa, exponent = f"{value:.0e}".split("e")
    return f"{mantissa}·10".removeprefix("1·") + str(int(exponent)).translate(_SUPERSCRIPTS)


def log_axis(ax: Axes, which: str, most_ticks: int = 6, including: Iterable[float] = ()) -> None:
    """Call after plotting. It spans the data and ``including``, and labels at least two ticks of any span."""
    ax.update_datalim([(value, value) for value in including], updatex=which == "x", updatey=which == "y")
    low, high = getattr(ax.dataLim, f"minpos{which}"), getattr(ax.dataLim, f"{which}max")
    if not 0 < low <= high < math.inf:
        return
    margin = max((high / low) ** 0.06, math.sqrt(6 * low / high))
    ax.set(**{f"{which}lim": (low / margin, high * margin), f"{which}scale": "log"})
    axis: Axis = getattr(ax, f"{which}axis")
    # Where fewer than two ticks are in view, Matplotlib falls back on linear ones, whose labels collide.
    sparse = high / low > 15 or (most_ticks < 6 and high / low * margin**2 > 10)
    steps = (1,) if high / low > 80 else (1, 3) if sparse else (1, 2, 5)
    axis.set_major_locator(LogLocator(subs=steps, numticks=most_ticks))
    axis.set_major_formatter(FuncFormatter(_plain if low > 2e-4 and high < 1e4 else _power))
    axis.set_minor_formatter(NullFormatter())


def ratio_axis(ax: Axes, which: str, ratios: Iterable[float]) -> None:
    """Logarithmic in the distance from 1, so that 1.001 and 2 can both be read."""
    ends = _stretched(np.array([1, 1.002, *(ratio for ratio in ratios if math.isfinite(ratio))]))
    margin = 0.06 * np.ptp(ends)
    getattr(ax, f"set_{which}scale")("function", functions=(_stretched, _unstretched))
    ax.set(**{f"{which}lim": _unstretched(np.array([ends.min() - margin, ends.max() + margin]))})
    axis: Axis = getattr(ax, f"{which}axis")
    axis.set_major_locator(FixedLocator(_RATIO_TICKS))
    axis.set_major_formatter(FuncFormatter(_plain))


def both_ends(ax: Axes, factor: float, left: bool = True, right: bool = True) -> None:
    """Makes a :func:`ratio_axis` the ratio's lower end, and adds one for the upper: ``factor`` times that.

    Args:
        left, right: Whether the axis on that side is labelled.
    """
    if abs(factor - 1) < 1e-9:
        ax.set_ylabel("cost / optimum" * left)
        return
    ax.set_ylabel("cost / best known" * left)
    if right:
        upper = ax.twinx()
        ratio_axis(upper, "y", [])
        upper.set_ylim(ax.get_ylim())
        upper.grid(False)
        upper.spines["right"].set_visible(True)
        digits = 5 if factor < 1.001 else 4
        upper.yaxis.set_major_formatter(
            FuncFormatter(lambda tick, _: f"{tick * factor:#.{digits}g}".rstrip("."))
        )
        upper.set_ylabel("cost / proved bound" if math.isfinite(factor) else "no bound is proved")
        if not math.isfinite(factor):
            upper.set_yticks([])


def finish(figure: Figure, warning: str) -> None:
    """Names each scale that is not linear, prints a warning below the panels, and fixes the layout."""
    axes = [(ax, which, getattr(ax, f"{which}axis")) for ax in figure.axes for which in "xy"]
    for _, _, axis in axes:
        label, scale = axis.get_label_text(), _SCALES.get(axis.get_scale())
        if label and scale and axis.get_label_position() != "right":
            axis.label.set_text(f"{label}, {scale}" if len(label + scale) < 24 else f"{label},\n{scale}")
    if warning:
        lines = textwrap.wrap(printable(warning), 125)
        above = [figure.get_supxlabel()] * bool(figure.get_supxlabel())
        figure.supxlabel("\n".join([*above, *lines]), fontsize=7, color=COLOURS["hsu"])
        figure.set_figheight(figure.get_figheight() + 0.13 * len(lines))
    if layout := figure.get_layout_engine():
        layout.execute(figure)
        figure.set_layout_engine("none")
    for ax, which, axis in axes:
        if axis.get_scale() == "function" and ax.get_navigate():  # A colour bar has ticks of its own.
            _thin_ticks(axis, getattr(ax.bbox, f"interval{which}") * 72 / figure.dpi, _TICK_ROOM[which])


def _thin_ticks(axis: Axis, span: np.ndarray, room: float) -> None:
    """Keeps the ticks of a ratio that have ``room`` for their labels. ``span`` has the ends of the axis."""
    low, high = _stretched(np.array(axis.get_view_interval()))
    kept: dict[float, float] = {}
    for tick in axis.get_majorticklocs():
        share = (_stretched(np.array(tick)) - low) / (high - low)
        if 0 <= share <= 1 and all(abs(share - other) * np.ptp(span) >= room for other in kept.values()):
            kept[tick] = share
    axis.set_major_locator(FixedLocator(sorted(kept)))


def _stretched(ratio: np.ndarray) -> np.ndarray:
    return np.arcsinh((ratio - 1) / _LINEAR_WITHIN)


def _unstretched(position: np.ndarray) -> np.ndarray:
    return 1 + _LINEAR_WITHIN * np.sinh(position)
