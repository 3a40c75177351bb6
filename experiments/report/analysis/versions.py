"""Which runs an edit has outdated. Versions are ordered within a folder, by when each was last swept."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ...records.code_version import plugin_targets
from ...records.ratios import instance_id
from ...records.schema import Record, digest, option_names
from .labels import LIMITS


class _Subject(NamedTuple):
    """Something that can be edited between two sweeps. ``identity`` tells apart those of one name."""

    folder: str
    kind: str
    name: str
    identity: str


def find_versions(runs: pd.DataFrame, records: Sequence[Record]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Further columns for ``runs``, whose ``records`` these are, and a row for each version of what changed.

    The columns are ``outdated``, and the numbers ``code_version`` and ``data_version`` as text, which are
    None where there is one version only.

    An edit to a user's module or data outdates all its earlier runs. A change to hckm itself outdates only
    what has been run again, so that an upgrade does not hide a study. Records of version 1 hold no time, so
    where all are of that version none is known to be older.
    """
    members: dict[_Subject, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    origins = _origins(records)
    for row, (folder, record) in enumerate(zip(runs["source"], records, strict=True)):
        for kind, name, identity, version in _subjects(record, origins[row]):
            if version is not None:
                members[_Subject(folder, kind, name, identity)][version].append(row)
    outdated = [False] * len(runs)
    # A run is made again by one on the same instance, or on what the same config now gives.
    instances = [
        {instance_id(record), digest(origin, _config(record, "instance"))} - {None}
        for record, origin in zip(records, origins, strict=True)
    ]
    numbers: dict[str, list[list[str]]] = {kind: [[] for _ in records] for kind in ("code", "data")}
    edits: list[dict[str, Any]] = []
    # A user's edit changes the hash of all the code too. It is the more telling, so it comes first.
    for subject, versions in sorted(members.items(), key=lambda item: (item[0].kind == "hckm", item[0])):
        if subject.kind == "hckm":
            versions = {
                name: rows for name, rows in versions.items() if not all(outdated[row] for row in rows)
            }
        swept = {name: max(records[row]["swept"] or "" for row in rows) for name, rows in versions.items()}
        if len(versions) < 2 or not any(swept.values()):
            continue
        ordered = sorted(versions, key=lambda name: (swept[name], name))
        for number, version in enumerate(ordered, 1):
            rows, later = versions[version], [row for name in ordered[number:] for row in versions[name]]
            repeated = {name for row in later for name in instances[row]}
            older = [row for row in rows if (instances[row] & repeated if subject.kind == "hckm" else later)]
            for row in older:
                outdated[row] = True
            for row in rows:
                numbers["data" if subject.kind == "data" else "code"][row].append(str(number))
            facts = {"version": number, "hash": version[:6], "last_swept": swept[version][:19]}
            names = {"folder": subject.folder, "changed": subject.name}
            edits.append(names | facts | {"runs": len(rows), "outdated": len(older)})
    columns = {f"{kind}_version": ["+".join(own) or None for own in numbers[kind]] for kind in numbers}
    found = pd.DataFrame(columns, runs.index, dtype=object).assign(outdated=outdated)
    return found, pd.DataFrame(edits)


def _origins(records: Sequence[Record]) -> list[str]:
    """What names each run's data apart from its content. Version 1 borrows it from a later run."""
    sources = []
    for record in records:
        instance = _config(record, "instance")
        # A file's points are the same at any k, while a generator's depend on it.
        ignored = (*LIMITS, "k") if "path" in instance else LIMITS
        stated = {
            name: value for name, value in instance.items() if name not in ignored and value is not None
        }
        sources.append(digest(record["instance"], stated))
    pairs = list(zip(sources, records, strict=True))
    known = {source: record["origin"] for source, record in pairs if record["origin"]}
    return [record["origin"] or known.get(source, source) for source, record in pairs]


def _subjects(record: Record, origin: str) -> Iterator[tuple[str, str, str, str | None]]:
    """The kind, name, identity and version of all that a run depends on.

    A loader is judged by the data that it gives, for its module may also hold the subroutine that was edited.
    """
    instance = _config(record, "instance")
    for target in plugin_targets(_config(record, "method")):
        yield "plug-in", target, "", (record["plugins"] or {}).get(target)
    yield "data", Path(str(instance.get("path") or record["instance"])).name, origin, record["data"]
    settings = [_config(record, name) for name in ("method", "time_limit", "threads", "budget")]
    yield (
        "hckm",
        f"the code of {' / '.join(option_names(record))}",
        digest(settings, plugin_targets(instance)),
        record["code"],
    )


def _config(record: Record, name: str) -> Any:
    return (record["config"] or {}).get(name) or {}
