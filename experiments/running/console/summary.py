"""What a sweep did."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter
from pathlib import Path

from ...records.schema import FAILED, STATUSES
from ..journal import Event

_SEEDS_SHOWN = 10


@dataclass(frozen=True)
class Summary:
    """What :func:`sweep` returns. ``str`` gives the counts and the failures, as ``hckm-run`` prints them.

    Attributes:
        output: The results folder.
        stopped: Why the sweep ended before its last run, if it did.
    """

    output: Path
    _events: tuple[Event, ...] = field(repr=False)
    stopped: str | None = None
    _tuning: str | None = field(default=None, repr=False)

    @property
    def ok(self) -> bool:
        """Whether every run was tried and none failed."""
        return self.stopped is None and not self.failures

    @property
    def records(self) -> list[Path]:
        """The record of each run of this sweep, also of those that had finished before."""
        return [Path(event.path) for event in self._events]

    @property
    def failures(self) -> list[Path]:
        return [Path(event.path) for event in self._events if event.status in FAILED]

    @property
    def counts(self) -> dict[str, int]:
        """The number of runs with each status that occurred."""
        counts = Counter(event.status for event in self._events)
        return {status: counts[status] for status in STATUSES if counts[status]}

    def __str__(self) -> str:
        events = self._events
        damaged = [f"  {event.path}: {event.damage}" for event in events if event.damage]
        counts = ", ".join(f"{count} {status}" for status, count in self.counts.items()) or "none"
        reused = sum(event.reused for event in events)
        lines = [
            *_section("Damaged records, run again:", damaged),
            *_section("Not run:", _grouped(e for e in events if e.status not in ("ok", *FAILED))),
            *_section("FAILED:", _grouped(e for e in events if e.status in FAILED)),
            f"{len(events)} run{'s' * (len(events) != 1)}: {counts}"
            + (f" ({reused} had finished before)." if reused else "."),
            *(f"Records: {folder / 'runs'}" for folder in sorted({event.output for event in events})),
            *([self._tuning] if self._tuning else []),
            *([f"Stopped early: {self.stopped}"] if self.stopped else []),
            *([] if self.ok else ["The same command runs what is missing and retries what failed."]),
        ]
        return "\n".join(lines)


def summarize(output: Path, events: Iterable[Event], stopped: str | None) -> Summary:
    # Copies of one data file give the same run. The job that made it speaks for it.
    ranked = sorted(events, key=lambda event: (not event.reused, event.damage is not None))
    by_path = {event.path: event for event in ranked}
    return Summary(output, tuple(sorted(by_path.values(), key=lambda e: (e.label, e.seed))), stopped)


def _section(title: str, lines: Iterable[str]) -> list[str]:
    lines = list(lines)
    return [title, *lines] if lines else []


def _grouped(events: Iterable[Event]) -> Iterator[str]:
    """Each cause once, with the runs that met it."""
    groups: dict[tuple[str, str, str | None], list[Event]] = defaultdict(list)
    for event in events:
        groups[event.status, event.cause or "", event.raised_at].append(event)
    for (status, cause, raised_at), runs in groups.items():
        yield f"  {status}: {' '.join(cause.splitlines())}"
        if raised_at:
            yield f"    raised at {raised_at}"
        if status == "error":
            yield f'    The field "traceback" of this record has the rest: {runs[0].path}'
        for label, of_job in groupby(runs, attrgetter("label")):
            seeds = [event.seed for event in of_job]
            more = f" and {len(seeds) - _SEEDS_SHOWN} more" if len(seeds) > _SEEDS_SHOWN else ""
            yield f"    {label} seed={','.join(map(str, seeds[:_SEEDS_SHOWN]))}{more}"
