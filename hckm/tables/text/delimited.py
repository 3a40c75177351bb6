"""Reads CSV, TSV and space-separated text."""

import re
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa

from .. import limits
from ..containers.decoding import to_utf8
from ..containers.source import Source
from ..limits import MAX_LINE_BYTES, check_cells, check_shape
from ..table import Dialect, Message, ReadOptions, Table, TableError, shown
from .body import LINE_END, Body, is_blank
from .first_line import fit_short_header, starts_with_count
from .layout import TOP_ROWS, Layout, Row, commonest, extent, find_layout, lower_rows, note_gaps
from .splitting import Splitter, find_splitter, sample_rows

_SEPARATOR_LINE = re.compile(rb'"?sep=([ -~\t])"?(?=[\r\n])', re.IGNORECASE)
_MARKUP = re.compile(rb'\s*(?:\{\s*"|\[\s*[\[{]|\[[-0-9., ]+\]\s*$|<[?!]|<html|<table)', re.IGNORECASE)


def read_delimited(source: Source, options: ReadOptions) -> Table:
    notes: list[Message] = []
    _refuse_oversized(source, options)
    data, encoding = to_utf8(source.read(), options.encoding, notes)
    if _MARKUP.match(data):
        raise TableError("This is JSON, XML or HTML, not a table. Save it as CSV, TSV, xlsx or Parquet.")
    data, declared = _without_wrapping(data)
    splitter = find_splitter(data, options.delimiter or declared)
    top = _top_rows(data, splitter, options.header or 0)
    layout = find_layout(top, options.header, notes)
    if layout.header is None and options.header is None:
        count = partial(_count_rows, data, splitter, layout.start + 1)
        layout = Layout(None, layout.start + starts_with_count(top[layout.start :], count, notes))
    first_rows = top[layout.start :]
    length = commonest(len(row.cells) for row in lower_rows(first_rows))
    header = layout.header
    if header is not None and splitter.delimiter == " ":
        header = _fit_words(header, length, notes)
    elif header is not None:
        header = fit_short_header(header, first_rows, splitter.delimiter, notes)
    body = Body(data, splitter, layout.start, first_rows[0].number, max(length, extent(header or [])))
    mark, fractions = _fraction_columns(first_rows[:20], length, options.decimal)
    quick = body.read_with_floats(fractions, mark) if mark else None
    table = _without_trailing_columns(body.read() if quick is None else quick, header, splitter)
    width = table.num_columns
    check_shape(table.num_rows, width)
    if width == 1:
        note_gaps(table.num_rows, len(data.rstrip().splitlines()) + 1 - body.first_line, notes)
    line_end = LINE_END.search(data)
    return Table(
        table,
        None if header is None else (header + [""] * width)[:width],
        body.row_number,
        Dialect(splitter.delimiter, encoding, "\r\n" if line_end and len(line_end[0]) == 2 else "\n"),
        options.decimal,
        notes=notes,
        fraction_mark=None if quick is None else mark,
        reread=None if quick is None else lambda: body.read().select(range(width)),
    )


def _refuse_oversized(source: Source, options: ReadOptions) -> None:
    """Count the cells piece by piece, so that a table past a limit is never held in memory."""
    if source.size is not None and source.size <= MAX_LINE_BYTES:
        return
    head = source.text.encode()
    delimiter = find_splitter(head, options.delimiter).delimiter
    rows = sample_rows(head, delimiter)
    check_shape(0, width := commonest(len(row.cells) for row in lower_rows(rows)) if rows else 1)
    size = lines = delimiters = 0
    for chunk in source.chunks():
        codes = np.frombuffer(chunk, np.uint8)
        ends = codes == (10 if b"\n" in chunk else 13)
        lines += int(np.count_nonzero(ends[1:] > ends[:-1]))
        delimiters += int(np.count_nonzero(codes == ord(delimiter) % 256))
        if (size := size + len(chunk)) > MAX_LINE_BYTES and not lines:
            raise TableError(f"The first row is longer than the limit of {MAX_LINE_BYTES // 2**20} MiB.")
        # Line ends within quotes inflate the first count, and delimiters within quotes the second.
        check_cells(min(lines * width, lines + delimiters))
        if lines and source.size is not None and source.size <= limits.MAX_CELLS:
            return


def _fraction_columns(rows: list[Row], length: int, decimal: str | None) -> tuple[str | None, list[int]]:
    """The columns that start with plain fractions, if some cell shows that their mark is the decimal one."""
    columns = list(zip(*(row.cells for row in rows if len(row.cells) == length), strict=True))
    for mark in decimal or ".,":
        plain = re.compile(rf"-?[0-9]+([{mark}][0-9]+)?([eE][-+]?[0-9]+)?")
        fraction = re.compile(rf"-?[0-9]+[{mark}]0*[1-9]")
        perhaps_thousands = re.compile(rf"-?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}")
        found = [
            position
            for position, cells in enumerate(columns)
            if all(map(plain.fullmatch, cells)) and any(map(fraction.match, cells))
        ]
        if any(mark in cell and not perhaps_thousands.fullmatch(cell) for p in found for cell in columns[p]):
            return mark, found
    return None, []


def _without_wrapping(data: bytes) -> tuple[bytes, str | None]:
    """Blank out a ``sep=`` line and a Markdown fence. Line ends stay, so rows keep their numbers."""
    if match := _SEPARATOR_LINE.match(data):
        return data[match.end() :], match[1].decode()
    if match := re.match(rb"```\w*", data):
        return data[match.end() :].rstrip().removesuffix(b"```"), None
    return data, None


def _count_rows(data: bytes, splitter: Splitter, skipped: int, expected: int) -> int:
    lines = max(data.count(b"\n"), data.count(b"\r"))
    return sum(1 for _ in splitter.rows(data)) - skipped if lines / 4 - TOP_ROWS <= expected <= lines else 0


def _top_rows(data: bytes, splitter: Splitter, extra: int) -> list[Row]:
    rows, cells = [], 0
    for row in islice(splitter.rows(data), TOP_ROWS + extra):
        check_shape(0, len(row.cells))
        rows.append(row)
        cells += len(row.cells)
        if cells > 20_000 and len(rows) > 20 + extra:
            break
    return rows


def _fit_words(words: list[str], length: int, notes: list[Message]) -> list[str] | None:
    """Between spaces, a line is a header only if it has a word for each column."""
    if len(words) == length:
        return words
    if len(words) == length - 1:
        return ["", *words]  # R leaves out the name of its row names.
    notes.append(
        f"Left out {shown(' '.join(words))}, which has {len(words)} words for {length} columns. "
        "If it is the header, put quotes around names with spaces."
    )
    return None


def _without_trailing_columns(table: pa.Table, header: list[str] | None, splitter: Splitter) -> pa.Table:
    """Drop the nameless, blank columns that trailing separators leave."""
    width = table.num_columns
    while width > max(1, extent(header or [])) and is_blank(table[width - 1]):
        width -= 1
    if header is not None and width > len(header) and splitter.delimiter == ",":
        raise TableError(
            f"The header has {len(header)} names, but the rows have {width} cells. If numbers contain "
            "commas, put quotes around them or separate the columns with semicolons. Else name every column, "
            "that of the row names too."
        )
    return table.select(range(width))
