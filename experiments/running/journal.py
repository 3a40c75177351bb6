"""How jobs report while they run, under any launcher: through files in the output."""

import json
import os
import platform
import shutil
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from ..records.schema import digest

COMPILING = "hckm is compiling code for this machine. That takes some seconds, and happens only once."
"""A note that is shown only to someone who is waiting at a terminal or a notebook."""


@dataclass(frozen=True)
class Event:
    """What became of one run. Unlike the record's, its cause may name paths.

    Attributes:
        path: The record's file.
        slot: What was asked for, whatever the data and the code.
        label: The overrides that tell this run's job from the others.
        reused: Whether the run had finished before.
        damage: What was wrong with the record that this run has replaced.
        raised_at: The file and line of the user's code in which the run failed.
    """

    path: str
    slot: str
    label: str
    seed: int
    status: str
    cause: str | None = None
    reused: bool = False
    damage: str | None = None
    raised_at: str | None = None

    @property
    def output(self) -> Path:
        return Path(self.path).parents[1]


@dataclass(frozen=True)
class Journal:
    """A folder that lives as long as one sweep, with one file for each process that reports.

    A shared file system may show these files late, so a job also returns all that it has reported.
    """

    folder: Path

    @classmethod
    def create(cls, output: Path) -> "Journal":
        folder = output / ".work" / f"sweep-{uuid.uuid4().hex}"
        folder.mkdir(parents=True)
        return cls(folder)

    def report(self, entry: Event | str) -> None:
        """Add an event, or a note for the user."""
        path = self.folder / f"{digest(platform.node(), os.getpid())}.jsonl"
        # A job that outlives its sweep has nobody to report to, and still writes its records.
        with suppress(OSError), path.open("a") as stream:
            stream.write(json.dumps(entry if isinstance(entry, str) else asdict(entry)) + "\n")

    def read_after(self, offsets: dict[Path, int]) -> Iterator[Event | str]:
        """The entries after ``offsets``, which are moved past them."""
        for path in self.folder.glob("*.jsonl"):
            for line in _lines_after(path, offsets.setdefault(path, 0)):
                try:
                    entry = json.loads(line)
                except ValueError:  # NFS can show a file's new length before its new bytes.
                    break
                offsets[path] += len(line)
                yield entry if isinstance(entry, str) else Event(**entry)

    def stop(self) -> None:
        """Ask every job to start no further run."""
        with suppress(FileNotFoundError):
            (self.folder / "stop").touch()

    def stopped(self) -> bool:
        return (self.folder / "stop").exists()

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def _lines_after(path: Path, offset: int) -> list[bytes]:
    with suppress(OSError):
        if path.stat().st_size > offset:
            with path.open("rb") as stream:
                stream.seek(offset)
                return [line for line in stream.readlines() if line.endswith(b"\n")]
    return []
