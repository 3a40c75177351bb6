"""Records as one tidy table."""

import os
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from .files import read_records
from .ratios import Denominators, instance_id
from .schema import FAILED, FIELDS, STAGES, Record

if TYPE_CHECKING:
    import pandas as pd

LATE = "late"

_NOT_COLUMNS = ("config", "labels", "chosen", "slot", "traceback")
_SHARED = (
    *("best_known", "best_bound", "ratio_best_known", "ratio_certified", "ratio_at_budget"),
    *(f"audit.lambda{number}_{side}" for number in (1, 2) for side in ("low", "high")),
)
_DENOMINATORS = {"ratio": "reference", "ratio_best_known": "best_known", "ratio_certified": "best_bound"}
_GUARANTEE = ("lambda1", "lambda1_status", "lambda2", "lambda2_status", "status", "paper", "sharper")

# These exist in every table, so that code which reads them works on a sweep of baselines or of failures.
_COLUMNS = [
    *(name for name, types in FIELDS.items() if types != (dict,) and name not in _NOT_COLUMNS),
    *("folder", "instance_id", "failed", "best_known_verified", *_SHARED),
    *(f"{name}.{stage}" for name in ("costs", "plan") for stage in STAGES),
    *(f"{clock}.{stage}" for clock in ("timings", "cpu_timings") for stage in ("feasibility", *STAGES)),
    *(f"guarantee.{name}" for name in _GUARANTEE),
]
_FLOATS = [*(name for name, types in FIELDS.items() if types == (int, float)), *_SHARED]


def load_runs(folder: str | os.PathLike[str], *more: str | os.PathLike[str]) -> "pd.DataFrame":
    """One row for each run in results folders or compact files, failed runs included.

    Runs on the same instance share their denominators, whichever of the folders they are in.

    Nested fields become dotted columns, such as ``timings.h`` and ``guarantee.sharper``, and parameters are
    named as on the command line, such as ``km.epsilon``. docs/records.md lists the columns.
    """
    sources = {os.path.realpath(source): os.fspath(source) for source in (folder, *more)}.values()
    found = [(record, source) for source in sources for record in read_records(source)]
    return table_of([record for record, _ in found], [source for _, source in found] if more else None)


def table_of(records: Sequence[Record], folders: Sequence[str] | None = None) -> "pd.DataFrame":
    """What :func:`load_runs` gives for these records. ``folders`` names where each is from."""
    import pandas as pd  # Every job of a sweep imports this package, and none of them needs pandas.

    shared = Denominators(records)
    rows = [
        _row(shared.rated(record), shared) | {"folder": folder}
        for record, folder in zip(records, folders or [""] * len(records), strict=True)
    ]
    further = sorted({name for row in rows for name in row}.difference(_COLUMNS))
    frame = pd.DataFrame(rows, columns=[*_COLUMNS, *further])
    # The copy joins the columns again, or pandas warns whoever adds one.
    return frame.astype({**dict.fromkeys(_FLOATS, float), "failed": bool, "ignores_capacity": bool}).copy()


def at_budget(runs: "pd.DataFrame") -> "pd.DataFrame":
    """The runs as they stood at their deadlines. One that had no answer by then gets the status ``late``."""
    timed = runs["budget"].notna() & (runs["status"] == "ok")
    cost = runs["cost"].mask(timed, runs["cost_at_budget"])
    later = timed & (cost != runs["cost"])
    return runs.assign(
        **{
            name: runs[name].mask(later, cost / runs[denominator].where(runs[denominator] > 0))
            for name, denominator in _DENOMINATORS.items()
        },
        cost=cost,
        status=runs["status"].mask(late := timed & cost.isna(), LATE),
        cause=runs["cause"].astype(object).mask(late, "Its first answer came after the budget was used."),
    )


def _row(record: Record, shared: Denominators) -> dict[str, Any]:
    bracket = shared.of(record)
    row: dict[str, Any] = {"failed": record["status"] in FAILED, "ignores_capacity": False}
    row |= {"power": 2.0, "facilities": "free", "metric": "euclidean"}  # what a record without them had
    row |= {"instance_id": instance_id(record), "best_known": bracket.cost, "best_bound": bracket.bound}
    row["best_known_verified"] = shared.verified(record)
    if record["status"] == "ok":
        row["ratio_best_known"], row["ratio_certified"] = bracket.interval(record["cost"])
    if record["status"] == "ok" and record["cost_at_budget"] is not None:
        row["ratio_at_budget"] = bracket.interval(record["cost_at_budget"])[0]
    for name, factor in shared.factors(record).items():
        row |= {f"audit.{name}_{side}": factor[side] for side in ("low", "high")}
    for name, value in record.items():
        if name == "parameters":
            for group, parameters in (value or {}).items():
                row.update(_flattened(group, parameters))
        elif name not in _NOT_COLUMNS:
            row.update(_flattened(name, value))
    return row


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for part, entry in value.items():
            yield from _flattened(f"{name}.{part}", entry)
    elif value is not None:
        yield name, _hashable(value)


def _hashable(value: Any) -> Any:
    """Lists become tuples, so that a column of per-cluster limits can be grouped by."""
    return tuple(map(_hashable, value)) if isinstance(value, list) else value
