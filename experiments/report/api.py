"""The report from Python. Each function takes the options of ``hckm-report`` as keywords."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import build
from .analysis.choices import Choices
from .content import Plot, ReportTable
from .render import layout, scales, style

Folder = str | os.PathLike[str]
Item = TypeVar("Item", Plot, ReportTable)


def build_report(
    folder: Folder, *more: Folder, output: Folder | None = None, figures: Folder | None = None, **options: Any
) -> Path:
    """Write what ``hckm-report`` writes, print what it prints, and return the path of ``report.html``.

    Args:
        folder, more: The results folders.
        output: Where the report goes. The default is ``folder``, if it is the only one.
        figures: Where the figures go. The default is ``output/figures``.
        options: ``only``, ``baseline``, ``all_versions``, ``targets`` and ``clock`` choose what is compared.
            ``width``, ``font``, ``font_size``, ``style``, ``ratio_range`` and ``time_range`` shape the
            figures. Each is as the flag of that name, and ``only`` is one test or a list of them.
    """
    choices, look = _options(options)
    first, *others = (Path(each) for each in (folder, *more))
    out, pictures = (None if each is None else Path(each) for each in (output, figures))
    print(build.write_report(first, pictures, more=others, output=out, choices=choices, look=look))
    return (out or first) / "report.html"


def paired_table(folder: Folder, *more: Folder, by_instance: bool = False, **options: Any) -> pd.DataFrame:
    """Each configuration against the baseline, with the columns of ``tables/paired.csv``.

    Args:
        folder, more: The results folders.
        by_instance: Compare on each instance, as ``tables/paired_by_instance.csv`` does.
        options: As for :func:`build_report`, such as ``baseline="h=greedy"``.
    """
    name = "paired_by_instance" if by_instance else "paired"
    table = _found(ReportTable, name, [folder, *more], _options(options)[0])
    return table.rows.rename(columns={"problem": "instance"}).reset_index(drop=True)


def draw_figure(
    name: str, folder: Folder, *more: Folder, ax: Axes | Sequence[Axes] | None = None, **options: Any
) -> Figure:
    """Draw one figure of the report, such as ``"frontier"``, and return the Figure that has it.

    Args:
        name: That of its file, without the suffix.
        folder, more: The results folders.
        ax: Your Axes, or one for each panel. They keep your fonts and style. With fewer Axes than panels the
            first panels are drawn, and a warning says so. The default is a new Figure, as in the report.
        options: As for :func:`build_report`.
    """
    choices, look = _options(options)
    axes: list[Any] = [] if ax is None else np.ravel(np.array(ax, dtype=object)).tolist()
    if ax is not None and not (axes and all(isinstance(each, Axes) for each in axes)):
        raise ValueError(f"ax must be a Matplotlib Axes or a list of them, got {ax!r}.")
    if axes and (look.settings or look.style):
        raise ValueError("With ax, the width, the font and the style are those of your own figure.")
    plot = _found(Plot, name, [folder, *more], choices)
    if not axes:
        with style.journal_style(look):
            return build.drawn(plot, look)
    with rc_context(style.PLAIN_TEXT), layout.drawing_on(axes) as borrowed:
        plot.draw(plot.rows)
        scales.finish(axes[: borrowed.panels], look, plot.on_cpu)
    if borrowed.panels > len(axes):
        count = borrowed.panels
        warnings.warn(f"{name} has {count} panels here. Pass {count} axes to draw them all.", stacklevel=2)
    if plot.warning:
        warnings.warn(plot.warning, stacklevel=2)
    return axes[0].figure.figure


def _options(options: dict[str, Any]) -> tuple[Choices, style.Look]:
    chosen, looks = ([field.name for field in fields(kind)] for kind in (Choices, style.Look))
    for unknown in options.keys() - {*chosen, *looks}:
        raise TypeError(f"There is no option {unknown!r}. The report takes {', '.join([*chosen, *looks])}.")
    options = options | {
        name: [options[name]] for name in ("only", "targets") if np.isscalar(options.get(name))
    }
    given = [
        {name: options[name] for name in names if options.get(name) is not None} for names in (chosen, looks)
    ]
    return Choices(**given[0]), style.Look(**given[1])


def _found(kind: type[Item], name: str, paths: Sequence[Folder], choices: Choices) -> Item:
    folders = build.folders_of(list({Path(path).resolve(): Path(path) for path in paths}.values()), choices)
    if note := build.outdated_note(folders):
        warnings.warn(note.replace("--all-versions", "all_versions=True"), stacklevel=3)
    for topic in (topic for topic in build.TOPICS if name in topic.outputs):
        for item in build.answer(folders, topic):
            if isinstance(item, kind) and item.name == name:
                return item
    if kind is ReportTable:
        raise ValueError(
            "These runs allow no paired table. It needs two configurations on the same instances."
        )
    items = [item for topic in build.TOPICS for item in build.answer(folders, topic)]
    names = ", ".join(item.name for item in items if isinstance(item, Plot)) or "none"
    raise ValueError(f"These runs give no figure {name!r}. They give: {names}.")
