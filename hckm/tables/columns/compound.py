"""Columns with several numbers in each cell: a geometry, a pair such as ``50.1, 8.6``, or a vector."""

import re
import struct
from collections import Counter
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..limits import check_shape
from ..table import Option, Table, TableError, shown, words
from .angles import parse_angle
from .cells import as_text, is_real, plain
from .notation import is_missing, is_number, share
from .numbers import NumberReader
from .places import find_pairs

Kind = Literal["point", "shape", "pair", "vector"]
"""A point has x or longitude first, whereas a pair does not say. A shape is any other geometry."""
Place = tuple[float, float]

_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TWO = rf"\s*({_NUMBER})[\s,]+({_NUMBER})(?:[\s,]+{_NUMBER}){{0,2}}\s*"
_POINTS = [
    re.compile(rf"(?i)(?:SRID=\d+;\s*)?POINT\s*(?:ZM?|M)?\s*\({_TWO}\)"),
    re.compile(
        rf"(?i)(?:SRID=\d+;\s*)?MULTIPOINT\s*(?:ZM?|M)?\s*\(\(?\s*({_NUMBER})\s+({_NUMBER})[^,()]*\)?\)"
    ),
    re.compile(rf"c\({_TWO}\)"),  # As R's sf writes one.
    re.compile(rf"(?s)\{{(?=.*[\"']Point[\"']).*coordinates[\"']\s*:\s*[\[(]{_TWO}[\])].*\}}"),
]
_SHAPE = re.compile(
    r"(?i)(?:SRID=\d+;\s*)?(?:MULTI)?(?:POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)\s*[ZM]*\s*\("
    r"|\{.*coordinates[\"']\s*:\s*\[\s*\["
)
_WKB = re.compile(r"(?:\\x|0x)?(0[01](?:[0-9a-fA-F]{2}){20,})")
_KEYS = ("longitude|lon|lng|long|x", "latitude|lat|y")
_PAIR_GAP = re.compile(r"\s*;\s*|,\s+|,|\s+")
_PLACE_NAME = re.compile(
    r"loc|coord|koord|geo|gps|lat|lon|lng|posi|point|place|standort|(^| )(pos|xy|x y)( |$)"
)
_BRACKETED = re.compile(
    r"^\s*(?:array\(|tensor\()?(?:\[\[|[\[({])\s*|\s*(?:\]\]|[\])}])(?:, dtype=[\w.]+)?\)?\s*$"
)
_SCALAR = re.compile(r"np\.[a-z]+[0-9]+\(([^()]*)\)")  # As NumPy 2 prints a number within a list.
_GAP = r"\s*[,;]\s*|\s+"
_SPARK_FIELDS = ("indices", "values")


def names_a_place(name: str) -> bool:
    return _PLACE_NAME.search(words(name)) is not None


def kind_of(reader: NumberReader, position: int) -> Kind | None:
    """Half of a sample suffices, so that a bad cell is reported and does not turn the column to text."""
    column = plain(reader.table.data[position])
    if pa.types.is_nested(column.type):
        if _axes_of_struct(column):
            return "point"
        return "vector" if _has_even_lists(_lists(column)) else "shape" if _has_corners(column) else None
    cells = reader.sample(position)
    if reader.holds_numbers(position) and len(cells[0]) < 42:  # WKB can be all digits, but is longer.
        return None
    if share(_point, cells) >= 0.5:
        return "point"
    if share(_is_shape, cells) >= 0.5:
        return "shape"
    is_named = names_a_place(reader.table.name(position))
    if share(lambda cell: _is_pair(cell, is_named), cells) >= 0.5:
        return "pair"
    if share(_is_vector, cells) < 0.5:
        return None
    lengths = Counter(len(_entries(cell)) for cell in cells)
    is_whole = not any("." in cell for cell in cells)
    return "vector" if max(lengths.values()) >= len(cells) / (1 if is_whole else 2) else None


def read_parts(table: Table, position: int, kind: Kind) -> np.ndarray:
    """An array with a row for each cell. Only vectors of float32 are not float64."""
    column = plain(table.data[position])
    if kind == "vector":
        parts = _vectors(table, position, _lists(column) or _split(as_text(column)))
    elif axes := _axes_of_struct(column):
        parts = np.column_stack(
            [pc.struct_field(column, axis).cast(pa.float64()).to_numpy() for axis in axes]
        )
    else:
        parse = _pair if kind == "pair" else _point
        parts = np.array([parse(cell.strip()) or (np.nan, np.nan) for cell in as_text(column).to_pylist()])
    if len(bad := np.flatnonzero(~np.isfinite(parts).all(axis=1))):
        noun = {"pair": "pair of numbers", "vector": "list of finite numbers"}.get(kind, "point")
        raise _bad_cell(table, int(bad[0]), position, f"is no {noun}")
    return parts


def _bad_cell(table: Table, row: int, position: int, fault: str) -> TableError:
    cell = as_text(table.data[position].slice(row, 1))[0].as_py().strip()
    fault = "the value is missing" if is_missing(cell) else f"{shown(cell)} {fault}"
    remedy = "Correct it, remove the row, or choose other columns with "
    return TableError(f"{table.place(row, position)}: {fault}. {remedy}", Option("columns"), ".")


def _point(cell: str) -> Place | None:
    """From WKT, JSON or hexadecimal WKB, without any height."""
    if len(cell) > 500:
        return None
    for pattern in _POINTS:
        if match := pattern.fullmatch(cell):
            return float(match[1]), float(match[2])
    if cell.startswith("{"):  # As a geocoder answers.
        east, north = (re.search(rf"[\"'](?:{key})[\"']\s*:\s*[\"']?({_NUMBER})", cell) for key in _KEYS)
        return (float(east[1]), float(north[1])) if east and north else None
    kind, order, data = _wkb(cell)
    return struct.unpack_from(f"{order}dd", data) if kind == 1 and len(data) in (16, 24, 32) else None


def _wkb(cell: str) -> tuple[int, str, bytes]:
    """The type of geometry, which is 1 for a point and 0 for none, the byte order, and the rest."""
    if not (match := _WKB.fullmatch(cell)):
        return 0, "", b""
    data = bytes.fromhex(match[1])
    order = "<" if data[0] else ">"
    (code,) = struct.unpack_from(f"{order}I", data, 1)
    dimensions, kind = divmod(code & 0x1FFFFFFF, 1000)
    start = 9 if code & 0x20000000 else 5  # PostGIS puts the reference system first.
    return kind if dimensions <= 3 and kind <= 17 else 0, order, data[start:]


def _is_shape(cell: str) -> bool:
    return bool(_SHAPE.match(cell)) or _wkb(cell[:100])[0] > 1


def _has_corners(column: pa.ChunkedArray) -> bool:
    """Lists of points, or lists of those, as GeoArrow has lines and polygons."""
    kind = column.type
    while pa.types.is_list(kind) or pa.types.is_large_list(kind):
        kind = kind.value_type
    is_interleaved = pa.types.is_fixed_size_list(kind) and 2 <= kind.list_size <= 4
    return kind != column.type and (is_interleaved or bool(_axes_of_struct(pa.chunked_array([], kind))))


def _axes_of_struct(column: pa.ChunkedArray) -> tuple[int, int] | None:
    fields = list(column.type) if pa.types.is_struct(column.type) else []
    numeric = [index for index, field in enumerate(fields) if is_real(field.type)]
    pairs = find_pairs([field.name for field in fields], numeric)
    return (pairs[0].east, pairs[0].north) if len(pairs) == 1 else None


def _is_pair(cell: str, is_named: bool) -> bool:
    """Bare whole numbers such as ``1, 3`` are more often the boxes that someone ticked."""
    if is_number(cell) or not _pair(cell):
        return False
    entries = _entries(cell)
    if len(entries) > 2 and all(map(is_number, entries)) and "." in cell:  # Three numbers may be a vector.
        return is_named and not cell.endswith(")")
    has_fractions = cell.count(".") >= 2 or len(re.findall(r"\d,\d", cell)) == 2 == len(
        cell.replace(";", " ").split()
    )
    return (
        has_fractions
        or cell.endswith(")")
        or "°" in cell
        or (is_named and "/" not in cell and len(entries) == 2)
    )


def _pair(cell: str) -> Place | None:
    """In the order written, but latitude first where letters tell which that is."""
    if len(cell) > 300:
        return None
    cell = cell.removeprefix("geo:")
    if cell.endswith(")"):  # Open data portals put an address before it.
        cell = cell[cell.rfind("(") + 1 : -1].strip()
    # A survey app or KML adds the height, and perhaps the accuracy.
    match = re.fullmatch(
        rf"({_NUMBER})(?:\s*[,;/|]\s*|\s+)({_NUMBER})(?:, ?{_NUMBER}|(?: {_NUMBER}){{1,2}})?", cell
    )
    if match:
        return float(match[1]), float(match[2])
    for gap in _PAIR_GAP.finditer(cell):
        texts = cell[: gap.start()], cell[gap.end() :]
        first, second = map(parse_angle, texts)
        if first is None or second is None:
            continue
        letters = first.hemisphere + second.hemisphere
        if re.fullmatch("[EW][NS]", letters):
            return second.degrees, first.degrees
        has_decimal_commas = all(re.fullmatch(r"-?\d+,\d+", text) for text in texts) and gap[0] != ","
        if re.fullmatch("[NS][EW]", letters) or (
            not letters and (has_decimal_commas or all("°" in t for t in texts))
        ):
            return first.degrees, second.degrees
    return None


def _entries(cell: str) -> list[str]:
    return re.split(_GAP, _BRACKETED.sub("", _SCALAR.sub(r"\1", " ".join(cell.split()))))


def _is_vector(cell: str) -> bool:
    entries = _entries(cell)
    if not all(entry == "..." or re.fullmatch(_NUMBER, entry) for entry in entries[:20]):
        return False
    return len(entries) > 1 if _BRACKETED.match(cell) else len(entries) > 2 and cell.count(".") > 2


def _lists(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """The column's lists of numbers, if it has any. Spark wraps them in a struct."""
    if pa.types.is_struct(column.type) and all(column.type.get_field_index(n) >= 0 for n in _SPARK_FIELDS):
        is_dense = pc.struct_field(column, "indices").null_count == len(column)
        return _lists(pc.struct_field(column, "values")) if is_dense else None
    tests = (pa.types.is_list, pa.types.is_large_list, pa.types.is_fixed_size_list)
    if not any(test(column.type) for test in tests):
        return None
    if is_real(column.type.value_type):
        return column
    # A model that is given one text returns a batch of one vector.
    is_batch = len(column) > 0 and (pc.list_value_length(column).fill_null(0).to_numpy() == 1).all()
    return _lists(pc.list_flatten(column)) if is_batch else None


def _lengths(lists: pa.ChunkedArray) -> tuple[np.ndarray, int]:
    """Each list's length, and the commonest of those that are not empty."""
    lengths = pc.list_value_length(lists).fill_null(0).to_numpy()
    values, counts = np.unique(lengths[lengths > 0], return_counts=True)
    return lengths, int(values[counts.argmax()]) if len(values) else 0


def _has_even_lists(lists: pa.ChunkedArray | None) -> bool:
    """Uneven lists of whole numbers are tags or tokens. Among fractions, an odd length is a fault."""
    if lists is None:
        return False
    lengths, length = _lengths(lists)
    even = (lengths[lengths > 0] == length).mean() if length > 1 else 0
    return bool(even >= (1 if pa.types.is_integer(lists.type.value_type) else 0.5))


def _split(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    cells = pc.replace_substring_regex(cells, _SCALAR.pattern, r"\1")
    return pc.split_pattern_regex(pc.replace_substring_regex(cells, _BRACKETED.pattern, ""), _GAP)


def _vectors(table: Table, position: int, lists: pa.ChunkedArray) -> np.ndarray:
    lengths, length = _lengths(lists)
    check_shape(len(lists), length)
    if len(odd := np.flatnonzero(lengths != length)):
        raise _bad_cell(
            table, int(odd[0]), position, f"has {lengths[odd[0]]:,} numbers, but most rows have {length:,}"
        )
    values = pc.list_flatten(lists)
    if not is_real(values.type):
        values = pc.if_else(pc.match_substring_regex(values, f"^{_NUMBER}$"), values, None)
    kind = pa.float32() if values.type in (pa.float16(), pa.float32()) else pa.float64()
    return values.cast(kind, safe=False).to_numpy().reshape(len(lists), length)
