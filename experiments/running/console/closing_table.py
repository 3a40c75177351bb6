"""The results that ``hckm-run`` prints at its end: a line for a single run, else a short table."""

import math
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...records.frame import LATE, at_budget, load_runs
from ..journal import Event
from ..labels import configuration

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 12
_REFERENCES = {
    "optimum": "the optimum",
    "near_optimum": "the optimum within 0.01%",
    "lower_bound": "a lower bound",
    "best_known": "the best known cost",
}
_IGNORES = "ignores the size limits"


def results_text(events: Sequence[Event], *, is_sweep: bool) -> str:
    """Empty if no run has an answer."""
    folders = sorted({event.output for event in events if event.status == "ok"})
    if not folders:
        return ""
    try:
        runs = _runs_of(events, folders)
    except (OSError, ValueError) as error:  # Records of other sweeps are read too.
        return f"The results cannot be shown: {error}"
    if len(events) == 1 and not is_sweep and runs["status"].eq(LATE).any():
        return f"The first answer came after the budget of {runs['budget'].iloc[0]:g} s was used."
    if len(events) == 1 and not is_sweep:
        return "\n".join(_single_run(run) for run in runs.to_dict("records"))
    destination = ["-o", "report"] if len(folders) > 1 else []
    command = shlex.join(["hckm-report", *map(_as_argument, folders), *destination])
    return "\n".join([*_table(runs, events), "", f"To draw the report: {command}"])


def _runs_of(events: Sequence[Event], folders: list[Path]) -> "pd.DataFrame":
    """The runs that gave an answer, as they stood at their deadlines, each with its ``configuration``."""
    # The name of a record's file ends with its key.
    labels = {Path(event.path).stem.rpartition("-")[2]: event.label for event in events}
    runs = load_runs(*folders)
    runs = at_budget(runs[runs["key"].isin(labels) & (runs["status"] == "ok")]).copy()
    return runs.assign(configuration=runs["key"].map(lambda key: configuration(labels[key])))


def _single_run(run: dict[Any, Any]) -> str:
    ratio = "no ratio"
    if not math.isnan(run["ratio"]):
        ratio = f"ratio {run['ratio']:.4f} to {_REFERENCES[run['reference_kind']]}"
        ratio += " (unverified)" * (run["reference_kind"] == "best_known" and not run["best_known_verified"])
    remark = f" This method {_IGNORES}." if run["ignores_capacity"] else ""
    if not remark and (high := run["ratio_certified"]) > (low := run["ratio_best_known"]):
        remark = f"\nIts ratio to the optimum is between {low:.4f} and {high:.4f}."
    return f"{run['instance']}: cost {run['cost']:.7g}, {ratio}, time {_seconds(run['seconds'])} s.{remark}"


def _table(runs: "pd.DataFrame", events: Sequence[Event]) -> Iterator[str]:
    asked = Counter(configuration(event.label) for event in events)
    shared = set.intersection(*map(set, asked)) if len(asked) > 1 else set()
    one_instance = runs["instance_id"].nunique() == 1
    late, runs = runs[runs["status"] == LATE], runs[runs["status"] != LATE]
    sites = (runs["m"] / runs["k"]).astype(float)
    unequal = runs.groupby("instance_id")["m"].nunique().max() > 1
    rows = []
    for overrides, count in asked.items():
        own = runs[[entry == overrides for entry in runs["configuration"]]]
        ignores = bool(own["ignores_capacity"].any())
        ratio = _geometric_mean(own["ratio_best_known"])
        name = " ".join(entry for entry in overrides if entry not in shared) or "(defaults)"
        cells = [
            f"{name} ({_IGNORES})" if ignores else name,
            f"{len(own)}/{count}",
            *([_number(own["cost"].mean(), ".7g")] if one_instance else []),
            *([_number(sites[own.index].median(), ".3g")] if unequal else []),
            _number(ratio, ".4f"),
            _number(_geometric_mean(own["ratio_certified"]), ".4f"),
            _seconds(own["seconds"].median()),
        ]
        # A mean that lacks runs, or that ignores the limits, must not pass for the best.
        solved = sorted(set(own["instance_id"]))
        rank = len(own) < count, math.inf if math.isnan(ratio) else ratio
        rows.append((ignores, -len(solved), solved, rank, cells))
    heading = ["configuration", "ok", *["cost"] * one_instance, *["m/k"] * bool(unequal)]
    shown = sorted(rows)[:_ROWS_SHOWN]
    first, *lines = _aligned([[*heading, "ratio", "at most", "seconds"], *(cells for *_, cells in shown)])
    yield first
    for place, line in enumerate(lines):
        if place and shown[place][2] not in ([], shown[place - 1][2], shown[0][2]):
            yield "On other instances, and so not comparable with the above:"
        yield line
    if len(rows) > _ROWS_SHOWN:
        yield f"and {len(rows) - _ROWS_SHOWN} more"
    if unequal:
        yield "m/k: the sites for each cluster. They differ: km.oversampling sets them alike."
    if len(late):
        yield f"{len(late)} of the runs had no answer within the budget, and do not count as ok."
    yield "ratio: cost / best known cost; at most: cost / lower bound. Both are geometric means."
    yield "cost: the mean; seconds: the median." if one_instance else "seconds: the median."


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    for name, *numbers in rows:
        yield "  ".join([name.ljust(first), *map(str.rjust, numbers, others)])


def _geometric_mean(values: "pd.Series") -> float:
    with np.errstate(divide="ignore"):
        return float(np.exp(values.map(np.log).mean(skipna=False)))


def _number(value: float, form: str) -> str:
    return "-" if math.isnan(value) else format(value, form)


def _seconds(value: float) -> str:
    return _number(value, ".3g" if value < 100 else ".0f")


def _as_argument(folder: Path) -> str:
    text = str(folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder)
    return f"./{text}" if text.startswith("-") else text
