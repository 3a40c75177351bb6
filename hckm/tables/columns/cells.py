"""Columns of any Arrow type as text, or as Python values."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

_CONTROL = r"[\x00-\x08\x0b\x0c\x0e-\x1f]"


def is_text(column: pa.ChunkedArray) -> bool:
    return column.type in (pa.string(), pa.large_string(), pa.string_view())


def is_real(kind: pa.DataType) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


def is_numeric(column: pa.ChunkedArray) -> bool:
    return is_real(column.type)


def is_binary(column: pa.ChunkedArray) -> bool:
    kinds = (pa.binary(), pa.large_binary(), pa.binary_view())
    return column.type in kinds or pa.types.is_fixed_size_binary(column.type)


def plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """The column without a dictionary or an extension type around its values."""
    if pa.types.is_dictionary(column.type):
        return column.cast(column.type.value_type)
    if isinstance(column.type, pa.BaseExtensionType) and column.type.extension_name != "arrow.uuid":
        return pa.chunked_array([chunk.storage for chunk in column.chunks], column.type.storage_type)
    return column


def as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Any column as strings. A null becomes a blank, and bytes that are not text become hexadecimal."""
    if column.type == pa.string() and not column.null_count:
        return column
    column = plain(column)
    if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
        cells = column.cast(pa.string())
        if pc.any(unprinted := pc.starts_with(cells, "<")).as_py():  # Arrow's calendar ends in 32767.
            cells = pc.if_else(unprinted, pa.array(column.to_numpy().astype(str)), cells)
        return pc.replace_substring_regex(cells, r"\.0+($|[-+Z])", r"\1").fill_null("")
    if not (pa.types.is_duration(column.type) or pa.types.is_nested(column.type)):
        try:
            cells = column.cast(pa.string()).fill_null("")
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            pass
        else:
            if is_text(column) or is_numeric(column) or not _has_controls(cells):
                return cells
    texts = ["" if value is None else str(_without_bytes(value)) for value in python_values(column)]
    return pa.chunked_array([texts], pa.string())


def _has_controls(cells: pa.ChunkedArray) -> bool:
    return bool(pc.any(pc.match_substring_regex(cells, _CONTROL)).as_py())


def python_values(column: pa.ChunkedArray) -> list[Any]:
    """A value that Python's types cannot hold, such as a date after 9999, comes as text."""
    try:
        return column.to_pylist()
    except (OverflowError, ValueError):
        return list(map(_python_value, column))


def _python_value(scalar: pa.Scalar) -> Any:
    try:
        return scalar.as_py()
    except (OverflowError, ValueError):
        cell = pa.repeat(scalar, 1)
        if pa.types.is_timestamp(cell.type) or pa.types.is_date(cell.type):
            return as_text(pa.chunked_array([cell]))[0].as_py()
        return cell.to_string(skip_new_lines=True)[1:-1].strip()


def _without_bytes(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_bytes(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(_without_bytes, value))
    return value.hex() if isinstance(value, bytes) else value
