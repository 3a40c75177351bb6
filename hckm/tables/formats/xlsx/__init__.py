"""Excel workbooks. openpyxl is slow to load, so the reader and the writer are imported on use."""

from typing import IO

from ....typing import IntArray
from ...containers.source import Source
from ...table import ReadOptions, Table
from .. import Format


def read(source: Source, options: ReadOptions) -> Table:
    from .reader import read_workbook

    return read_workbook(source.read(), options)


def check(table: Table) -> None:
    from .writer import check_fits_sheet

    check_fits_sheet(table)


def write(file: IO[bytes], table: Table, names: list[str], labels: IntArray) -> None:
    from .writer import write_workbook

    write_workbook(file, table, names, labels)


# Every other zip archive has been unpacked by now.
FORMAT = Format("xlsx", (".xlsx",), lambda source: source.head.startswith(b"PK\x03\x04"), read, write, check)
