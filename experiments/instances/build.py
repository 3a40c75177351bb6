"""From an instance's config to the points, k and limits that a run solves."""

import hashlib
import inspect
import json
import math
import os
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from hydra.utils import get_object

import hckm
from hckm.checks import (
    amount_vector,
    distance_table,
    is_word,
    point_array,
    point_values,
    real_number,
    size_vector,
    whole_number,
)
from hckm.typing import FloatArray

from .best_known import best_known_cost
from .dataset import Dataset, Limit, Problem
from .solutions import stored_labels

STATED = ("k", "size_min", "size_max", "slack")
"""The attributes of a problem that its records state."""
SHAPE_KEYS = ("n", "d", *STATED, "power", "facilities")
FOLDER_KEYS = ("balanced_dir", "demands_dir", "planar_dir", "medians_dir", "embeddings_dir")
DEFAULT_SLACK = 1.1


def with_shape(instance: Mapping[str, Any], shape: Mapping[str, Any]) -> dict[str, Any]:
    """The instance's config, with the top-level n, d, k, limits, power and facilities in place of its own."""
    given = {name: shape[name] for name in SHAPE_KEYS if shape.get(name) is not None}
    merged = {name: value for name, value in instance.items() if value is not None or name not in SHAPE_KEYS}
    if "slack" in given or "size_max" in given:
        merged = {name: value for name, value in merged.items() if name not in ("slack", "size_max")}
    if isinstance(given.get("k"), str):  # A generator still needs its own k, and a slack is for that k.
        merged = {{"k": "own_k"}.get(name, name): value for name, value in merged.items() if name != "slack"}
    return merged | given


def origin_hash(config: Mapping[str, Any]) -> str:
    """Names where the points come from, which stays the same when the file or the loader is edited."""
    taken = inspect.signature(get_object(config["_target_"])).parameters
    source = {name: value for name, value in config.items() if name not in STATED or name in taken}
    source.pop("folder", None)
    if isinstance(source.get("path"), str):
        source["path"] = os.path.abspath(os.path.expanduser(source["path"]))
    return hashlib.sha256(json.dumps(source, sort_keys=True, default=repr).encode()).hexdigest()[:20]


def build_problem(config: Mapping[str, Any]) -> Problem:
    """Call the loader with the keys that it takes, and apply the other shape keys to what it returns."""
    loader = get_object(config["_target_"])
    taken = inspect.signature(loader).parameters
    left = {name: config[name] for name in SHAPE_KEYS if name in config and name not in taken}
    given = {name: value for name, value in config.items() if name not in (*left, "_target_", "own_k")}
    loaded = loader(**given | ({"k": config["own_k"]} if "own_k" in config and "k" in taken else {}))
    source = loaded if isinstance(loaded, Dataset) else Dataset(loaded)
    check = distance_table if source.metric == "precomputed" else point_array
    whole = check(source.points, "The instance")
    rows = _rows(len(whole), left.get("n"))
    measure = _measure(source, left, rows, whole.shape[1])
    points = _columns(whole, left.get("d"))
    if not isinstance(rows, slice):
        square = source.metric == "precomputed" and is_word(source.facilities, "points")
        points = check(points[rows][:, rows] if square else points[rows], "The sample")
    demands, weights = (
        None if (values := getattr(source, name)) is None else _amounts(values, name, len(whole), rows)
        for name in ("demands", "sample_weight")
    )
    k = config.get("k", source.k)
    if k is None and demands is not None and source.size_max is not None:
        raise ValueError(
            "This instance has a capacity, but no number of clusters of its own. Give one, or k=fewest."
        )
    if k is None:
        raise ValueError("This instance has no number of clusters of its own. Give one, such as k=5.")
    found = None
    if isinstance(k, str):
        found, config = _counted(config, source, points, demands=demands, sample_weight=weights, **measure)
    k = whole_number(k if found is None else len(found.centers), "k", 1)
    problem = Problem(
        points, k, *_limits(config, source, len(points), k, demands), source, demands, weights, **measure
    )
    own = (whole.shape, source.k, np.asarray(source.size_min).tolist(), np.asarray(source.size_max).tolist())
    remeasured = problem.power != source.power or type(problem.facilities) is not type(
        _measure(source, {}, rows, whole.shape[1])["facilities"]
    )
    if altered := remeasured or own != (points.shape, k, problem.size_min, problem.size_max):
        kept = {name: getattr(source, name) for name in ("name", "credit", "columns", "notes")}
        source = Dataset(points, **kept, known_labels=_known_labels(source, rows))
    if found is not None and altered:
        source = replace(source, known_labels=found.labels)
    if not altered and (labels := stored_labels(config, k)) is not None:
        source = replace(source, known_cost=None, known_labels=labels)
    if source.known_cost is None and source.known_labels is None and not problem.measure:
        source = replace(source, known_cost=best_known_cost(config["_target_"], problem))
    return replace(problem, source=source, altered=altered)


def _counted(
    config: Mapping[str, Any], source: Dataset, points: FloatArray, **options: Any
) -> tuple["hckm.Solution", dict[str, Any]]:
    """The default solver's answer to a word for k, so that every method and seed gets the same problem.

    Also the config with the limits that this took.
    """
    if (word := config["k"]) not in ("fewest", "cheapest"):
        raise ValueError(f"k must be a whole number, fewest or cheapest, got {word!r}.")
    if config.get("slack") not in (None, math.inf, "inf"):
        raise ValueError(f"A slack depends on k, so k={word} needs the capacity as size_max.")
    has_own = config.get("size_max") is None and config.get("slack") is None
    size_max = source.size_max if has_own else config.get("size_max")
    size_min = config.get("size_min", source.size_min if has_own else 0)
    found = hckm.solve(points, word, size_max, size_min=size_min, **options)
    limits = {"size_min": size_min, "size_max": size_max, "slack": math.inf if size_max is None else None}
    return found, {**config, **limits}


def _known_labels(source: Dataset, rows: Any) -> np.ndarray | None:
    if source.known_labels is None:
        return None
    if (labels := np.asarray(source.known_labels)).shape != (n := len(source.points),):
        raise ValueError(f"The instance has {n} points, but its known_labels have the shape {labels.shape}.")
    return labels[rows]


def _measure(source: Dataset, config: Mapping[str, Any], rows: Any, d: int) -> dict[str, Any]:
    """The config can make the centres ``free``, or put them on the ``points``."""
    facilities, capacity, wanted = source.facilities, source.facility_capacity, config.get("facilities")
    if wanted not in (None, "points", "free"):
        raise ValueError(
            f"facilities must be points, free or null, got {wanted!r}. A loader can give other places."
        )
    if wanted == "free" and source.metric == "precomputed":
        raise ValueError("This instance is a table of distances, so its centres cannot be free.")
    if wanted is not None and not is_word(facilities, wanted):
        facilities, capacity = None if wanted == "free" else wanted, None
    if not (facilities is None or isinstance(facilities, str)):
        facilities = point_array(facilities, "facilities")
    if config.get("d", d) != d and (source.metric == "precomputed" or isinstance(facilities, np.ndarray)):
        raise ValueError("d cannot be changed for a table of distances, or for given facilities.")
    if capacity is not None:
        capacity = np.asarray(capacity, float)
        capacity = capacity[rows] if capacity.ndim and isinstance(facilities, str) else capacity
    power = real_number(config.get("power", source.power), "power", 1)
    return {"power": power, "facilities": facilities, "metric": source.metric, "facility_capacity": capacity}


def _amounts(values: Any, name: str, count: int, rows: Any) -> FloatArray:
    chosen = point_values(values, name, count)[rows]
    chosen.flags.writeable = False
    return chosen


def _rows(count: int, n: Any) -> Any:
    """A fixed random sample of n rows. A smaller sample is part of every larger one."""
    if n is None or (n := whole_number(n, "n", 1)) == count:
        return slice(None)
    if n > count:
        raise ValueError(f"n is {n}, but this instance has only {count} points. Lower n.")
    return np.sort(np.random.default_rng(0).permutation(count)[:n])


def _columns(points: FloatArray, d: Any) -> FloatArray:
    """The d columns of greatest variance, in their own order."""
    if d is None or (d := whole_number(d, "d", 1)) == points.shape[1]:
        return points
    if d > points.shape[1]:
        raise ValueError(f"d is {d}, but this instance has only {points.shape[1]} columns. Lower d.")
    return point_array(points[:, np.sort(np.argsort(-points.var(axis=0), kind="stable")[:d])], "The sample")


def _limits(
    config: Mapping[str, Any], source: Dataset, n: int, k: int, demands: FloatArray | None
) -> tuple[Limit, Limit, float]:
    """size_min, size_max and the slack."""
    size_max: Any = config.get("size_max")
    slack = config.get("slack")
    if size_max is not None and slack is not None:
        raise ValueError(f"Give the capacity as size_max ({size_max}) or as slack ({slack}), not as both.")
    own_min: Any = 0
    total = n if demands is None else math.fsum(demands)
    if size_max is None and slack is None:
        # A source's limits were made for its own n and k, and its two limits for each other.
        if source.size_max is not None and n == len(source.points) and source.k in (k, None):
            own_min, size_max = source.size_min, source.size_max
        else:
            slack = DEFAULT_SLACK
    if slack is not None:
        slack = float(k) if slack in (math.inf, "inf") else min(real_number(slack, "slack", 0), float(k))
        # In floats, 1.1 * 150 / 3 is just above 55.
        share = Fraction(repr(slack)) * Fraction(total) / k
        size_max = math.ceil(share) if demands is None or not (demands % 1).any() else float(share)
    size_min = config.get("size_min", own_min)
    upper: np.ndarray
    lower: np.ndarray
    if demands is None:
        upper, lower = size_vector(size_max, "size_max", k, 0), size_vector(size_min, "size_min", k, 0)
    else:
        upper, lower = amount_vector(size_max, "size_max", k), amount_vector(size_min, "size_min", k)
        upper[upper == math.inf] = math.ceil(total)  # A record holds no infinity.
    if slack is None:
        slack = float(np.minimum(upper, total).sum()) / total if total else float(k)
    return _brief(lower), _brief(upper), slack


def _brief(limits: np.ndarray) -> Limit:
    values = [int(value) if value % 1 == 0 and value < 2**53 else value for value in limits.tolist()]
    return values[0] if limits.min() == limits.max() else values
