"""The fields of a record, from the objects of a run."""

import math
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any

from hckm import Solution, hmetric, km, refine

from ...instances.build import SHAPE_KEYS, STATED
from ...instances.dataset import Dataset, Problem
from ...methods import Algorithm1, Method
from ...records.code_version import code_version, plugin_versions
from ...records.schema import SUBROUTINES
from ..settings import Task

_BUILTINS: dict[str, Any] = {"km": km.BUILTINS, "h": hmetric.BUILTINS, "refine": refine.BUILTINS}
_COLUMNS_SHOWN = 12


def problem_fields(problem: Problem) -> dict[str, Any]:
    n, d = problem.points.shape
    source = problem.source
    return {
        **({"instance": source.name} if source.name else {}),
        "n": n,
        "d": d,
        **{name: getattr(problem, name) for name in STATED},
        "total_demand": None if problem.demands is None else math.fsum(problem.demands),
        "total_weight": None if problem.sample_weight is None else math.fsum(problem.sample_weight),
        "power": problem.power,
        "facilities": _facilities(problem),
        "metric": problem.metric,
        "data": problem.data_hash,
        **{name: getattr(source, name) for name in ("published_cost", "published_seconds")},
        "credit": source.credit,
        "columns": list(source.columns) or None,
    }


def _facilities(problem: Problem) -> str:
    if isinstance(problem.facilities, str):
        return problem.facilities
    return "free" if problem.facilities is None and problem.metric != "precomputed" else "given"


def code_fields(task: Task) -> dict[str, Any]:
    config = [task.instance, task.method]
    return {"code": code_version(config), "plugins": plugin_versions(config)}


def configured_parameters(task: Task) -> dict[str, dict[str, Any]]:
    config = task.public
    nodes = {"instance": config["instance"], "method": config["method"]}
    nodes |= {group: config["method"][group] for group in SUBROUTINES if group in task.names}
    elsewhere = {"instance": SHAPE_KEYS, "method": SUBROUTINES}
    return {group: _without(node, elsewhere.get(group, ())) for group, node in nodes.items()}


def _without(node: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    """Also drops Hydra's own keys, such as ``_target_``, at any depth."""
    return {
        name: _without(value, ()) if isinstance(value, dict) else value
        for name, value in node.items()
        if not str(name).startswith("_") and name not in names
    }


def method_fields(task: Task, method: Method) -> dict[str, Any]:
    """Names the subroutines that a method such as ``paper`` has chosen by itself."""
    fields: dict[str, Any] = {"ignores_capacity": bool(getattr(method, "ignores_capacity", False))}
    if isinstance(method, Algorithm1):
        parameters = fields["parameters"] = configured_parameters(task)
        parameters["method"] |= {"recenter": method.recenter, "certify": method.certify}
        for group in (group for group in SUBROUTINES if group not in task.names):
            fields[group], parameters[group] = _described(getattr(method, group), _BUILTINS[group])
    return fields


def _described(subroutine: Any, builtins: dict[str, type]) -> tuple[str, dict[str, Any]]:
    if isinstance(subroutine, str):
        subroutine = builtins[subroutine]()
    kind = type(subroutine)
    name = next((name for name, builtin in builtins.items() if builtin is kind), kind.__name__)
    return name, asdict(subroutine) if is_dataclass(kind) else {}


def solution_fields(solution: Solution, problem: Problem) -> dict[str, Any]:
    guarantee = solution.guarantee
    return {
        **_site_counts(solution, problem),
        **{name: getattr(solution, name) for name in ("plan", "costs", "timings", "cpu_timings")},
        "guarantee": {
            **{name: getattr(guarantee, name).value for name in ("lambda1", "lambda2")},
            **{f"{name}_status": getattr(guarantee, name).status for name in ("lambda1", "lambda2")},
            **{name: getattr(guarantee, name) for name in ("paper", "sharper", "status")},
        },
    }


def _site_counts(solution: Solution, problem: Problem) -> dict[str, Any]:
    if (represented := solution.representing_set) is None:
        return {}
    vectors = hmetric.HProblem.of(problem.to_instance(), represented).vector_count
    count = vectors if vectors < 2**53 else float(vectors) if vectors < 1e308 else None
    return {"m": len(represented.sites), "vector_count": count}


def reading_notes(task: Task, dataset: Dataset, further: list[str]) -> list[str]:
    """How the data was read. Each names its file, since a sweep may read several, and shows a note once."""
    source = str(task.instance.get("path") or dataset.name or task.names["instance"])
    names = [repr(str(name)) for name in dataset.columns]
    if len(names) > _COLUMNS_SHOWN:
        names = [*names[: _COLUMNS_SHOWN - 1], f"... {names[-1]} ({len(names):,} in all)"]
    columns = [f"Columns used: {', '.join(names)}"] if names else []
    notes = [note.removeprefix(f"{Path(source).name}: ") for note in dataset.notes]
    return [f"{source}: {note}" for note in (*columns, *notes, *further)]
