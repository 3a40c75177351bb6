"""Solutions that no run has made: those that an instance brings, and anyone's labels."""

import json
import re
from bisect import bisect_left
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hckm.typing import IntArray

from ..instances.dataset import Problem
from . import verify

_LABEL_COLUMNS = ("cluster", "label", "labels")


class Checked(NamedTuple):
    """Labels that meet the limits, numbered as the limits are, with their cost and their facilities."""

    labels: IntArray
    cost: float
    chosen: IntArray | None


def checked_solution(values: Any, problem: Problem) -> Checked:
    """Takes any k names for the clusters, in any order. Raises InvalidAnswer if they are no solution."""
    n, k, given = len(problem.points), problem.k, np.asarray(values)
    if given.shape != (n,):
        count = f"{len(given):,}" if given.ndim == 1 else f"an array of shape {given.shape}"
        hint = " If the first row is a header, remove it or call it cluster." * (given.shape == (n + 1,))
        raise verify.InvalidAnswer(
            f"The instance has {n:,} points and needs a label for each, got {count}.{hint}"
        )
    for row in np.flatnonzero(~(given % 1 == 0) if given.dtype.kind == "f" else ()):
        raise verify.InvalidAnswer(f"Labels are whole numbers, but that of point {row + 1} is {given[row]}.")
    names, labels = np.unique(given, return_inverse=True)
    if len(names) != k:
        raise verify.InvalidAnswer(f"The labels name {len(names):,} clusters, but the instance has k = {k}.")
    if (broken := verify.broken_limit(labels, problem)) is not None:
        if (numbers := _numbers_that_fit(labels, problem)) is None:
            shift = "" if np.array_equal(names, np.arange(k)) else " Clusters are counted from 0 here."
            raise verify.InvalidAnswer(broken + shift)
        labels = numbers[labels]
    return Checked(labels, *verify.scored(problem, labels))


def _numbers_that_fit(labels: IntArray, problem: Problem) -> IntArray | None:
    """The limits, from the lowest upper one on, each take the smallest cluster that is large enough."""
    loads = np.bincount(labels, problem.demands)
    lower, upper, _ = np.broadcast_arrays(problem.size_min, problem.size_max, loads)
    waiting, numbers = np.argsort(loads).tolist(), np.empty(problem.k, np.int64)
    for limit in np.argsort(upper):
        place = bisect_left(waiting, lower[limit] * (1 - 1e-13), key=loads.__getitem__)
        numbers[waiting.pop(min(place, len(waiting) - 1))] = limit
    return None if verify.broken_limit(numbers[labels], problem) else numbers


def known_fields(problem: Problem) -> tuple[dict[str, Any], list[str]]:
    """A record's fields for the best known cost that the instance brings, and notes for the user."""
    source = problem.source
    if source.known_labels is None:
        verified = None if source.known_cost is None else False
        return {"known_cost": source.known_cost, "known_cost_verified": verified}, []
    try:
        cost = checked_solution(source.known_labels, problem).cost
        if source.known_cost is not None:
            verify.check_cost(source.known_cost, cost, problem.points, problem.sample_weight, problem.power)
    except verify.InvalidAnswer as error:
        if not problem.altered:
            raise ValueError(f"The instance's known_labels fail their check. {error}") from None
        return {}, [f"Its known_labels are not used, since they do not solve it as it is swept. {error}"]
    return {"known_cost": cost, "known_cost_verified": True}, []


def read_labels(path: Path) -> tuple[np.ndarray, str]:
    """From a column of clusters, a single column or row, a JSON list, or a record. Also says where."""
    from hckm.tables import load_points

    def column(name: str | int) -> np.ndarray | None:
        try:
            return load_points(path, name).points[:, 0]
        except ValueError as error:
            if "There is no column" in str(error):
                return None
            fault = re.split(r" (?:Correct it|If the row holds)", str(error))[0]
            raise ValueError(
                fault + " Labels that are text go into a JSON list." * ("not a number" in fault)
            ) from None

    if path.suffix.lower() == ".json":
        return _json_labels(path), ""
    for name in _LABEL_COLUMNS:
        if (labels := column(name)) is not None:
            return labels, f" in column {name!r}"
    with suppress(ValueError):
        if len(row := load_points(path).points) == 1:
            return row[0], ""
    if column(2) is not None:
        raise ValueError(f"{path} has several columns. Call the one with the labels {_LABEL_COLUMNS[0]!r}.")
    return np.asarray(column(1)), ""


def _json_labels(path: Path) -> np.ndarray:
    with suppress(ValueError, TypeError):
        content = json.loads(path.read_bytes())
        labels = np.asarray(content.get("labels") if isinstance(content, dict) else content)
        if labels.ndim == 1 and labels.dtype.kind != "O":
            return labels
    raise ValueError(f"{path} holds neither a list of labels, nor a record made with keep_labels=true.")
