"""NumPy's ``.npy``: a matrix, or records with named fields."""

import io
import math
from typing import IO

import numpy as np
import pyarrow as pa
from numpy.lib import format as npy

from ..columns.cells import is_numeric
from ..columns.typed import typed_columns
from ..containers.source import Source
from ..limits import check_shape
from ..table import ReadOptions, Table, TableError, from_columns, from_matrix
from . import Format


def read(source: Source, options: ReadOptions) -> Table:
    stream = io.BytesIO(source.head)
    read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    shape, is_fortran, dtype = read_header(stream)
    if dtype.hasobject:
        raise TableError("The array holds Python objects, which are unsafe to load. Save it as numbers.")
    if len(shape) not in ((1,) if dtype.names else (1, 2)) or min(shape) < 1:
        raise TableError(f"The array has shape {shape}, but a table has one or more rows and columns.")
    check_shape(shape[0], len(dtype.names or ()) or math.prod(shape[1:]))
    if math.prod(shape) * dtype.itemsize > source.measure() - stream.tell():
        raise TableError(f"The file is cut short: it cannot hold an array of shape {shape}.")
    if dtype.names:
        records = np.load(io.BytesIO(source.read()), allow_pickle=False)
        columns = [_field(records[name], name) for name in records.dtype.names]
        return Table(from_columns(columns), list(records.dtype.names), decimal=options.decimal)
    flat = np.frombuffer(source.read(), dtype, math.prod(shape), stream.tell())
    matrix = flat.reshape(shape[0], -1, order="F" if is_fortran else "C")
    return Table(from_matrix(_for_arrow(matrix, "The array")), None, decimal=options.decimal)


def _field(values: np.ndarray, name: str) -> pa.Array:
    """One with several numbers for each record is a column of vectors."""
    if values.ndim > 2 or not values.size:
        raise TableError(f"The field {name!r} has the shape {values.shape[1:]}. Save it as one vector a row.")
    cells = pa.array(_for_arrow(values, f"The field {name!r}").ravel())
    return cells if values.size == len(values) else pa.FixedSizeListArray.from_arrays(cells, values.shape[1])


def _for_arrow(values: np.ndarray, what: str) -> np.ndarray:
    if values.dtype.kind not in "biufUSM":
        raise TableError(f"{what} must hold real numbers, text or dates, but holds {values.dtype}.")
    if values.dtype.kind == "f" and values.itemsize not in (4, 8):
        return values.astype(np.float64)
    return values.astype(str if values.dtype.kind == "S" else values.dtype.newbyteorder("="), copy=False)


def _columns(table: Table) -> list[pa.ChunkedArray]:
    """An array has no place for the range that a data frame has as its index."""
    return table.document.columns if isinstance(table.document, pa.Table) else typed_columns(table)


def check(table: Table) -> None:
    for position, column in enumerate(_columns(table)):
        if not (is_numeric(column) or pa.types.is_boolean(column.type)):
            raise TableError(
                f"An .npy file holds only numbers, so column {table.name(position)!r} would be lost. "
                "Write CSV, xlsx or Parquet."
            )


def write(file: IO[bytes], table: Table, names: list[str], added: list[np.ndarray]) -> None:
    columns = [
        (column.cast(pa.float64()) if pa.types.is_decimal(column.type) else column).to_numpy()
        for column in _columns(table)
    ]
    np.save(file, np.column_stack([*columns, *added]), allow_pickle=False)


FORMAT = Format(".npy", (".npy",), lambda source: source.head.startswith(b"\x93NUMPY"), read, write, check)
