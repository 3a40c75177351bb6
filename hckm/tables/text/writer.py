"""Writes a table as delimited text, quoting only where needed."""

import codecs
from typing import IO

import pyarrow as pa
import pyarrow.compute as pc

from ..columns.cells import as_text, is_binary, plain
from ..columns.notation import GROUP_MARKS, SPACES, SYMBOLS
from ..columns.numbers import plain_floats
from ..table import Dialect, from_columns

_FORMULA = r"^\s*[-+=@]"
# A signed number, perhaps with a unit, is computed to itself, and bare signs are not computed at all.
_HARMLESS = (
    rf"^\s*(?:[-+][{SYMBOLS}]?[0-9.,][0-9.,{GROUP_MARKS}]*(?:[eE][-+]?[0-9]+)?"
    rf"(?:[{SYMBOLS}][CF]?|[{SPACES}]\pL+)?|[-+]+|[-+](?i:inf|infinity|nan))\s*$"
)
_BATCH_CELLS = 2_000_000


def write_text(file: IO[bytes], data: pa.Table, header: list[str] | None, dialect: Dialect) -> int:
    """Returns the number of cells that got an apostrophe, so that a spreadsheet does not run them."""
    encoder = codecs.getincrementalencoder(dialect.encoding)()
    guarded = 0
    step = max(1, _BATCH_CELLS // data.num_columns)
    # Whether bytes are text is decided for a whole column.
    data = from_columns([as_text(c) if is_binary(plain(c)) else c for c in data.columns])
    batches = [data.slice(start, step).columns for start in range(0, data.num_rows, step)]
    if header is not None:
        batches.insert(0, [pa.chunked_array([[name]], pa.string()) for name in header])
    for batch in batches:
        fields, counts = zip(*(_fields(as_text(column), dialect.delimiter) for column in batch), strict=True)
        lines = pc.binary_join_element_wise(*fields, dialect.delimiter).to_pylist()
        _write_all(file, encoder.encode(dialect.newline.join([*lines, ""])))
        guarded += sum(counts)
    return guarded


def _write_all(file: IO[bytes], data: bytes) -> None:
    # Standard output may be unbuffered, and then takes only a part at a time.
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]


def _fields(cells: pa.ChunkedArray, delimiter: str) -> tuple[pa.ChunkedArray, int]:
    if plain_floats(cells) is not None:
        return cells, 0
    formula = pc.match_substring_regex(cells, _FORMULA)
    if pc.any(formula).as_py():
        formula = pc.and_not(formula, pc.match_substring_regex(cells, _HARMLESS))
        cells = pc.if_else(formula, pc.binary_join_element_wise("'", cells, ""), cells)
    special = r'^$|["\s]' if delimiter == " " else rf'["\r\n\x{{{ord(delimiter):x}}}]'
    # A spreadsheet may split at another delimiter than ours, and find a formula after it.
    needs_quotes = pc.match_substring_regex(cells, rf"{special}|[,;\t]\s*[-+=@]")
    if pc.any(needs_quotes).as_py():
        quoted = pc.binary_join_element_wise('"', pc.replace_substring(cells, '"', '""'), '"', "")
        cells = pc.if_else(needs_quotes, quoted, cells)
    return cells, pc.sum(formula).as_py()
