"""Excel workbooks. openpyxl is slow to load, so the reader and the writer are imported on use."""

from typing import IO

import numpy as np
import pyarrow.compute as pc

from ...columns.cells import as_text, is_numeric
from ...containers.source import Source
from ...table import ReadOptions, Table, TableError
from .. import Format

_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_576, 16_384, 32_767


def read(source: Source, options: ReadOptions) -> Table:
    from .reader import read_workbook

    return read_workbook(source.read(), options)


def check(table: Table) -> None:
    rows, columns = table.data.num_rows + 1, table.data.num_columns + 1
    if rows > _SHEET_ROWS or columns > _SHEET_COLUMNS:
        raise TableError(
            f"A sheet holds {_SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns, but the result has "
            f"{rows:,} and {columns:,}. Write CSV or Parquet."
        )
    for position, column in enumerate(table.data.columns):
        if not is_numeric(column):
            row = pc.index(pc.greater(pc.utf8_length(as_text(column)), _CELL_CHARACTERS), True).as_py()
            if row >= 0:
                raise TableError(
                    f"{table.place(row, position)} has more than the {_CELL_CHARACTERS:,} characters that "
                    "a sheet's cell holds. Write CSV or Parquet."
                )


def write(file: IO[bytes], table: Table, names: list[str], added: list[np.ndarray]) -> None:
    from .writer import write_workbook

    write_workbook(file, table, names, added)


# Every other zip archive has been unpacked by now.
FORMAT = Format("xlsx", (".xlsx",), lambda source: source.head.startswith(b"PK\x03\x04"), read, write, check)
