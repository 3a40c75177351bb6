"""Parquet, with what pandas notes in it about a data frame's index, labels and types."""

import json
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pyarrow as pa

from ..columns.compound import kind_of
from ..columns.numbers import NumberReader
from ..columns.typed import typed_columns
from ..containers.source import Source
from ..limits import check_cells, check_shape
from ..table import ReadOptions, Table, distinct, from_columns
from . import Format

# These programs take the columns from a list of their own, and would not see the new one.
_OWN_SCHEMAS = (b"org.apache.spark.sql.parquet.row.metadata", b"parquet.avro.schema", b"avro.schema")


def read(source: Source, options: ReadOptions) -> Table:
    import pyarrow.parquet as pq

    # A copy that Arrow owns, since a thread of its that frees a Python object while Python exits aborts it.
    (copy := pa.BufferOutputStream()).write(source.read())
    file = pq.ParquetFile(pa.BufferReader(copy.getvalue()))
    groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
    values = sum(group.column(i).num_values for group in groups for i in range(group.num_columns))
    rows = file.metadata.num_rows
    check_shape(rows, file.metadata.num_columns)
    check_cells(values)  # A list counts by its length.
    stored = file.read()
    stored.validate(full=True)
    frame = stored.schema.pandas_metadata or {}
    names, columns, roles = stored.column_names, stored.columns, {}
    described = {column.get("field_name"): column for column in frame.get("columns", [])}
    for position, name in enumerate(names):
        about = described.get(name, {})
        if str(about.get("numpy_type")).startswith("period["):
            columns[position], roles[position] = _periods(columns[position], about["numpy_type"]), "date"
        elif name in frame.get("index_columns", []):
            roles[position] = "index"
        elif about.get("pandas_type") == "categorical":
            roles[position] = "category"
    for index in frame.get("index_columns", []):
        if isinstance(index, dict) and (index["name"], index["start"], index["step"]) != (None, 0, 1):
            ids = range(index["start"], index["stop"], index["step"])
            if len(ids) == rows:  # pandas stores only the ends of a range, and ignores one that does not fit.
                roles[len(names)] = "index"
                names.append("__index_level_0__" if index["name"] is None else str(index["name"]))
                columns.append(pa.chunked_array([np.arange(ids.start, ids.stop, ids.step)]))
    table = Table(from_columns(columns), names, decimal=options.decimal, roles=roles, document=stored)
    return _with_geometry(table, (stored.schema.metadata or {}).get(b"geo", b""))


def _with_geometry(table: Table, geo: bytes) -> Table:
    """GeoParquet names its primary column. If that has other shapes, columns beside it may have points."""
    try:
        about = json.loads(geo)
        position = (table.header or []).index(about["primary_column"])
        system = about["columns"][about["primary_column"]].get("crs")
    except (ValueError, LookupError, TypeError, AttributeError):
        return table
    if kind_of(NumberReader(table), position) != "point":
        return table
    is_flat = isinstance(system, dict) and system.get("type") == "ProjectedCRS"
    return replace(
        table, coordinates=[position], projection=system.get("name", "metres") if is_flat else None
    )


def _periods(column: pa.ChunkedArray, dtype: str) -> pa.ChunkedArray:
    """They are stored as counts of months, quarters or the like."""
    import pandas as pd

    counts = pa.chunked_array([getattr(chunk, "storage", chunk) for chunk in column.chunks], pa.int64())
    periods = pd.PeriodIndex.from_ordinals(counts.fill_null(0).to_numpy(), freq=dtype[len("period[") : -1])
    return pa.chunked_array(
        [pa.array(list(periods.astype(str)), pa.string(), mask=counts.is_null().to_numpy())]
    )


def write(file: IO[bytes], table: Table, names: list[str], added: list[np.ndarray]) -> None:
    import pyarrow.parquet as pq

    if not isinstance(stored := table.document, pa.Table):
        pq.write_table(pa.table([*typed_columns(table), *map(pa.array, added)], names=distinct(names)), file)
        return
    metadata = {
        key: value for key, value in (stored.schema.metadata or {}).items() if key not in _OWN_SCHEMAS
    }
    frame = stored.schema.pandas_metadata
    for name, values in zip(names[-len(added) :], added, strict=True):
        stored_name = _add_to_frame(frame, name, values.dtype.name) if frame else name
        stored = stored.append_column(stored_name, pa.array(values))
    if frame:
        metadata[b"pandas"] = json.dumps(frame).encode()
    pq.write_table(stored.replace_schema_metadata(metadata), file)


def _add_to_frame(frame: dict[str, Any], label: str, dtype: str) -> str:
    """Describe one more column to pandas, and return the name to store it under.

    pandas casts all labels of a level to one type, so beside a word they must all be text.
    """
    levels = frame.get("column_indexes", [])
    for level in levels:
        if level.get("pandas_type") != "unicode" and level.get("numpy_type") != "str":
            level.update(pandas_type="unicode", numpy_type="object", metadata={"encoding": "UTF-8"})
    name = str((label, *[""] * (len(levels) - 1))) if len(levels) > 1 else label
    column = {"name": name, "field_name": name, "pandas_type": dtype, "numpy_type": dtype, "metadata": None}
    frame.setdefault("columns", []).append(column)
    return name


FORMAT = Format(
    "Parquet", (".parquet", ".pq"), lambda source: source.head.startswith(b"PAR1\x15"), read, write
)
