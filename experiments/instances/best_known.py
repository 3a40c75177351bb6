"""The best known costs of the built-in instances, in best_known.csv. Published ones have their own."""

import csv
import math
from functools import cache
from pathlib import Path

import numpy as np

from .dataset import Problem

TABLE = Path(__file__).with_name("best_known.csv")
COLUMNS = ("instance", "loader", "n", "d", "k", "size_min", "size_max", "fingerprint", "cost")

Row = dict[str, str]

_SHAPE = COLUMNS[1:-2]
_SAME = 1e-11


@cache
def rows() -> list[Row]:
    return list(csv.DictReader(TABLE.read_text(encoding="utf-8").splitlines()))


def best_known_cost(target: str, problem: Problem) -> float | None:
    """The table's cost for what the loader ``target`` returned, with this k and these limits."""
    row = row_of(target, problem, rows())
    return None if row is None else float(row["cost"])


def row_of(target: str, problem: Problem, table: list[Row]) -> Row | None:
    own = shape(target, problem)
    for row in table:
        if own.items() <= row.items() and math.isclose(
            float(row["fingerprint"]), fingerprint(problem), rel_tol=_SAME
        ):
            return row
    return None


def shape(target: str, problem: Problem) -> Row:
    loader = target.removeprefix(__package__ or "")
    values = (loader, *problem.points.shape, problem.k, problem.size_min, problem.size_max)
    return dict(zip(_SHAPE, map(str, values), strict=True))


def fingerprint(problem: Problem) -> float:
    """Changes with the points. Unlike their hash, it survives the last digits in which platforms differ."""
    points = problem.points
    return float(np.square(points - points[0]).sum(axis=1) @ np.linspace(1, 2, len(points)))
