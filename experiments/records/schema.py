"""The fields of a record, and what each status means for a sweep."""

import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

Record = dict[str, Any]

VERSION = 3

STAGES = ("km", "h", "partition", "update", "refine")
SUBROUTINES = ("km", "h", "refine")

GIVEN = "given"
"""The status of a solution that ``hckm-check --add`` has stored. It is no run."""
FINISHED = ("ok", "infeasible_instance", "no_solution_found", "refused", GIVEN)
"""A later sweep leaves these alone."""
FAILED = ("error", "crashed", "invalid_answer", "violation", "timeout", "out_of_memory")
"""A later sweep tries these again, and ``"skipped"`` too, which is no failure."""
STATUSES = (*FINISHED, "skipped", *FAILED)

_NUMBER = (int, float)

_ADDED_IN_2 = (
    "budget",
    "strong_cost",
    "total_demand",
    "total_weight",
    "columns",
    "swept",
    "plugins",
    "origin",
)
_ADDED_IN_3: dict[str, tuple[type, ...]] = {
    "plan": (dict,),
    "power": _NUMBER,
    **dict.fromkeys(["facilities", "metric"], (str,)),
    "chosen": (list,),
    **dict.fromkeys(["cost_at_budget", "memory_mb", "proved_bound"], _NUMBER),
    "known_cost_verified": (bool,),
}
"""An entry here is all that a new field needs: a record that was stored without it loads with None."""

FIELDS: dict[str, tuple[type, ...]] = {
    "version": (int,),
    **dict.fromkeys(["key", "instance", "method", "km", "h", "refine"], (str,)),
    **dict.fromkeys(["seed", "n", "d", "k"], (int,)),
    **dict.fromkeys(["size_min", "size_max"], (*_NUMBER, list)),
    **dict.fromkeys(["slack", "total_demand", "total_weight", "budget"], _NUMBER),
    **dict.fromkeys(["status", "cause", "traceback"], (str,)),
    **dict.fromkeys(["cost", "reference"], _NUMBER),
    "reference_kind": (str,),
    **dict.fromkeys(["ratio", "seconds", "cpu_seconds", "peak_memory_mb"], _NUMBER),
    **dict.fromkeys(["feasible", "ignores_capacity"], (bool,)),
    **dict.fromkeys(["optimum", "lower_bound"], _NUMBER),
    "lower_bound_method": (str,),
    **dict.fromkeys(["strong_cost", "known_cost", "published_cost", "published_seconds"], _NUMBER),
    **dict.fromkeys(["m", "n_iter", "restarts"], (int,)),
    "vector_count": _NUMBER,
    **dict.fromkeys(["costs", "timings", "cpu_timings", "guarantee", "audit", "parameters"], (dict,)),
    **_ADDED_IN_3,
    **dict.fromkeys(["data", "origin", "code", "swept", "slot", "credit"], (str,)),
    **dict.fromkeys(["plugins", "config", "provenance"], (dict,)),
    **dict.fromkeys(["columns", "history", "labels"], (list,)),
}
"""Every record has every field, in this order. One that does not apply is None."""

_ALWAYS = ("key", "instance", "method", "seed", "status")
_WHEN_OK = ("data", "n", "d", "k", "size_min", "size_max", "cost", "seconds")
_BY_STAGE: dict[str, tuple[type, ...]] = {
    "costs": _NUMBER,
    "timings": _NUMBER,
    "cpu_timings": _NUMBER,
    "plan": (str,),
}


class NewerRecord(ValueError):
    """A later release wrote this record. It is not damaged, and must not be replaced."""


def new_record(**values: Any) -> Record:
    return {**dict.fromkeys(FIELDS), "version": VERSION, **values}


def option_names(record: Record) -> list[str]:
    """The subroutines and the refinement, after the method unless these tell it."""
    names = [record[group] for group in SUBROUTINES if record.get(group)]
    return names if len(names) == len(SUBROUTINES) else [record["method"], *names]


def migrated(record: Any, where: object = "This record") -> Record:
    """A stored record with every field of today's format, or a ValueError that says why it cannot be used."""
    if not isinstance(record, dict):
        raise ValueError("it is not a JSON object")
    version = record.get("version")
    if type(version) is not int or version < 1:
        raise ValueError(f"its version is {version!r}")
    if version > VERSION:
        raise NewerRecord(
            f"{where} was written by a newer hckm, in version {version} of the record format. "
            f"This hckm reads up to version {VERSION}, and leaves it as it is. Upgrade hckm to use it."
        )
    # No stored value changes, not even the version.
    record = record | {name: value for name, value in _later_fields(record).items() if name not in record}
    required = (*_ALWAYS, *(_WHEN_OK if record.get("status") == "ok" else ()))
    for name, types in FIELDS.items():
        if name not in record or (record[name] is None and name in required):
            raise ValueError(f"it has no {name!r}")
        _check_value(name, record[name], types)
    for name, types in _BY_STAGE.items():
        for stage, value in (record[name] or {}).items():
            _check_value(f"{name}.{stage}", value, types)
    for point in record["history"] or []:
        if not (isinstance(point, list) and len(point) == 2 and None not in point):
            raise ValueError(f"its 'history' holds {point!r}")
        for value in point:
            _check_value("history", value, _NUMBER)
    if record["status"] not in STATUSES:
        raise ValueError(f"its 'status' is {record['status']!r}")
    if record["cost_at_budget"] is None:
        record["cost_at_budget"] = cost_by(record["history"] or [], record["budget"])
    return record


def cost_by(history: Iterable[Sequence[float]], deadline: float | None) -> float | None:
    """The least cost that a run had reached by then, if it had an answer and a deadline."""
    return min((cost for when, cost in history if deadline is not None and when <= deadline), default=None)


def _later_fields(record: Record) -> Record:
    """What stands for the fields that a record's version did not have."""
    fields: Record = dict.fromkeys(_ADDED_IN_3)
    if record["version"] == 1:
        # Such a run was started once, and only its last cost was kept.
        ok = record.get("status") == "ok"
        history = [[record.get("seconds"), record.get("cost")]] if ok else None
        fields |= {**dict.fromkeys(_ADDED_IN_2), "restarts": 1 if ok else None, "history": history}
    return fields


def _check_value(name: str, value: Any, types: tuple[type, ...]) -> None:
    finite = not isinstance(value, float) or math.isfinite(value)
    if value is not None and not (isinstance(value, types) and finite):
        raise ValueError(f"its {name!r} is {value!r}")


def plain(value: Any) -> Any:
    """``value`` in strict JSON's types. NumPy's become Python's, and an infinity or a NaN becomes None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(name): plain(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def digest(*parts: Any) -> str:
    """A name for JSON-like values that does not depend on the order of their keys."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()[:20]
