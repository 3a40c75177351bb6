"""Reads one sheet of an xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from contextlib import suppress
from functools import lru_cache
from typing import Any

import pyarrow as pa
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel
from openpyxl.xml.constants import REL_NS, SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from ...limits import MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS, check_shape
from ...table import Message, Option, ReadOptions, Table, TableError, from_columns
from ...text.first_line import starts_with_count
from ...text.layout import TOP_ROWS, Row, extent, find_layout, note_gaps
from .sheet_text import rewritten, unescaped

Cell = tuple[Any, str]
"""A value and its number format."""

_BLANK: Cell = (None, "General")
# Strict Open XML differs from the usual kind in its namespaces.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}


class _Reader(ExcelReader):
    """Keeps text as stored. openpyxl half decodes it, after which an escape cannot be told from text."""

    def read_strings(self) -> None:
        if (part := self.package.find(SHARED_STRINGS)) is not None:
            with self.archive.open(part.PartName[1:]) as file:
                for _, node in iterparse(file):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(Text.from_tree(node).content)  # type: ignore[union-attr]
                        node.clear()


def _load(data: bytes, *, values: bool) -> Any:
    reader = _Reader(io.BytesIO(data), read_only=True, data_only=values)
    reader.read()
    return reader.wb


def read_workbook(data: bytes, options: ReadOptions) -> Table:
    notes: list[Message] = []
    data = _checked_archive(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns about styles and extensions that it skips
        title, sheet = _choose_sheet(data, options.sheet, notes)
    texts = {number: [_text(cell) for cell in cells] for number, cells in sheet.items()}
    numbers = [number for number in texts if extent(texts[number])]
    # A table need not start in column A.
    margin = min((next(i for i, text in enumerate(texts[n]) if text.strip()) for n in numbers), default=0)
    width = max((extent(texts[number]) for number in numbers), default=0)
    check_shape(len(numbers), width, MAX_WORKBOOK_CELLS)
    top = [
        Row(n, (texts[n] + [""] * width)[margin:width]) for n in numbers[: TOP_ROWS + (options.header or 0)]
    ]
    layout = find_layout(top, options.header, notes)
    numbers = numbers[layout.start :]
    may_count = layout.header is None and options.header is None
    if may_count and starts_with_count(top[layout.start :], lambda _: len(numbers) - 1, notes):
        numbers = numbers[1:]
        width = max(extent(texts[number]) for number in numbers)
    cells = [(sheet[number] + [_BLANK] * width)[margin:width] for number in numbers]
    table = from_columns([_column(column) for column in zip(*cells, strict=True)])
    if table.num_columns == 1:
        note_gaps(len(numbers), numbers[-1] + 1 - numbers[0], notes)
    return Table(table, layout.header, numbers.__getitem__, None, options.decimal, cells, title, notes)


def _checked_archive(data: bytes) -> bytes:
    """The workbook in the form that openpyxl reads."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    entries = archive.infolist()
    if "xl/workbook.bin" in archive.namelist():
        raise TableError("This is a binary .xlsb workbook. Save it as xlsx or CSV.")
    if (size := sum(entry.file_size for entry in entries)) > MAX_WORKBOOK_BYTES:
        raise TableError(
            f"The workbook unpacks to {size / 2**20:,.0f} MiB, and the limit is "
            f"{MAX_WORKBOOK_BYTES / 2**20:,.0f} MiB. Save it as CSV or Parquet."
        )
    main = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    return rewritten(data, _STRICT) if any(name in main for name in _STRICT) else data


def _choose_sheet(data: bytes, name: object, notes: list[Message]) -> tuple[str, dict[int, list[Cell]]]:
    """The title and rows of the named sheet, or else of the first visible sheet that holds a number."""
    book = _load(data, values=True)
    titles = ", ".join(repr(sheet.title) for sheet in book.worksheets)
    if name is None:
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    else:
        sheets = [s for s in book.worksheets if s.title.strip().casefold() == str(name).strip().casefold()]
    if not sheets:
        raise TableError(f"The workbook has no sheet {name!r}. Its sheets are {titles}.")
    sheet = next(filter(_has_number, sheets), sheets[0])
    if name is None and len(book.worksheets) > 1:
        note = f"Read only the sheet {sheet.title!r}, of {titles}. Choose another with "
        notes.append((note, Option("sheet"), "."))
    rows, valueless = _sheet_rows(sheet)
    if valueless:
        _restore_formulas(data, sheet.title, rows, notes)
    return sheet.title, rows


def _has_number(sheet: Any) -> bool:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut the table short.
    rows = sheet.iter_rows(max_row=TOP_ROWS, values_only=True)
    return any(isinstance(value, int | float) for row in rows for value in row)


def _sheet_rows(sheet: Any) -> tuple[dict[int, list[Cell]], bool]:
    """The rows by their numbers, and whether some cell is stored without a value."""
    rows, widest, valueless = {}, 0, False
    sheet.parent._date_formats = set()  # openpyxl would turn a date after 9999 into an error.
    for number, row in enumerate(sheet.iter_rows(), 1):
        if row:
            rows[number] = [_cell(cell, sheet.parent.epoch) for cell in row]
            valueless = valueless or any(cell.value is None and cell is not EMPTY_CELL for cell in row)
            widest = max(widest, len(row))
            check_shape(len(rows), widest, MAX_WORKBOOK_CELLS)
    return rows, valueless


def _cell(cell: Any, epoch: datetime.datetime) -> Cell:
    if cell.value is None:
        return _BLANK
    value, number_format = cell.value, cell.number_format
    if type(value) in (int, float) and _is_date(number_format):
        with suppress(OverflowError, ValueError):
            value = from_excel(value, epoch, timedelta=is_timedelta_format(number_format))
    return value, number_format


_is_date = lru_cache(is_date_format)


def _restore_formulas(data: bytes, title: str, rows: dict[int, list[Cell]], notes: list[Message]) -> None:
    """A formula that no spreadsheet has computed yet has no value. Keep its text rather than a blank."""
    sheet = _load(data, values=False)[title]
    sheet.reset_dimensions()
    restored = []
    for row in sheet.iter_rows():
        for cell in row:
            if cell.data_type == "f" and rows[cell.row][cell.column - 1][0] is None:
                rows[cell.row][cell.column - 1] = (getattr(cell.value, "text", cell.value), "General")
                restored.append(cell.coordinate)
    if restored:
        notes.append(
            f"{len(restored)} formula(s), first in {restored[0]}, have no saved value and count as text. "
            "To use their values, open the workbook in a spreadsheet and save it."
        )


def _is_padded(cell: Cell) -> bool:
    return type(cell[0]) is int and re.fullmatch("00+", cell[1] or "") is not None


def _text(cell: Cell) -> str:
    value, number_format = cell
    if _is_padded(cell):
        return str(value).zfill(len(number_format))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else unescaped(str(value))


def _column(cells: tuple[Cell, ...]) -> pa.Array:
    """Numbers stay numbers, so that no decimal mark has to be guessed for them."""
    values = [value for value, _ in cells]
    numeric = all(type(value) is float or (type(value) is int and abs(value) < 2**53) for value in values)
    if numeric and not any(map(_is_padded, cells)):
        return pa.array(values)
    return pa.array(map(_text, cells), pa.string())
