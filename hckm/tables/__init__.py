"""The one reader of users' tables, and the writer that gives them back with a ``cluster`` column."""

import os
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..typing import FloatArray
from .columns.amounts import read_amounts
from .columns.features import read_features
from .reading import read_table
from .table import ReadOptions, Spelling, TableError, as_flag, worded

__all__ = ["LoadedPoints", "load_points", "read_points"]


class LoadedPoints(NamedTuple):
    """The points of a file, the names of their columns, and what was assumed or skipped.

    ``points`` is float32 where the file's are. ``demands`` and ``capacity`` come from a format
    that has a place for them, as CVRPLIB does. ``demands`` and ``weights`` may also be named columns.
    """

    points: FloatArray
    columns: tuple[str, ...]
    notes: tuple[str, ...]
    demands: FloatArray | None = None
    capacity: float | None = None
    weights: FloatArray | None = None


def read_points(path: str | os.PathLike[str], columns: Sequence[str | int] | None = None) -> FloatArray:
    """Read the points of a table: text, xlsx, Parquet, ``.npy``, ``.fvecs``, ARFF, GeoJSON or TSPLIB.

    Args:
        path: The file. Its format, encoding, delimiter, decimal mark and header are detected, and whatever
            had to be assumed or skipped is reported as a ``UserWarning``.
        columns: Names in any letter case, or positions counted from 1. By default, the table's coordinates
            or vectors if it has some, and else every numeric column that is not a date or an identifier.

    Returns:
        A float64 array of shape (n, d), with one finite point for each data row.

    Raises:
        ValueError: The file is no table, is ambiguous, or has a bad cell, whose row and column are named.
        OSError: The file cannot be opened.
    """
    loaded = load_points(path, columns)
    for note in loaded.notes:
        warnings.warn(note, stacklevel=2)
    return np.require(loaded.points, np.float64, ["C", "W"])


def load_points(
    path: str | os.PathLike[str],
    columns: Any = None,
    *,
    spell: Spelling = as_flag,
    demand: str | int | None = None,
    weight: str | int | None = None,
    **options: Any,
) -> LoadedPoints:
    """``read_points`` for a front end, whose ``spell(name, value)`` words an option in notes and errors."""
    try:
        table = read_table(path, ReadOptions(**options))
        demands, weights, capacity, reserved = read_amounts(table, demand, weight)
        features = read_features(table, [columns] if isinstance(columns, str | int) else columns, reserved)
    except TableError as error:
        raise TableError(f"{os.fspath(path)}: {worded(error.args, spell)}") from None
    notes = tuple(f"{os.fspath(path)}: {worded(note, spell)}" for note in dict.fromkeys(table.notes))
    return LoadedPoints(
        features.points, tuple(map(table.name, features.positions)), notes, demands, capacity, weights
    )
