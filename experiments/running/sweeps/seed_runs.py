"""One Hydra job: for each of its seeds, find the finished record or have the worker make it."""

import os
import re
import site
import sysconfig
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from filelock import Timeout

import hckm

from ...records.code_version import plugin_targets
from ...records.files import read_record, record_path, write_record
from ...records.privacy import public_text
from ...records.ratios import with_final_ratios
from ...records.schema import FAILED, FINISHED, NewerRecord, Record, new_record
from ...records.versions import timestamp
from ..journal import Event, Journal
from ..settings import Job, Task
from ..worker import allocation
from ..worker.process import Worker
from .store import locked

_FRAME = re.compile(r'^\s*File "([^"]+)", line (\d+)(?:, in (.+))?', re.MULTILINE)
_FROM_MEMORY = "<dynamic-code>"  # cloudpickle's name for the file of a function that was defined in a cell


class JobRun:
    """``tell`` hears of each run, and of each note for the user."""

    def __init__(
        self, job: Job, worker: Worker, journal: Journal, label: str, tell: Callable[[Event | str], None]
    ) -> None:
        self._job, self._worker, self._journal, self._label, self._tell = job, worker, journal, label, tell
        # This has a status already if no run can start, as when the instance is infeasible or unreadable.
        self._shared = {**job.task.names, "config": job.task.public, **worker.ask(job, None)}
        for note in self._shared.pop("notes", []):
            tell(note)

    def run(self, seeds: Sequence[int]) -> None:
        """Seeds that another sweep is running are left for last, by when they have likely finished."""
        busy = [seed for seed in seeds if not self._ensure_record(seed, wait=False)]
        for seed in busy:
            self._ensure_record(seed, wait=True)

    def _ensure_record(self, seed: int, *, wait: bool) -> bool:
        if self._journal.stopped():
            return True
        path = record_path(self._job.output, self._shared | self._identity(seed, self._shared))
        try:
            with locked(path, wait=wait):
                self._reuse_or_run(path, seed)
        except Timeout:
            return False
        return True

    def _reuse_or_run(self, path: Path, seed: int) -> None:
        try:
            earlier, damage = _earlier(path)
        except NewerRecord as error:
            self._report(path, {"seed": seed, "status": "skipped"}, str(error))
            return
        if earlier is not None and self._suffices(earlier):
            self._report(path, earlier, earlier["cause"], reused=True)
            return
        fields = self._shared
        if "status" not in fields:
            fields = {**fields, **self._worker.ask(self._job, seed)}
        record = self._record(seed, fields)
        path = record_path(self._job.output, record)
        write_record(path, with_final_ratios([record])[0])
        allocation.count_run()
        raised_at = _user_line(fields.get("traceback"), self._job.task)
        self._report(path, record, fields.get("cause"), damage=damage, raised_at=raised_at)
        if record["status"] in FAILED and self._job.fail_fast:
            self._journal.stop()

    def _suffices(self, earlier: Record) -> bool:
        lacks_labels = self._job.keep_labels and earlier["status"] == "ok" and earlier["labels"] is None
        return earlier["status"] in FINISHED and not self._job.force and not lacks_labels

    def _identity(self, seed: int, fields: dict[str, Any]) -> dict[str, Any]:
        return {"seed": seed, "key": self._job.task.key(seed, fields.get("data"), fields.get("code"))}

    def _record(self, seed: int, fields: dict[str, Any]) -> Record:
        record = new_record(**fields, **self._identity(seed, fields), swept=timestamp())
        if record["status"] not in FINISHED:
            record["slot"] = self._job.task.slot(seed)
        for name in ("cause", "traceback"):
            if record[name] is not None:
                record[name] = public_text(record[name], self._known_folders())
        return record

    def _known_folders(self) -> list[str]:
        setup = self._worker.setup
        paths = [value for value in self._job.task.instance.values() if isinstance(value, str)]
        folders = [os.path.dirname(path) for path in paths if os.path.isabs(path)]
        return [*folders, *setup.plugin_folders, str(self._job.output), str(Path.home())]

    def _report(self, path: Path, record: Record, cause: str | None, **notes: Any) -> None:
        seed = record["seed"]
        slot = self._job.task.slot(seed)
        self._tell(Event(str(path), slot, self._label, seed, record["status"], cause, **notes))


def _earlier(path: Path) -> tuple[Record | None, str | None]:
    """The record at ``path``, if there is an intact one, and else what is wrong with the file there."""
    try:
        record = read_record(path)
    except FileNotFoundError:
        return None, None
    except NewerRecord:
        raise
    except ValueError as error:
        return None, str(error)
    if not path.stem.endswith(f"-s{record['seed']}-{record['key']}"):
        return None, "it holds another run"
    return record, None


def _user_line(traceback: str | None, task: Task) -> str | None:
    """``FILE:LINE`` of the innermost frame that is in a plug-in, be it a loose file or an installed one."""
    if traceback is None:
        return None
    own = [Path(hckm.__file__).parent, Path(__file__).parents[2]]
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    plugins = {target.partition(".")[0] for target in plugin_targets([task.instance, task.method])}
    for name, line, function in reversed(_FRAME.findall(traceback)):
        if name == _FROM_MEMORY:
            return f"line {line} of the cell with {function}"
        path = Path(name)
        if not path.is_absolute() or any(map(path.is_relative_to, own)):
            continue
        packages = {path.relative_to(root).parts[0] for root in libraries if path.is_relative_to(root)}
        if not packages or plugins & {package.removesuffix(".py") for package in packages}:
            return f"{name}:{line}"
    return None
