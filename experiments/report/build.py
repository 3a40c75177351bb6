"""From results folders to their tables, figures and page. The same records give the same files."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from ..records.files import write_atomically
from . import appendix
from .analysis.choices import Choices
from .analysis.clocks import waiting_note
from .analysis.labels import counted
from .analysis.machines import machines_note
from .analysis.runs import Folders
from .content import Output, Plot, ReportTable, Topic
from .render import formats, latex, layout, scales, style
from .render.page import render_page
from .topics import (
    anytime,
    capacity,
    comparison,
    factors,
    framework,
    illustration,
    looseness,
    memory,
    paired,
    pairs,
    powers,
    proofs,
    published_costs,
    scaling,
    sites,
    workloads,
)

_TOPICS = (
    pairs,
    paired,
    sites,
    anytime,
    looseness,
    framework,
    powers,
    factors,
    scaling,
    memory,
    capacity,
    published_costs,
    comparison,
    proofs,
)
TOPICS = [*(module.TOPIC for module in _TOPICS), *workloads.TOPICS, illustration.TOPIC]
_USUAL = Choices()
_CPU_NOTE = "Times are CPU times, summed over the threads."
_NAMED = {
    "pairs": "Table of ratio and time",
    "paired": "Against the baseline",
    "paired_versions": "Between versions",
}


class Contents:
    """Everything that the folders' records allow, before any of it is drawn or written.

    Attributes:
        notes: What a reader must know before any table: which runs are left out, and whether machines differ.
    """

    def __init__(self, *paths: Path, choices: Choices = _USUAL) -> None:
        self.folders = folders_of(paths, choices)
        self.runs = self.folders.everything.runs
        self.answers = {topic: answer(self.folders, topic) for topic in TOPICS}
        self.unfinished = appendix.unfinished(self.runs)
        self.provenance = list(appendix.provenance(self.runs))
        if not self.folders.edits.empty:
            self.provenance.insert(0, appendix.versions(self.folders.edits, len(paths) > 1))
        items = [item for answer in self.answers.values() for item in answer]
        self.plots = [item for item in items if isinstance(item, Plot)]
        self.tables = [item for item in items if isinstance(item, ReportTable)]
        self.tables += [self.unfinished, *self.provenance]
        self.notes = notes_on(self.folders)

    def texts(self, tables: Path, figures: Path) -> Iterator[tuple[Path, str]]:
        """The files of the tables, and those of the figures' numbers."""
        for table in self.tables:
            yield tables / f"{table.name}.csv", formats.as_csv(table.rows)
            yield tables / f"{table.name}.md", formats.as_markdown(table)
            yield tables / f"{table.name}.tex", latex.as_latex(table)
        yield tables / "all_tables.tex", latex.latex_document(self.tables)
        for plot in self.plots:
            yield figures / f"{plot.name}.csv", formats.as_csv(plot.rows)


def folders_of(paths: Sequence[Path], choices: Choices) -> Folders:
    return Folders(paths, list(dict.fromkeys(part for topic in TOPICS for part in topic.parts)), choices)


def notes_on(folders: Folders) -> list[str]:
    runs, choices = folders.everything.runs, folders.everything.choices
    only = f"Only the runs with {' and '.join(choices.only)} are shown." * bool(choices.only)
    clock = [_CPU_NOTE * (choices.clock == "cpu"), waiting_note(runs, choices.clock)]
    return list(
        filter(None, [only, outdated_note(folders), machines_note(runs), *clock, *_doubts(folders, runs)])
    )


def outdated_note(folders: Folders) -> str:
    if not (count := folders.outdated):
        return ""
    changed = ", ".join(folders.edits["changed"][folders.edits["outdated"] > 0].unique())
    return (
        f"{count} older run{'s are' if count != 1 else ' is'} left out, from before a change to "
        f"{changed}. Only the newest version is shown; --all-versions shows and compares them all."
    )


def answer(folders: Folders, topic: Topic) -> list[Output]:
    """What the records allow, each with what its reader must know of their times and their references."""
    results = folders.of(topic.parts, topic.exclusive)
    if (runs := results.runs).empty:
        return []
    clock = "wall" if topic.wall_only else results.choices.clock
    of_times = " ".join(filter(None, [machines_note(runs), waiting_note(runs, clock)]))
    count = len(_doubts(folders, runs[runs["best_known_verified"].eq(False)]))
    of_ratios = f"On {counted(count, 'instance')} the best known cost is unverified, and no run is near it."
    items, left_out = [], topic.of_sweeps * runs["part"].isin(topic.parts).all().item()
    for item in topic.answer(results):
        if f"{'figures' if isinstance(item, Plot) else 'tables'}/{item.name}" in left_out:
            continue
        has_ratios = not item.name.startswith("paired") and item.rows.columns.str.contains("ratio").any()
        warning = f"{of_times * item.timed} {of_ratios * bool(count and has_ratios)}".strip()
        items.append(_warned(_on_cpu(item) if item.timed and clock == "cpu" else item, warning))
    return items


def _doubts(folders: Folders, runs: pd.DataFrame) -> list[str]:
    instances = set(runs["instance_id"])
    return sorted(doubt for instance, doubt in folders.doubts.items() if instance in instances)


def _on_cpu(item: Output) -> Output:
    item = replace(item, caption=f"{item.caption} {_CPU_NOTE}")
    if isinstance(item, Plot):
        return replace(item, on_cpu=True)
    renamed = {name: f"cpu_{name}" for name in item.rows.columns if name.startswith("seconds")}
    return replace(item, renamed={**renamed, **item.renamed})


def _warned(item: Output, warning: str) -> Output:
    item = replace(item, caption=f"{item.caption} {warning}".rstrip())
    return replace(item, warning=warning) if isinstance(item, Plot) else item


def _summary(contents: Contents, folder: Path, figures: Path) -> str:
    places = {"Report": folder / "report.html", "Runs": folder / "runs.csv"}
    names = {table.name for table in contents.tables}
    places |= {label: folder / "tables" / f"{name}.md" for name, label in _NAMED.items() if name in names}
    if any(plot.name == "frontier" for plot in contents.plots):
        places["Plot of ratio against time"] = figures / "frontier.png"
    places[f"All {len(contents.tables)} tables"] = folder / "tables"
    if contents.plots:
        places[f"All {len(contents.plots)} figures"] = figures
    counts = contents.runs["status"].value_counts()
    statuses = ", ".join(f"{count} {status}" for status, count in counts.items())
    lines = [f"{f'{name}:':<28}{path}" for name, path in places.items()]
    return "\n".join([f"{counted(counts.sum(), 'run')}: {statuses}.", *contents.notes, *lines])


def write_report(
    folder: Path,
    figures: Path | None = None,
    *,
    more: Sequence[Path] = (),
    output: Path | None = None,
    choices: Choices = _USUAL,
    look: style.Look = style.USUAL,
) -> str:
    """Report on ``folder`` and ``more``: ``runs.csv``, ``tables/`` and ``report.html`` go into ``output``.

    That is ``folder`` itself if it is the only one. Figures go to ``figures``. The text returned says where
    everything is.
    """
    folders = list({path.resolve(): path for path in [folder, *more]}.values())
    if output is None and len(folders) > 1:
        raise ValueError("A report on several folders needs a folder of its own. Name one with -o OUT.")
    output = output or folder
    tables, figures = output / "tables", figures or output / "figures"
    if figures.resolve() == tables.resolve():
        raise ValueError(f"{figures} is where the tables go, whose names the figures share. Name another.")
    for place in (place for place in (output, figures) if place.is_file() and place != folder):
        raise ValueError(f"{place} is a file. Name a folder to write to.")
    contents = Contents(*folders, choices=choices)
    files = {output / "runs.csv": formats.as_csv(contents.folders.table, digits=None).encode()}
    files |= {path: text.encode() for path, text in contents.texts(tables, figures)}
    for plot in contents.plots:
        files |= {figures / f"{plot.name}.{suffix}": image for suffix, image in _images(plot, look).items()}
    pictures = {plot.name: files[figures / f"{plot.name}.png"] for plot in contents.plots}
    page = render_page(
        contents.runs, contents.answers, contents.unfinished, contents.provenance, pictures, contents.notes
    )
    files[output / "report.html"] = page.encode()
    for path, content in files.items():
        write_atomically(path, content, durable=False)
    for outdated in set(_possible_files(tables, figures)) - files.keys():
        outdated.unlink(missing_ok=True)
    return _summary(contents, output, figures)


def drawn(plot: Plot, look: style.Look = style.USUAL) -> Figure:
    """Finished, and laid out once for every format. Call it within ``style.journal_style(look)``."""
    figure = plot.draw(plot.rows)
    scales.finish(figure.axes, look, plot.on_cpu)
    style.recolour(figure)
    if plot.on_cpu and not any("CPU" in ax.get_xlabel() + ax.get_ylabel() for ax in figure.axes):
        layout.footnote(figure, _CPU_NOTE, style.GREY)
    if plot.warning:
        layout.footnote(figure, plot.warning, style.WARNING)
    layout.fix(figure)
    return figure


def _images(plot: Plot, look: style.Look) -> dict[str, bytes]:
    png, pdf = io.BytesIO(), io.BytesIO()
    with style.journal_style(look):
        figure = drawn(plot, look)
        figure.savefig(png, format="png", metadata={"Software": None})
        figure.savefig(pdf, format="pdf", metadata=dict.fromkeys(["Creator", "Producer", "CreationDate"]))
    return {"png": _with_palette(png), "pdf": pdf.getvalue()}


def _with_palette(png: io.BytesIO) -> bytes:
    """A plot has few colours, and a palette more than halves its file."""
    small = io.BytesIO()
    if (image := Image.open(png)).getchannel("A").getextrema()[0] != 255:  # A style has made it transparent.
        return png.getvalue()
    few = image.convert("RGB").quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
    few.save(small, "png", dpi=image.info["dpi"])
    return small.getvalue()


def _possible_files(tables: Path, figures: Path) -> Iterator[Path]:
    """What a report on other records could have left. No other file is ever removed."""
    for name in (*appendix.OUTPUTS, *(name for topic in TOPICS for name in topic.outputs)):
        yield from (tables / f"{name}.{suffix}" for suffix in ("csv", "md", "tex"))
        yield from (figures / f"{name}.{suffix}" for suffix in ("csv", "pdf", "png"))
