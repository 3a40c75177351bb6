"""The chosen runs of some results folders, with the columns that the report's topics share."""

import json
import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...records import read_records
from ...records.code_version import plugin_targets
from ...records.files import COMPACT_SUFFIX
from ...records.frame import at_budget, table_of
from ...records.ratios import Denominators
from ...records.schema import GIVEN, SUBROUTINES, Record
from .choices import Choices, chosen_runs
from .clocks import on_cpu
from .labels import LIMITS, labelled
from .machines import machine_letters
from .versions import find_versions

WORST_CASES = "worst_cases"
ILLUSTRATION = "illustration.json"

_AUDITED = [f"audit.lambda{number}{end}" for number in (1, 2) for end in (".measured", "_low", "_high")]
_NUMBERS = ("costs.", "timings.", "guarantee.paper", "guarantee.sharper", "provenance.threads", *_AUDITED)
_TEXTS = ("km", "h", "refine", "cause", "credit", "reference_kind", "instance_id")
_ALWAYS = [*_AUDITED, "audit.lambda1.kind", "audit.lambda2.kind", "provenance.threads"]


@dataclass(frozen=True, eq=False)
class Results:
    """What a topic draws on.

    Attributes:
        runs: One row a run, from :func:`prepared` and :func:`labelled`.
    """

    runs: pd.DataFrame
    folders: Sequence[Path]
    choices: Choices

    @property
    def finished(self) -> pd.DataFrame:
        return self.runs[self.runs["ok"]]

    def side_file(self, name: str | Path) -> dict[str, Any] | None:
        """A JSON file beside the records, from the first folder that has it, if it is intact."""
        path = next(filter(Path.is_file, (folder / name for folder in self.folders)), None)
        try:
            return None if path is None else dict(json.loads(path.read_bytes()))
        except (ValueError, TypeError) as error:
            warnings.warn(f"{path} is damaged: {error}.", stacklevel=2)
            return None


class Folders:
    """The records of some folders. Denominators come from all of them, whichever runs are chosen.

    Attributes:
        table: What ``load_runs`` gives for the chosen runs.
        edits: The versions of whatever was edited between two sweeps.
        outdated: How many runs are left out because of an edit.
        doubts: By instance, the warnings about best known costs.
    """

    def __init__(self, paths: Sequence[Path], parts: Sequence[str], choices: Choices) -> None:
        for path in filter(Path.is_file, paths):
            raise ValueError(f"{path} is a file. Name the folder that holds the records.")
        found = [(rank, record) for rank, path in enumerate(paths) for record in _records(path)]
        records, names = [record for _, record in found], short_names(paths)
        table = table_of(records, [names[rank] for rank, _ in found] if len(paths) > 1 else None)
        self.doubts = Denominators(records).doubts
        if not (found := [(rank, record) for rank, record in found if record["status"] != GIVEN]):
            raise ValueError("These folders hold given solutions, but no run yet.")
        records, table = (
            [record for _, record in found],
            table[table["status"] != GIVEN].reset_index(drop=True),
        )
        files = [_files_by_key(path) for path in paths]
        places = [
            (rank, str(paths[rank]), names[rank], files[rank].get(own["key"], "")) for rank, own in found
        ]
        runs = prepared(
            table, records, pd.DataFrame(places, columns=["folder_rank", "folder", "source", "part"])
        )
        runs = on_cpu(runs) if choices.clock == "cpu" else runs
        versions, self.edits = find_versions(runs, records)
        runs = pd.concat([runs, versions], axis=1)
        asked = chosen_runs(labelled(runs), choices.only) if choices.only else runs
        self._runs = asked if choices.all_versions else asked[~asked["outdated"]]
        if self._runs.empty:
            raise ValueError("Every chosen run is of an older version. Add --all-versions to see them.")
        self._parts = parts
        self.table = table.loc[self._runs.index]
        self.outdated = len(asked) - len(self._runs)
        self.everything = Results(labelled(self._runs), paths, choices)

    def of(self, parts: Iterable[str], exclusive: bool = False) -> Results:
        """The runs in these parts' files and, unless ``exclusive``, those in no part's file."""
        own = self._runs["part"].isin(list(parts)) | (~self._runs["part"].isin(self._parts) & (not exclusive))
        return self.everything if own.all() else replace(self.everything, runs=labelled(self._runs[own]))


def _records(path: Path) -> list[Record]:
    if records := read_records(path):
        return records
    raise ValueError(
        f"{path} holds no records: there is no runs/*.json and no *{COMPACT_SUFFIX} to read in it. "
        "Name the `output` of a sweep."
    )


def _files_by_key(path: Path) -> dict[str, str]:
    """The name of the compact file that holds each run. A study names these after its parts."""
    with warnings.catch_warnings(action="ignore"):  # The first reading has named the damaged records.
        return {
            record["key"]: file.name.removesuffix(COMPACT_SUFFIX)
            for file in sorted(path.glob(f"*{COMPACT_SUFFIX}"))
            for record in read_records(file)
        }


def prepared(table: pd.DataFrame, records: Sequence[Record], places: pd.DataFrame) -> pd.DataFrame:
    """Adds what only the configs hold, and the ``places`` that the runs come from.

    ``ratio_certified`` is infinite where no bound is proved, so that no average skips such an instance.
    ``best_kind`` says whether the best known cost is the optimum. ``subroutine`` gives a run its colour.
    A run with a budget counts as it stood at its deadline.
    """
    config = [record["config"] or {} for record in records]
    runs = table.reindex(columns=[*dict.fromkeys([*table.columns, *_ALWAYS])])
    runs = runs.astype({name: float for name in runs if str(name).startswith(_NUMBERS)})
    # A column without any value would otherwise be one of floats.
    runs = runs.astype({name: object for name in _TEXTS if runs[name].isna().all()})
    runs = at_budget(runs)
    ok = runs["status"] == "ok"
    exact = runs["instance_id"].isin(runs["instance_id"][runs["optimum"].notna()])
    added = {
        "ok": ok,
        "subroutine": runs["km"].fillna(runs["method"]),
        "time_limit": [entry.get("time_limit") for entry in config],
        "threads": [entry.get("threads") for entry in config],
        "capacity": [_capacity(entry.get("instance") or {}) for entry in config],
        "groups": [_groups(record) for record in records],
        "plugin": [bool(plugin_targets(entry.get("method"))) for entry in config],
        "plugin_loader": [" ".join(plugin_targets(entry.get("instance"))) for entry in config],
        **{str(name): column for name, column in places.items()},
        "machine": machine_letters(runs, places["folder_rank"]),
        # A run that failed its checks has a time, which must not count as that of an answer.
        "seconds": runs["seconds"].clip(upper=runs["budget"]).where(ok),
        "wall_seconds": runs["seconds"],
        "ratio_certified": runs["ratio_certified"].fillna(np.inf).where(runs["ratio_best_known"].notna()),
        "best_kind": np.where(exact, "optimum", "best_known"),
    }
    kept = runs.drop(columns=list(added), errors="ignore")
    return pd.concat([kept, pd.DataFrame(added, runs.index)], axis=1).copy()


def _groups(record: Record) -> tuple[str, ...]:
    """Those from which the run's config has chosen. A method such as ``paper`` fixes its own subroutines."""
    method = (record["config"] or {}).get("method") or {}
    return tuple(group for group in SUBROUTINES if record["method"] == "algorithm1" or group in method)


def short_names(folders: Sequence[Path]) -> list[str]:
    """The fewest last parts of the paths that tell them apart. A report is made to be passed on."""
    parts = [Path(os.path.abspath(folder)).parts for folder in folders]
    for count in range(1, max(map(len, parts)) + 1):
        if len(set(names := ["/".join(own[-count:]) for own in parts])) == len(folders):
            break
    return names


def _capacity(instance: dict[str, Any]) -> str:
    """The limits as they were asked for, which stay the same while n or k is swept."""
    return " ".join(f"{name}={instance[name]}" for name in LIMITS if instance.get(name))
