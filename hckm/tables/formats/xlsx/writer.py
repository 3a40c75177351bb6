"""Writes a table as one sheet of an xlsx workbook. What a cell cannot hold unchanged becomes text."""

import datetime
import io
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import IO, Any

import numpy as np
import openpyxl
import pyarrow as pa
from openpyxl.cell.cell import WriteOnlyCell

from ...columns.cells import as_text, is_numeric, plain, python_values
from ...columns.typed import SHEET_DIGITS, typed_columns
from ...table import Table, from_columns
from .sheet_text import escaped, rewritten


def write_workbook(file: IO[bytes], table: Table, names: list[str], added: list[np.ndarray]) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(table.sheet_title)
    has_return = any("\r" in name for name in names)
    if table.shows_header:
        sheet.append([_sheet_cell(sheet, escaped(name), "General") for name in names])
    for old, *new in zip(table.sheet_cells or _sheet_rows(table), *(c.tolist() for c in added), strict=True):
        row = [*old, *((_sheet_value(value), "General") for value in new)]
        has_return = has_return or any(isinstance(value, str) and "\r" in value for value, _ in row)
        sheet.append([_sheet_cell(sheet, *cell) for cell in row])
    book.save(draft := io.BytesIO())
    # openpyxl writes a carriage return bare, and XML reads a bare one as a line feed.
    file.write(rewritten(draft.getvalue(), {b"\r": b"&#13;"}) if has_return else draft.getvalue())


def _sheet_rows(table: Table) -> Iterator[list[tuple[Any, str]]]:
    columns = from_columns([c if _has_cell_type(c) else as_text(c) for c in map(plain, typed_columns(table))])
    for start in range(0, columns.num_rows, 10_000):
        for values in zip(*map(python_values, columns.slice(start, 10_000).columns), strict=True):
            yield [(_sheet_value(value), "General") for value in values]


def _has_cell_type(column: pa.ChunkedArray) -> bool:
    return is_numeric(column) or pa.types.is_boolean(column.type) or pa.types.is_temporal(column.type)


def _sheet_value(value: Any) -> Any:
    """The value as a sheet stores it."""
    if value is None or value == "":
        return None
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, int | Decimal):
        return value if len(Decimal(value).as_tuple().digits) <= SHEET_DIGITS else str(value)
    return value if isinstance(value, datetime.date | datetime.time) else escaped(str(value))


def _fits_sheet(moment: Any) -> bool:
    """A sheet's calendar starts in 1900, and knows no time zones and nothing below a millisecond."""
    too_fine = getattr(moment, "microsecond", 0) % 1000 or getattr(moment, "nanosecond", 0)
    return getattr(moment, "year", 1900) >= 1900 and getattr(moment, "tzinfo", None) is None and not too_fine


def _sheet_cell(sheet: Any, value: Any, number_format: str) -> Any:
    if isinstance(value, datetime.date | datetime.time) and not _fits_sheet(value):
        value, number_format = str(value), "General"
    cell: Any
    if isinstance(value, str):
        # Set directly, since openpyxl would take "=1+1" for a formula and count escapes against the length.
        cell = WriteOnlyCell(sheet)
        cell._value, cell.data_type = value, "s"
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True
    elif type(value) in (int, float) and float(f"{value:.16g}") != value:
        cell = WriteOnlyCell(sheet, repr(value))  # openpyxl would round it to 16 digits.
        cell.data_type = "n"
    elif number_format == "General":
        return value
    else:
        cell = WriteOnlyCell(sheet, value)
    cell.number_format = number_format
    return cell
