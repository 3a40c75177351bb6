"""One look for every figure. The colours are those of Okabe and Ito, and of Paul Tol's muted scheme."""

import math
import os
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import font_manager, rc_context, rcParams, style
from matplotlib.collections import Collection
from matplotlib.colors import to_hex, to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .formats import printable

FONT_SIZE = 8.4  # points. Ticks and legends are then 7, which journals ask for.
INK, GREY, PALE, WARNING = "#000000", "#707070", "#BBBBBB", "#D55E00"
COLOURS = {
    **{"kmeanspp": "#0072B2", "hsu": "#D55E00", "local_search": "#009E73"},
    **{"enumerate": "#CC79A7", "milp": "#332288", "greedy": "#E69F00", "swap": "#56B4E9"},
    "kmeanspp_refine": INK,
    **{"kmeanspp_lloyd": INK, "k_means_constrained": "#882255", "sklearn_kmeans": "#999999"},
}
MARKERS = {
    **{"enumerate": "s", "milp": "D", "greedy": "o", "swap": "^"},
    **{"kmeanspp_refine": "h", "kmeanspp_lloyd": "*", "k_means_constrained": "P", "sklearn_kmeans": "X"},
}
_SPARE_MARKERS = "vd>p<8H"
DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_SPARE_COLOURS = ("#999933", "#44AA99", "#AA4499", "#CC6677", "#117733", "#661100")
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#332288", "#56B4E9", "#999933", "#882255")
_FULL_FONT = "DejaVu Sans"  # Few others have λ₁.

_SETTINGS: dict[Any, Any] = {
    "figure.figsize": (7.0, 3.0),  # The width of two columns of a journal. Each figure sets its own height.
    **{"font.size": FONT_SIZE, "savefig.dpi": 200, "axes.prop_cycle": f"cycler(color={PALETTE})"},
    **dict.fromkeys(["axes.titlesize", "axes.labelsize", "figure.labelsize"], "medium"),
    **dict.fromkeys(["xtick.labelsize", "ytick.labelsize", "legend.fontsize"], "small"),
    **dict.fromkeys(["axes.spines.top", "axes.spines.right", "legend.frameon"], False),
    **dict.fromkeys(["axes.linewidth", "xtick.major.width", "ytick.major.width"], 0.6),
    **{"axes.grid": True, "grid.color": "#E8E8E8", "grid.linewidth": 0.5, "axes.axisbelow": True},
    **{"lines.linewidth": 1.1, "lines.markersize": 4, "lines.markeredgewidth": 0.8},
    "axes.formatter.useoffset": False,
    "lines.solid_capstyle": "butt",
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
}
PLAIN_TEXT: dict[Any, Any] = {"text.parse_math": False, "text.usetex": False}
"""A $ in a user's name is no formula."""


@dataclass(frozen=True)
class Look:
    """What the user chooses for the figures. ``hckm-report --help`` describes each."""

    width: float | None = None
    font: str | None = None
    font_size: float | None = None
    style: str | os.PathLike[str] | None = None
    ratio_range: tuple[float, float] | None = None
    time_range: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name, value, low, high in (("width", self.width, 2.5, 40), ("font size", self.font_size, 4, 40)):
            if value is not None and not low <= value <= high:
                unit = "inches" if name == "width" else "points"
                raise ValueError(f"The {name} must be from {low:g} to {high:g} {unit}, got {value:g}.")
        for name, ends in (("ratios", self.ratio_range), ("times", self.time_range)):
            if ends is not None and not (len(ends) == 2 and 0 < ends[0] < ends[1] < math.inf):
                raise ValueError(
                    f"The range of {name} needs two positive numbers, the lower first, got {ends}."
                )
        if self.style is not None and not Path(self.style).is_file() and self.style not in style.available:
            raise ValueError(
                f"There is no style file {self.style}, and Matplotlib has no style of that name."
            )
        if self.font is not None:
            try:
                font_manager.findfont(
                    font_manager.FontProperties(family=[self.font]), fallback_to_default=False
                )
            except ValueError:
                names = sorted({font.name for font in font_manager.fontManager.ttflist})
                raise ValueError(
                    f"There is no font {self.font!r}. Matplotlib has: {', '.join(names)}."
                ) from None

    @property
    def settings(self) -> dict[Any, Any]:
        chosen = {"figure.figsize": self.width and (self.width, 3.0)}
        return {
            name: value
            for name, value in (chosen | {"font.family": self.font, "font.size": self.font_size}).items()
            if value is not None
        }


USUAL = Look()


@contextmanager
def journal_style(look: Look = USUAL) -> Iterator[None]:
    """Independent of the user's matplotlibrc. A style file comes after our settings, and the options last."""
    sheets: list[Any] = ["default", _SETTINGS, *filter(None, [look.style]), look.settings, PLAIN_TEXT]
    with (
        style.context(sheets),
        rc_context({"font.family": [*rcParams["font.family"], _FULL_FONT]}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def recolour(figure: Figure) -> None:
    """Takes over a style's cycle of colours, and its colour of text for what is black."""
    theirs = cycle(rcParams["axes.prop_cycle"].by_key().get("color", PALETTE))
    pairs = [(INK, rcParams["text.color"]), *zip(PALETTE, theirs, strict=False)]
    if not (replaced := {to_rgb(old): new for old, new in pairs if to_rgb(old) != to_rgb(new)}):
        return

    def other(old: Any) -> Any:
        return to_rgba(replaced.get(to_rgb(old), old), to_rgba(old)[3])

    drawn = [artist for ax in figure.axes for artist in (*ax.lines, *ax.patches, *ax.collections)]
    for artist in [*drawn, *(key for legend in figure.legends for key in legend.legend_handles)]:
        if isinstance(artist, Line2D):
            artist.set_color(other(artist.get_color()))
        elif isinstance(artist, Patch):
            artist.set(facecolor=other(artist.get_facecolor()), edgecolor=other(artist.get_edgecolor()))
        elif isinstance(artist, Collection) and artist.get_array() is None:
            artist.set_facecolor([*map(other, artist.get_facecolor())] or "none")
            artist.set_edgecolor([*map(other, artist.get_edgecolor())] or "none")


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
