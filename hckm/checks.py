"""Checks of single arguments. Each returns the value in the one form that the library computes with."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .errors import TooLarge
from .machine import available_memory
from .typing import FloatArray, IntArray, SizeLimit

__all__ = ["amount_vector", "generator", "option", "point_array", "point_values", "real_number"]
__all__ += ["require_memory", "size_vector", "whole_number"]

T = TypeVar("T")

# Squares of coordinates, summed over any array that fits in memory, stay far inside float64's range.
_LARGEST, _SMALLEST = 1e140, 1e-140
_LARGEST_AMOUNT = 1e18


def whole_number(value: Any, name: str, minimum: int) -> int:
    """An int of at least ``minimum``. A whole float will do, but a truth value will not."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number, got {value!r}.")
    number = operator.index(math.floor(value))
    if number < minimum:
        raise ValueError(f"{name} must be at least {minimum}, got {value}.")
    return number


def real_number(value: Any, name: str, minimum: float, *, strict: bool = False) -> float:
    """A finite float of at least ``minimum``, or with ``strict`` above it."""
    valid = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    if not valid or value < minimum or (strict and value == minimum):
        rule = "above" if strict else "of at least"
        raise ValueError(f"{name} must be a finite number {rule} {minimum:g}, got {value!r}.")
    return float(value)


def _limit_entries(value: SizeLimit, name: str, n_clusters: int) -> Iterator[tuple[Any, str]]:
    """The one limit of all the clusters, or that of each, with its name for a message."""
    entries = np.asarray(value, dtype=object)
    if entries.shape not in ((), (n_clusters,)):
        raise ValueError(
            f"{name} must be one number or one per cluster ({n_clusters}), got shape {entries.shape}."
        )
    return ((entry, f"{name}[{j}]" if entries.ndim else name) for j, entry in enumerate(entries.flat))


def _plainly_valid(value: SizeLimit, kinds: str, n_clusters: int, minimum: int) -> bool:
    """Whether it is an array that needs no look at each entry."""
    shaped = isinstance(value, np.ndarray) and value.shape == (n_clusters,) and value.dtype.kind in kinds
    return shaped and bool(np.min(value) >= minimum)


def size_vector(value: SizeLimit, name: str, n_clusters: int, minimum: int) -> IntArray:
    """One limit per cluster. Limits beyond any possible n are lowered, so that their sum cannot overflow."""
    if _plainly_valid(value, "i", n_clusters, minimum):
        return np.asarray(value, np.int64).clip(max=2**31)
    entries = _limit_entries(value, name, n_clusters)
    limits = [2**31 if v == math.inf else min(whole_number(v, at, minimum), 2**31) for v, at in entries]
    return np.full(n_clusters, limits, np.int64)


def amount_vector(value: SizeLimit, name: str, n_clusters: int) -> FloatArray:
    """One limit on the sum of demands per cluster. It may be a fraction, or infinite."""
    if _plainly_valid(value, "if", n_clusters, 0):
        return np.array(value, float)
    entries = _limit_entries(value, name, n_clusters)
    return np.full(n_clusters, [v if v == math.inf else real_number(v, at, 0) for v, at in entries], float)


def point_values(values: ArrayLike, name: str, n: int) -> FloatArray:
    """A read-only array with a number of at least 0 for each point. One number serves for all."""
    if np.isscalar(values):
        values = np.full(n, real_number(values, name, 0))
    column = point_array(values, name)
    if column.shape != (n, 1):
        raise ValueError(f"{name} must have one number per point ({n}), got shape {np.shape(values)}.")
    flat = column[:, 0]
    if flat.min() < 0:
        raise ValueError(f"{name} must not be negative, got {flat.min():g} in row {flat.argmin()}.")
    if flat.max() > _LARGEST_AMOUNT or 0 < flat.max() < 1 / _LARGEST_AMOUNT:
        raise ValueError(
            f"The largest value in {name} is {flat.max():.3g}. Rescale it to between "
            f"{1 / _LARGEST_AMOUNT:g} and {_LARGEST_AMOUNT:g}."
        )
    return flat


def point_array(values: ArrayLike, name: str, *, keep_float32: bool = False) -> FloatArray:
    """A read-only, C-ordered float64 array of shape (n, d), copied only where needed.

    A flat sequence is n points in one dimension.
    """
    if hasattr(values, "toarray"):
        raise ValueError(f"{name} is sparse. Pass {name}.toarray(), or use CapacitatedKMeans.")
    _check_range(points := _float_table(values, name, keep_float32), name)
    return points


def distance_table(values: ArrayLike, name: str) -> FloatArray:
    """Like :func:`point_array`, for distances from points to facilities. They may be infinite."""
    if hasattr(values, "toarray"):
        raise ValueError(f"{name} is sparse. Pass a dense table, with inf for each pair that is forbidden.")
    table = _float_table(values, name, False)
    if np.ndim(values) != 2:
        raise ValueError(
            f"{name} must have a row for each point and a column for each facility, but is flat."
        )
    if not (lowest := table.min(axis=1) >= 0).all():
        row = int(lowest.argmin())
        column = int((table[row] >= 0).argmin())
        kind = (
            "missing distance (NaN)"
            if np.isnan(table[row, column])
            else f"negative distance ({table[row, column]:g})"
        )
        raise ValueError(f"{name} has a {kind} in row {row}, column {column}. To forbid a pair, write inf.")
    return table


def _float_table(values: ArrayLike, name: str, keep_float32: bool) -> FloatArray:
    try:
        raw = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be a table whose rows have equal lengths: {error}") from error
    if raw.ndim == 1:
        raw = raw[:, None]
    if raw.ndim != 2:
        raise ValueError(f"{name} must have shape (n_points, n_features), got shape {raw.shape}.")
    if raw.size == 0:
        raise ValueError(f"{name} has no {'rows' if len(raw) == 0 else 'columns'}: its shape is {raw.shape}.")
    if raw.dtype.kind in "cmMV":
        raise ValueError(f"{name} must hold real numbers, got dtype {raw.dtype}.")
    refuse_masked(values, name)
    dtype = raw.dtype if keep_float32 and raw.dtype == np.float32 else np.dtype(np.float64)
    if raw.dtype != dtype or not raw.flags.c_contiguous:
        require_memory(dtype.itemsize * raw.size, f"A {dtype} copy of {name}, of shape {raw.shape},")
    try:
        points = np.require(raw, dtype, ["C", "A"]).view()
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers, but {_first_non_number(raw)}.") from error
    points.flags.writeable = False
    return points


def refuse_masked(values: ArrayLike, name: str) -> None:
    """A conversion would drop the mask, and show the placeholders under it."""
    if np.ma.is_masked(values):
        row = np.atleast_1d(np.ma.getmaskarray(np.asanyarray(values))).nonzero()[0][0]
        raise ValueError(f"{name} has a masked value in row {row}.")


def _first_non_number(raw: np.ndarray) -> str:
    for (row, column), value in np.ndenumerate(raw):
        try:
            float(value)
        except (TypeError, ValueError):
            return f"row {row}, column {column} is {str(value)!r}"
    return f"its dtype is {raw.dtype}"


def _check_range(points: FloatArray, name: str) -> None:
    largest = float(max(points.max(), -points.min()))
    if not np.isfinite(largest):
        row, column = np.argwhere(~np.isfinite(points))[0]
        kind = "a NaN" if np.isnan(points[row, column]) else "an infinity"
        raise ValueError(f"{name} has {kind} in row {row}, column {column}. Remove or replace it.")
    if largest > _LARGEST or (name == "X" and 0 < largest < _SMALLEST):
        raise ValueError(
            f"The largest magnitude in {name} is {largest:.3g}, so squared distances leave the range of "
            f"float64. Rescale it to between {_SMALLEST:g} and {_LARGEST:g}."
        )


def require_memory(n_bytes: float, what: str, remedy: str = "") -> None:
    """Refuse work that needs more memory than is free. Small needs skip the system call."""
    if n_bytes > 2**27 and n_bytes > (available := available_memory()):
        raise TooLarge(
            f"{what} needs about {n_bytes / 2**30:,.1f} GiB of memory, "
            f"but {available / 2**30:,.1f} GiB are available. {remedy}".strip()
        )


def generator(random_state: Any) -> np.random.Generator:
    """From a seed, from either kind of NumPy generator, or with None from fresh entropy."""
    if isinstance(random_state, np.random.RandomState) or random_state is np.random:
        return np.random.default_rng(random_state.randint(2**31))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return np.random.default_rng(random_state)
    return np.random.default_rng(whole_number(random_state, "random_state", 0))


def option(value: str | T, name: str, builtins: Mapping[str, Callable[[], T]]) -> T:
    """The subroutine that ``value`` names, or ``value`` itself if it is one."""
    if isinstance(value, str) and value in builtins:
        return builtins[value]()
    if isinstance(value, type):
        raise ValueError(f"{name} must be an object, not a class: pass {value.__name__}().")
    if isinstance(value, str) or not callable(value):
        raise ValueError(
            f"{name} must be one of {', '.join(map(repr, builtins))} or a callable, got {value!r}."
        )
    home = {"hckm.km": "km", "hckm.hmetric": "h", "hckm.refine": "refine"}
    if (meant := home.get(".".join(type(value).__module__.split(".")[:2]), name)) != name:
        raise ValueError(f"{value!r} is an option for {meant}, not for {name}.")
    return value


def is_word(value: Any, word: str) -> bool:
    """``==`` would compare an array entry by entry."""
    return isinstance(value, str) and value == word


def name_of(subroutine: object) -> str:
    """For messages. A plain object's repr holds its address, which differs from run to run."""
    subroutine = getattr(subroutine, "func", subroutine)  # A sweep binds a function's parameters.
    return getattr(subroutine, "__name__", type(subroutine).__name__)
