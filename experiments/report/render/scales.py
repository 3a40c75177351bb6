"""Axes of ratios, times and sizes. Each spans its data, and labels as many round values as fit."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, NullFormatter

from hckm.typing import FloatArray

from .style import Look

RATIO, TIME = "ratio", "time"
"""The ``gid`` of an axis whose range the user can set."""
BOTH_ENDS = "The true ratio lies between a point's readings on the left axis and on the right one."
_SCALES = {"log": "log scale", "function": "log scale of distance from 1"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LINEAR_WITHIN = 5e-4
_MARGIN, _MOST_TICKS = 0.06, 8


class _RoundTicks(Locator):
    """Chooses when the figure is drawn, since only then are the length of the axis and its font known.

    Attributes:
        preferred: Values to label if there is room for them all, such as those that were swept.
    """

    def __init__(self, preferred: Iterable[float] = ()) -> None:
        self.preferred = np.array(sorted(preferred), float)

    def __call__(self) -> Any:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        if axis.axis_name == "y" and (bounds := axis.axes.spines["left"].get_bounds()):
            high = min(high, bounds[1])
        if len(self.preferred) and self._fit(self.preferred):
            return self.preferred
        scale = axis.get_scale()
        series = _ratios(high) if scale == "function" else _decades(low, high) if scale == "log" else ()
        ticks = self._most([each[(low <= each) & (each <= high)] for each in series])
        if len(ticks) >= 3:
            return ticks
        even = [MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low, high) for count in range(2, 8)]
        return self._most([ticks, *(each[(low <= each) & (each <= high)] for each in even)])

    def _most(self, choices: list[FloatArray]) -> FloatArray:
        return max(filter(self._fit, choices), key=len, default=np.empty(0))

    def _fit(self, ticks: FloatArray) -> bool:
        axis: Any = self.axis
        if not 2 <= len(ticks) <= _MOST_TICKS:
            return len(ticks) < 2
        scale, is_x = axis.get_transform(), axis.axis_name == "x"
        pixels = axis.axes.bbox.width if is_x else axis.axes.bbox.height
        points = 72 * pixels / axis.axes.figure.dpi / np.ptp(scale.transform(axis.get_view_interval()))
        widths = np.array([0.62 * len(axis.get_major_formatter()(tick, 0)) + 0.8 for tick in ticks])
        needed = (widths[1:] + widths[:-1]) / 2 if is_x else 1.6
        size = axis.majorTicks[0].label1.get_fontsize()
        return bool((np.diff(scale.transform(ticks)) * points >= needed * size).all())


def _decades(low: float, high: float) -> Iterator[FloatArray]:
    exponents = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1, 2, 5), (1, 3)):
        yield np.outer(10.0**exponents, steps).ravel()
    for stride in (1, 2, 3, 5, 10, 20, 50):
        yield 10.0 ** exponents[exponents % stride == 0]


def _ratios(high: float) -> Iterator[FloatArray]:
    """1, and round distances from it, which from 3 on are the ratios themselves."""
    for distances in _decades(2 * _LINEAR_WITHIN, max(high, 1)):
        near = distances[distances <= 1]
        yield np.unique([1, *(1 - near[near < 1]), *(1 + near), *distances[distances >= 3]])


def _plain(value: float, _position: int) -> str:
    return f"{value:,.7g}"


def _power(value: float, _position: int) -> str:
    mantissa, exponent = f"{value:.3e}".split("e")
    return f"{float(mantissa):g}·10".removeprefix("1·") + str(int(exponent)).translate(_SUPERSCRIPTS)


def log_axis(
    ax: Axes, which: str, including: Iterable[float] = (), *, kind: str = "", ticks: Iterable[float] = ()
) -> None:
    """Call after plotting. It spans the data and ``including``, and labels ``ticks`` if it has the room."""
    ax.update_datalim([(value, value) for value in including], updatex=which == "x", updatey=which == "y")
    low, high = getattr(ax.dataLim, f"minpos{which}"), getattr(ax.dataLim, f"{which}max")
    if not 0 < low <= high < math.inf:
        return
    margin = max((high / low) ** _MARGIN, 1.03)
    ax.set(**{f"{which}lim": (low / margin, high * margin), f"{which}scale": "log"})
    axis: Axis = getattr(ax, f"{which}axis")
    axis.set_gid(kind)
    axis.set_major_locator(_RoundTicks(ticks))
    axis.set_major_formatter(FuncFormatter(_plain if low > 2e-4 and high < 1e4 else _power))
    axis.set_minor_formatter(NullFormatter())


def even_ticks(axis: Axis) -> None:
    """For a linear axis whose labels may be long."""
    axis.set_major_locator(_RoundTicks())
    axis.set_major_formatter(FuncFormatter(_plain))


def time_axis(ax: Axes, which: str, including: Iterable[float] = ()) -> None:
    log_axis(ax, which, including, kind=TIME)


def ratio_axis(ax: Axes, which: str, ratios: Iterable[float], kind: str = RATIO) -> None:
    """Logarithmic in the distance from 1, so that 1.001 and 2 can both be read."""
    ends = _stretched(np.array([ratio for ratio in ratios if math.isfinite(ratio)] or [1]))
    margin = _MARGIN * np.ptp(ends) if np.ptp(ends) > 0.02 else 0.2  # Costs may tie.
    getattr(ax, f"set_{which}scale")("function", functions=(_stretched, _unstretched))
    ax.set(**{f"{which}lim": _unstretched(np.array([ends.min() - margin, ends.max() + margin]))})
    axis: Axis = getattr(ax, f"{which}axis")
    axis.set_gid(kind)
    axis.set_major_locator(_RoundTicks())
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
        ratio_axis(upper, "y", [], kind="")
        upper.set_ylim(ax.get_ylim())
        ax.callbacks.connect("ylim_changed", lambda own: upper.set_ylim(own.get_ylim()))
        upper.grid(False)
        upper.spines["right"].set_visible(True)
        upper.yaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick * factor:#.5g}".rstrip(".")))
        upper.set_ylabel("cost / proved bound" if math.isfinite(factor) else "no bound is proved")
        if not math.isfinite(factor):
            upper.set_yticks([])


def finish(axes: Sequence[Axes], look: Look, on_cpu: bool) -> None:
    """Sets the user's ranges, and names the clock and each scale that is not linear."""
    for ax, which, axis in [(ax, which, getattr(ax, f"{which}axis")) for ax in axes for which in "xy"]:
        if ends := {RATIO: look.ratio_range, TIME: look.time_range}.get(axis.get_gid()):
            ax.set(**{f"{which}lim": ends})
        label, scale = axis.get_label_text(), _SCALES.get(axis.get_scale())
        label = label.replace("time", "CPU time") if on_cpu else label
        if label and scale and axis.get_label_position() != "right":
            axis.label.set_text(f"{label}, {scale}" if len(label + scale) < 24 else f"{label},\n{scale}")


def _stretched(ratio: np.ndarray) -> np.ndarray:
    return np.arcsinh((ratio - 1) / _LINEAR_WITHIN)


def _unstretched(position: np.ndarray) -> np.ndarray:
    return 1 + _LINEAR_WITHIN * np.sinh(position)
