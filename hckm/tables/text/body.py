"""The data rows of a text file. Arrow reads regular ones, and Python's csv module the others."""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from ...machine import thread_count
from ..columns.cells import is_text
from ..columns.numbers import contains_any
from ..limits import check_shape
from ..table import TableError, from_columns, shown
from .layout import Row, extent
from .splitting import Splitter

LINE_END = re.compile(rb"\r\n?|\n")
_BATCH_CELLS, _PATIENCE_MILLISECONDS = 500_000, 10_000


@dataclass(frozen=True, eq=False)
class Body:
    """The rows of ``data`` after the first ``skipped`` that are not blank. They start on ``first_line``."""

    data: bytes
    splitter: Splitter
    skipped: int
    first_line: int
    width: int

    def row_number(self, index: int) -> int:
        return next(islice(self._rows(), index, None)).number

    def read(self) -> pa.Table:
        """Every cell as a string."""
        table = self.read_with_floats([], ".")
        return self._read_irregular() if table is None else _without_blank_rows(table)

    def read_with_floats(self, floats: list[int], mark: str) -> pa.Table | None:
        """None unless each row is one line of ``width`` cells, with plain numbers in the given columns."""
        if self.splitter.padded:
            return None
        data, delimiter = self.data, self.splitter.delimiter
        offset = max((end.end() for end in islice(LINE_END.finditer(data), self.first_line - 1)), default=0)
        types = {str(position + 1): pa.string() for position in range(self.width)}
        types.update({str(position + 1): pa.float64() for position in floats})

        def skip_if_blank(row: arrow_csv.InvalidRow) -> str:
            return "error" if row.text.strip(f" \t{delimiter}") else "skip"

        # Arrow's threads must not be left with the handler, so it is given only if needed, and without them.
        for handler in (None, skip_if_blank):
            view = memoryview(data)[offset:]
            try:
                table = arrow_csv.read_csv(
                    pa.py_buffer(view),
                    arrow_csv.ReadOptions(
                        column_names=list(types), use_threads=thread_count() > 1 and not handler
                    ),
                    # A line end within quotes is found below or, where a block ends at it, is an error here.
                    arrow_csv.ParseOptions(delimiter=delimiter, invalid_row_handler=handler),
                    arrow_csv.ConvertOptions(
                        column_types=types, null_values=[], decimal_point=mark, check_utf8=False
                    ),
                )
            except pa.ArrowInvalid as error:
                if "parse error" in str(error):
                    continue
                return None
            finally:
                _take_back(view)
            return None if any(contains_any(c, b"\r\n") for c in filter(is_text, table.columns)) else table
        return None

    def _rows(self) -> Iterator[Row]:
        return islice(self.splitter.rows(self.data), self.skipped, None)

    def _read_irregular(self) -> pa.Table:
        rows, width, parts, count = self._rows(), self.width, [], 0
        while batch := list(islice(rows, _BATCH_CELLS // width)):
            check_shape(count := count + len(batch), width)
            cells = [r.cells if len(r.cells) == width else _fit_row(r, width, self.splitter) for r in batch]
            parts.append(from_columns([pa.array(column, pa.string()) for column in zip(*cells, strict=True)]))
        return pa.concat_tables(parts)


def _take_back(view: memoryview) -> None:
    """Wait until Arrow's threads have let go of it. One that did so while Python exits would abort it."""
    for _ in range(_PATIENCE_MILLISECONDS):
        with suppress(BufferError):
            return view.release()
        time.sleep(0.001)


def is_blank(column: pa.ChunkedArray) -> bool:
    return is_text(column) and bool(pc.all(_blank(column)).as_py())


def _blank(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.or_(pc.equal(pc.binary_length(column), 0), pc.utf8_is_space(column))


def _without_blank_rows(table: pa.Table) -> pa.Table:
    blank = pc.utf8_is_space(table[0]) if table.num_columns == 1 else _blank(table[0])
    for column in table.columns[1:]:
        if not pc.any(blank).as_py():
            break
        blank = pc.and_(blank, _blank(column))
    return table.filter(pc.invert(blank)) if pc.any(blank).as_py() else table


def _fit_row(row: Row, width: int, splitter: Splitter) -> list[str]:
    if (count := extent(row.cells)) > width:
        raise TableError(
            f"Row {row.number} has {count} cells, but the table has {width} columns: "
            f"{shown(splitter.delimiter.join(row.cells), 60)}. "
            f"Put quotes around a cell that contains {splitter.delimiter!r}."
        )
    if splitter.delimiter == " ":
        raise TableError(
            f"Row {row.number} has {count} of {width} cells, so column {count + 1} or one before it is "
            f"missing: {shown(' '.join(row.cells), 60)}. Fill it in, or remove the row."
        )
    return (row.cells + [""] * width)[:width]
