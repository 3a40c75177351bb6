"""The report as one HTML file that needs no other file and no network."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from importlib.resources import files

import pandas as pd
from jinja2 import Environment, StrictUndefined

from ..content import Output, Plot, ReportTable, Topic
from . import formats

_RUN_COLUMNS = [
    *("instance", "n", "d", "k", "size_min", "size_max", "configuration", "seed", "status"),
    *("cost", "ratio_best_known", "ratio_certified", "ratio", "reference_kind", "seconds", "memory_mb"),
]


def render_page(
    runs: pd.DataFrame,
    answers: Mapping[Topic, Sequence[Output]],
    unfinished: ReportTable,
    provenance: Sequence[ReportTable],
    pictures: Mapping[str, bytes],
    notes: Sequence[str],
) -> str:
    """``pictures`` has the PNG of each plot, by name."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"cells": formats.cells, "heading": formats.heading, "base64": _base64}
    environment.tests |= {"numeric": formats.is_numeric, "plot": lambda item: isinstance(item, Plot)}
    listed = runs[_RUN_COLUMNS].assign(**({"folder": runs["source"]} if runs["source"].nunique() > 1 else {}))
    script = _asset("page.js")
    return environment.from_string(_asset("page.html")).render(
        runs=ReportTable("runs", "runs.csv has every column, with all its digits.", listed),
        statuses=runs["status"].value_counts().to_dict(),
        failed=int(runs["failed"].sum()),
        instances=runs["problem"].nunique(),
        answers={topic: items for topic, items in answers.items() if items},
        unanswered=[
            topic
            for topic, items in answers.items()
            if not (items or topic.exclusive or topic.only_of_sweeps)
        ],
        unfinished=unfinished,
        provenance=provenance,
        pictures=pictures,
        notes=notes,
        css=_asset("page.css"),
        script=script,
        script_hash=_base64(hashlib.sha256(script.encode()).digest()),
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
