"""Gives a table back with its new columns, in the format that a file's extension names."""

import itertools
from dataclasses import replace
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..typing import IntArray
from .columns.numbers import NumberReader
from .formats import Format, all_formats
from .table import Dialect, Table, TableError, words
from .text.writer import write_text

# Text under one of these names would pass for a file that it is not.
_UNWRITTEN = ".xls .xlsm .ods .npz .feather .html .shp .gpkg .kml .zst .tar .png .svg .pdf .jpg .jpeg".split()  # noqa: SIM905


def _format(suffix: str | None) -> Format | None:
    return next((kind for kind in all_formats() if suffix in kind.suffixes), None)


def check_suffix(suffix: str) -> None:
    if suffix in _UNWRITTEN or ((kind := _format(suffix)) and not kind.write):
        others = ", ".join(kind.suffixes[0] for kind in all_formats() if kind.write)
        raise TableError(f"Cannot write a table as {suffix}. Use .csv, .tsv, .txt, {others}.")


def check_writable(table: Table, suffix: str | None) -> None:
    """Refuse a format that cannot hold the table, before any time is spent on clustering."""
    if kind := _format(suffix):
        kind.check(table)


def write_table(
    file: IO[bytes], table: Table, labels: IntArray, suffix: str | None, **more: np.ndarray
) -> None:
    """``suffix`` is the file's extension in lower case, or None for standard output, which gets UTF-8.

    ``more`` has the columns that follow that of the labels.
    """
    table, added = table.as_saved(), {"cluster": labels, **more}
    given = table.header or [f"column{position + 1}" for position in range(table.data.num_columns)]
    names = [*given, *(_new_name(table, name) for name in added)]
    if (kind := _format(suffix or table.own_suffix)) and kind.write:
        kind.write(file, table, names, [*added.values()])
        return
    data = table.data
    for name, values in added.items():
        column = pa.array(values)
        if values.dtype.kind == "f" and table.dialect and NumberReader(table).shared_mark == ",":
            column = pc.replace_substring(column.cast(pa.string()), ".", ",")
        data = data.append_column(name, column)
    if guarded := write_text(file, data, names if table.shows_header else None, _dialect(table, suffix)):
        table.notes.append(
            f"Put an apostrophe before {guarded:,} cell(s) that a spreadsheet would run as a formula. "
            "An .xlsx or .parquet output keeps them unchanged."
        )


def _new_name(table: Table, wanted: str) -> str:
    taken = set(map(words, table.header or []))
    if wanted not in taken:
        return wanted
    name = next(f"{wanted}_{number}" for number in itertools.count(2) if f"{wanted} {number}" not in taken)
    table.notes.append(f"The table already has a column {wanted!r}, which is kept. The new one is {name!r}.")
    return name


def _dialect(table: Table, suffix: str | None) -> Dialect:
    dialect = table.dialect or Dialect()
    if suffix is None:
        return replace(dialect, encoding="utf-8", newline="\n")
    if suffix in (".tsv", ".tab"):
        return replace(dialect, delimiter="\t")
    if suffix == ".csv" and dialect.delimiter in "\t ":
        return replace(dialect, delimiter=",")
    return dialect
