"""A table as CSV and Markdown, and its cells as people read them. Whatever a name contains, it stays text."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.statistics import KIND_NAMES
from ..content import ReportTable

# Within the report, "instance" is only the name of the config option.
_RENAMED = {"problem": "instance"}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_ENDS = {"median": "median", "min": "least", "max": "greatest", "low": "lower end", "high": "upper end"}
_WORDS = {
    **{"problem": "instance", "ok": "finished", "m": "sites", "epsilon": "ε", "cpu": "CPU"},
    **{"ratio_best_known": "ratio to best known", "ratio_certified": "certified ratio"},
    **{"reference_kind": "reference", "factor_kind": "factor measured against"},
    **{
        "seconds": "time (s)",
        "published_seconds": "published time (s)",
        "km_seconds": "KM (s)",
        "h_seconds": "H (s)",
        "memory_mb": "memory (MiB)",
        "cpu_seconds": "CPU time (s)",
    },
    **{"cost_ratio_low": "95% interval from", "cost_ratio_high": "95% interval to"},
    **{"p_value": "p", "p_corrected": "corrected p", "certified_gap_%": "certified gap (%)"},
    **{"q25": "lower quartile", "q75": "upper quartile", "min": "least", "max": "greatest"},
    **{"size_min": "lower limit", "size_max": "upper limit", "dirty": "uncommitted changes"},
    **{
        "factor_low": "factor, lower end",
        "factor_high": "factor, upper end",
        "vectors": "multiplicity vectors",
    },
    **{"median": "median", "excess_%": "above best known (%)", "entry": "KM / H", "h": "H", "km": "KM"},
    **{"reached_by_median": "reached by the median seed", "reached_by_best": "reached by the best seed"},
    **{"published_ratio": "cost / published", "summed_seconds": "time for all (s)"},
    **{"paper_bound": "paper's bound", "set": "instances", "last_swept": "last swept (UTC)"},
}
_KINDS = ("reference_kind", "factor_kind")


def cells(rows: pd.DataFrame) -> list[tuple[str, ...]]:
    """The rows as people read them."""
    rows = rows.replace({name: KIND_NAMES for name in _KINDS if name in rows})
    formats = {name: _number_format(str(name), column) for name, column in rows.items()}
    return list(zip(*([_cell(value, formats[name]) for value in rows[name]] for name in rows), strict=True))


def _number_format(name: str, column: pd.Series) -> str:
    """Three significant figures for times, and five for other measurements. Counts and settings stay."""
    if "seconds" in name or "%" in name or name == "time_ratio" or name.startswith("memory"):
        return "#.3g"
    if name.startswith("p_"):
        return ".2g"
    values = [value for value in column if isinstance(value, float) and math.isfinite(value)]
    if "ratio" not in name and all(value.is_integer() and value < 1e9 for value in values):
        return ".0f"
    if "ratio" not in name and all(value == float(f"{value:.3g}") for value in values):
        return "g"
    return "#.5g"


def _cell(value: Any, number_format: str) -> str:
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.isna(value):
        return ""
    if value == math.inf:
        return "∞"
    return format(value, number_format).rstrip(".") if isinstance(value, float) else printable(str(value))


def printable(text: str) -> str:
    """On one line, and without control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def heading(column: str) -> str:
    """A column's name in words. The names of subroutines keep their underscores."""
    name, _, end = column.rpartition("_")
    if column in _WORDS or column.startswith("H / "):
        return printable(_WORDS.get(column, column))
    if end in _ENDS:
        return f"{heading(name)}, {_ENDS[end]}"
    return printable(f"{name} (s)" if end == "seconds" else column.replace("_", " "))


def is_numeric(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)


def as_csv(rows: pd.DataFrame, digits: int | None = 8) -> str:
    """``digits`` hides the last bits, in which platforms differ. None keeps every one."""
    texts = {
        name: rows[name].map(_without_formula)
        for name in rows
        if not pd.api.types.is_numeric_dtype(rows[name])
    }
    safe = rows.assign(**{str(name): column for name, column in texts.items()})
    safe = safe.rename(columns=_RENAMED).rename(columns=_without_formula)
    return safe.to_csv(index=False, lineterminator="\n", float_format=f"%.{digits}g" if digits else None)


def _without_formula(value: Any) -> Any:
    """A spreadsheet would run a cell that starts like a formula."""
    if isinstance(value, tuple):
        return str(list(value))
    if not isinstance(value, str):
        return value
    value = value.replace("\r", "\n").encode(errors="replace").decode()
    return f"'{value}" if value.lstrip(" ").startswith(_FORMULA_STARTS) else value


def as_markdown(table: ReportTable) -> str:
    rows = table.shown
    rule = ["---:" if is_numeric(column) else "---" for _, column in rows.items()]
    header, *body = [list(map(_markdown, row)) for row in [map(heading, rows.columns), *cells(rows)]]
    lines = [f"| {' | '.join(row)} |" for row in [header, rule, *body]]
    return "\n".join([_markdown(table.caption), "", *lines, ""])


def _markdown(text: str) -> str:
    # An underscore within a word is no emphasis.
    return re.sub(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])", lambda found: f"\\{found[0]}", text)
