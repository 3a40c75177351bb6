"""A shared file system may show a file some time after another machine has written it."""

import os
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ...records.files import read_record
from ...records.schema import FINISHED, NewerRecord
from ..journal import Event

PATIENCE_SECONDS = 90
"""By default, NFS trusts what it remembers of a folder for up to 60 s."""


def refresh(folder: Path) -> None:
    """Opening a folder makes an NFS client ask the server about it."""
    with suppress(OSError), os.scandir(folder):
        pass


def wait_for_records(events: Iterable[Event]) -> list[Event]:
    """Returns the events whose records have not shown in time."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    late = [event for event in events if not _shows(event)]
    while late and time.monotonic() < deadline:
        time.sleep(0.25)
        for folder in {Path(event.path).parent for event in late}:
            refresh(folder)
        late = [event for event in late if not _shows(event)]
    return late


def _shows(event: Event) -> bool:
    try:
        # The file may still be the failure of an earlier sweep, or already the success of a later one.
        return read_record(Path(event.path))["status"] in (event.status, *FINISHED)
    except NewerRecord:
        return True
    except (OSError, ValueError):
        return False
