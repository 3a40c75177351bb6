"""Records on disk: one JSON file a run in DIR/runs/, or many in one file of gzipped JSON lines."""

import gzip
import io
import json
import os
import re
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path

from ..atomic import write_atomically
from .ratios import with_final_ratios
from .schema import FINISHED, NewerRecord, Record, migrated, option_names

COMPACT_SUFFIX = ".jsonl.gz"
# Waiting for the disk takes as long as a small run. If a power cut damages its record, it is run again.
_WORTH_A_FLUSH_SECONDS = 0.1


def record_path(folder: Path, record: Record) -> Path:
    """Where a record belongs. The key makes the name unique, and the words before it are for people."""
    parts = [record["instance"], *option_names(record)]
    words = "-".join(re.sub(r"[^A-Za-z0-9_]+", "_", word)[:32] for word in parts)
    return folder / "runs" / f"{words}-s{record['seed']}-{record['key']}.json"


def read_record(path: Path) -> Record:
    """Raises ValueError if the file is damaged, and its subclass NewerRecord if a later release wrote it."""
    return _parse(path.read_bytes(), path)


def write_record(path: Path, record: Record) -> None:
    lines = (f" {json.dumps(name)}: {json.dumps(value, allow_nan=False)}" for name, value in record.items())
    content = "{\n" + ",\n".join(lines) + "\n}\n"
    write_atomically(path, content.encode(), durable=(record["seconds"] or 0) > _WORTH_A_FLUSH_SECONDS)


def read_records(source: str | os.PathLike[str]) -> list[Record]:
    """The records of a results folder or a compact file, as dictionaries, with their final ratios.

    A folder's records are those in ``runs/*.json`` and in ``*.jsonl.gz``. One that is damaged, or from a
    newer hckm, is named in a warning and left out.
    """
    by_key: dict[str, Record] = {}
    newer: list[NewerRecord] = []
    for record in (entry for path in _record_files(Path(source)) for entry in _entries(path)):
        if isinstance(record, NewerRecord):
            newer.append(record)
        elif isinstance(record, str):
            warnings.warn(record, stacklevel=2)
        elif record["status"] in FINISHED or by_key.get(record["key"], record)["status"] not in FINISHED:
            by_key[record["key"]] = record
    if newer:
        warnings.warn(f"{newer[0]} Records left out for this reason: {len(newer)}.", stacklevel=2)
    return with_final_ratios(sorted(by_key.values(), key=_order))


def refuse_to_replace_newer(path: Path) -> None:
    """Raise NewerRecord if the file holds a record of a later release."""
    for entry in _entries(path):
        if isinstance(entry, NewerRecord):
            raise entry


def write_compact(records: Iterable[Record], path: str | os.PathLike[str]) -> None:
    """Write gzipped JSON lines. The same records give the same bytes, in whatever order they come."""
    path = Path(path)
    if not path.name.endswith(COMPACT_SUFFIX):
        raise ValueError(f"The name of a compact file must end in {COMPACT_SUFFIX}, got {path.name!r}.")
    refuse_to_replace_newer(path)
    packed = io.BytesIO()
    with gzip.GzipFile(fileobj=packed, mode="wb", mtime=0) as stream:
        for record in sorted(records, key=_order):
            line = json.dumps(record, sort_keys=True, separators=(",", ":"), allow_nan=False)
            stream.write(f"{line}\n".encode())
    write_atomically(path, packed.getvalue(), durable=True)


def _order(record: Record) -> tuple[list[str], int, str]:
    names = [record[name] or "" for name in ("instance", "method", "km", "h", "refine")]
    return names, record["seed"], record["key"]


def _record_files(source: Path) -> list[Path]:
    if source.is_file():
        return [source]
    if not source.is_dir():
        raise FileNotFoundError(f"There is no results folder {source}. Name the `output` of a sweep.")
    loose = source / "runs"
    if source.name == "runs" and not loose.is_dir():
        loose = source
    return [*sorted(source.glob(f"*{COMPACT_SUFFIX}")), *sorted(loose.glob("*.json"))]


def _entries(path: Path) -> Iterator[Record | NewerRecord | str]:
    """Each record of a file, or else why it cannot be used. Text says how it is damaged."""
    compact = path.name.endswith(COMPACT_SUFFIX)
    try:
        with gzip.open(path) if compact else nullcontext([path.read_bytes()]) as texts:
            for number, text in enumerate(texts, 1):
                try:
                    yield _parse(text, path)
                except NewerRecord as error:
                    yield error
                except ValueError as error:
                    yield f"{f'Line {number} of ' * compact}{path} is damaged: {error}."
    except FileNotFoundError:
        return  # A running sweep has just replaced this failure.
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        yield f"{path} is damaged: {error}."


def _parse(text: bytes, path: Path) -> Record:
    try:
        return migrated(json.loads(text), path)
    except (json.JSONDecodeError, UnicodeError) as error:
        raise ValueError(f"it is not JSON ({error})") from error
