"""A results folder that several sweeps write to at once."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ...records.files import read_record, write_record
from ...records.ratios import Denominators, instance_id
from ...records.schema import FINISHED, Record
from ...records.versions import outdated_keys, timestamp
from ..journal import Event

_ABANDONED_SECONDS = 60


@contextmanager
def locked(path: Path, *, wait: bool) -> Iterator[None]:
    """The sole right to a record. The system takes it back from a process that dies.

    Raises ``filelock.Timeout`` if another process has it and ``wait`` is false.
    """
    lock = path.parents[1] / ".work" / f"{path.stem}.lock"
    with FileLock(lock).acquire(blocking=wait):
        try:
            yield
        finally:
            # At worst a third process now repeats the run, and writes the same record atomically.
            with suppress(OSError):
                lock.unlink()


def settle(output: Path, events: Iterable[Event]) -> list[str]:
    """Drop the failures that this sweep has retried under another key, and write the final ratios.

    A run that the sweep found done is dated anew if another version has been swept since, as when an edit is
    undone. Otherwise a sweep that only resumes changes no file. Returns the doubts about the best known costs
    of the sweep's instances.
    """
    current: dict[str, set[str]] = {}
    reused = set()
    for event in events:
        current.setdefault(event.slot, set()).add(Path(event.path).name)
        if event.reused:
            reused.add(Path(event.path).name)
    with FileLock(output / ".work" / "settle.lock"):
        records = dict(_intact(output))
        for path, record in list(records.items()):
            if record["status"] not in FINISHED and path.name not in current.get(record["slot"], [path.name]):
                path.unlink(missing_ok=True)
                del records[path]
        outdated, now = outdated_keys(records.values()), timestamp()
        shared = Denominators(records.values())
        for path, rated in zip(records, map(shared.rated, records.values()), strict=True):
            if path.name in reused and rated["key"] in outdated:
                rated = {**rated, "swept": now}
            if rated != records[path]:
                _replace(path, records[path], rated)
        _remove_drafts(output)
    names = {name for own in current.values() for name in own}
    swept = {instance_id(record) for path, record in records.items() if path.name in names}
    return [doubt for instance, doubt in shared.doubts.items() if instance in swept]


def _intact(output: Path) -> Iterator[tuple[Path, Record]]:
    for path in (output / "runs").glob("*.json"):
        with suppress(ValueError, OSError):
            yield path, read_record(path)


def _replace(path: Path, old: Record, new: Record) -> None:
    # A record that another sweep is running again is that sweep's to settle.
    with suppress(Timeout, ValueError, FileNotFoundError), locked(path, wait=False):
        if read_record(path) == old:
            write_record(path, new)


def _remove_drafts(output: Path) -> None:
    """A kill in the middle of a write leaves one behind."""
    for draft in (output / "runs").glob(".*.tmp"):
        with suppress(FileNotFoundError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                draft.unlink()
