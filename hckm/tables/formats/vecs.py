"""``.fvecs``, ``.ivecs`` and ``.bvecs``: each vector's length as an int32, and then its numbers."""

from pathlib import PurePath

import numpy as np

from ..containers.source import Source
from ..limits import MAX_COLUMNS, check_shape
from ..table import ReadOptions, Table, TableError, from_matrix
from . import Format

_TYPES: dict[str, np.dtype] = {".fvecs": np.dtype("<f4"), ".ivecs": np.dtype("<i4"), ".bvecs": np.dtype("u1")}


def _length(source: Source) -> int:
    return int.from_bytes(source.head[:4], "little", signed=True)


def _type(source: Source) -> np.dtype | None:
    """The content cannot tell floats from integers, so here the name counts too."""
    if (named := _TYPES.get(PurePath(source.name).suffix.lower())) is not None:
        return named
    length, words = _length(source), np.frombuffer(source.head, "<i4", len(source.head) // 4)
    if not 0 < length <= MAX_COLUMNS or len(words) < length + 2 or (words[:: length + 1] != length).any():
        return None
    # As floats, small integers would be subnormal.
    values = np.delete(words, np.s_[:: length + 1])
    return _TYPES[".ivecs" if values.any() and (np.abs(values) < 2**23).all() else ".fvecs"]


def recognises(source: Source) -> bool:
    return 0 < _length(source) < 2**20 and b"\0" in source.head[:4] and _type(source) is not None


def read(source: Source, options: ReadOptions) -> Table:
    length = _length(source)
    record = np.dtype([("length", "<i4"), ("vector", _type(source), (length,))])
    count, rest = divmod(source.measure(), record.itemsize)
    check_shape(count, length)
    records = np.frombuffer(source.read(), record, count)
    if len(odd := np.flatnonzero(records["length"] != length)):
        found = records["length"][odd[0]]
        raise TableError(f"Vector {odd[0] + 1:,} has {found:,} numbers, but the first has {length:,}.")
    if rest:
        raise TableError(f"The file is cut short within vector {count + 1:,}.")
    return Table(from_matrix(records["vector"]), None)


FORMAT = Format(".fvecs", tuple(_TYPES), recognises, read)
