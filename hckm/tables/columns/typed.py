"""A text file's columns in the types that they plainly have, for the formats whose cells have types."""

import pyarrow as pa
import pyarrow.compute as pc

from ..table import Table
from .numbers import NumberReader

SHEET_DIGITS = 15


def typed_columns(table: Table) -> list[pa.ChunkedArray]:
    """A text file's columns of plain numbers become numbers. All else, such as 007, stays as it is."""
    if table.dialect is None:
        return table.data.columns
    delimiter, table = table.dialect.delimiter, table.as_saved()
    mark = NumberReader(table).shared_mark or ("," if delimiter == ";" else ".")
    return [_typed(column, mark) for column in table.data]


def _typed(column: pa.ChunkedArray, mark: str) -> pa.ChunkedArray:
    cells = pc.utf8_trim_whitespace(column)
    cells = pc.if_else(pc.equal(cells, ""), None, cells)
    whole = rf"-?(0|[1-9][0-9]{{0,{SHEET_DIGITS - 1}}})"
    real = rf"{whole}([{mark}][0-9]+([eE][-+]?[0-9]+)?|[eE][-+][0-9]+)?"
    for pattern, kind in ((whole, pa.int64()), (real, pa.float64())):
        if pc.all(pc.match_substring_regex(cells, f"^{pattern}$")).as_py():
            return pc.replace_substring(cells, ",", ".").cast(kind)
    return column
