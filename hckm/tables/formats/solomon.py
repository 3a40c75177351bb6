"""Solomon's instances with time windows, as CVRPLIB has them: the customers, without the depot."""

import io
import re

import numpy as np
import pyarrow as pa

from ..containers.source import Source
from ..table import ReadOptions, Table, TableError, from_columns, whole_if_exact
from . import Format

_NAMES = ["node", "x", "y", "demand", "ready_time", "due_date", "service_time"]
_TOP = re.compile(r"VEHICLE\s+NUMBER\s+CAPACITY\s+\d+\s+(\d+)\s+CUSTOMER\s+CUST NO\.[^\r\n]*")


def read(source: Source, options: ReadOptions) -> Table:
    """vrplib's reader is passed over: it reads whole numbers only, and makes -1 of any other."""
    text = source.to_parse("Solomon", options.encoding, [])
    top = next(_TOP.finditer(text))
    rows = np.loadtxt(io.StringIO(text[top.end() :], newline=None), ndmin=2)
    if rows.shape[1] != len(_NAMES):
        raise TableError(f"A Solomon instance has {len(_NAMES)} numbers in a row, not {rows.shape[1]}.")
    columns = [pa.array(whole_if_exact(column)) for column in rows.T]
    has_depot = rows[0, 3] == 0
    return Table(
        from_columns(columns).slice(int(has_depot)),
        list(_NAMES),
        notes=[f"Left out the depot: node {rows[0, 0]:g}."] if has_depot else [],
        roles={0: "identifier"},
        coordinates=[1, 2],
        demand=3,
        capacity=int(top[1]),
    )


FORMAT = Format("Solomon", (), lambda source: bool(_TOP.search(source.text[:2000])), read)
