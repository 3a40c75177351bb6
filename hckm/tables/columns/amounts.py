"""The columns that hold each row's demand and weight."""

from typing import NamedTuple

import numpy as np

from ...typing import FloatArray
from ..table import Option, Table, TableError
from .features import find_picks
from .numbers import NumberReader


class Amounts(NamedTuple):
    """``capacity`` is the file's own, and ``reserved`` says which column has which use."""

    demands: FloatArray | None
    weights: FloatArray | None
    capacity: float | None
    reserved: dict[int, str]


def read_amounts(table: Table, demand: str | int | None, weight: str | int | None) -> Amounts:
    """Each is a name or a position counted from 1. Without ``demand``, a format's own demands count."""
    at_demand = table.demand if demand is None else position_of(table, demand, "demand")
    at_weight = None if weight is None else position_of(table, weight, "weight")
    demands, weights = _values(table, at_demand, "demand"), _values(table, at_weight, "weight")
    if weights is not None and not weights.any():
        raise TableError("Every row has 0 in the column of ", Option("weight"), ". One must be positive.")
    reserved = {at: use for at, use in ((at_demand, "demand"), (at_weight, "weight")) if at is not None}
    if at_demand is not None and at_demand == at_weight:
        reserved[at_demand] = "demand and weight"
    capacity = table.capacity if at_demand is not None and at_demand == table.demand else None
    return Amounts(demands, weights, capacity, reserved)


def read_amount(table: Table, column: str | int, option: str, use: str) -> tuple[int, FloatArray]:
    """The position and the values of a further column of amounts, which ``option`` names."""
    position = position_of(table, column, option)
    values = _values(table, position, use)
    assert values is not None
    return position, values


def position_of(table: Table, column: str | int, use: str) -> int:
    picks = find_picks(table, [column])
    if len(picks) > 1:
        raise TableError(Option(use), f" takes one column, but {column!r} names {len(picks)}.")
    return picks[0].position


def _values(table: Table, position: int | None, use: str) -> FloatArray | None:
    if position is None:
        return None
    values = NumberReader(table).values(position).to_numpy()
    if values.dtype == np.float32:  # Its shortest decimals are what was meant, and what the limits are in.
        values = values.astype(str).astype(np.float64)
    if values.min() < 0:
        row = int(np.argmax(values < 0))
        raise TableError(f"{table.place(row, position)} is {values[row]:g}, but a {use} cannot be negative.")
    return values
