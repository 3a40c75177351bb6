"""The runs that a sweep expects, and those that it has heard of."""

import threading
from collections.abc import Callable, Iterable
from pathlib import Path

from .journal import Event


class Tally:
    """Hears of a run from the journal and again from its job's result, in two threads, and counts it once.

    Attributes:
        still_to_plan: About how many runs an adaptive sweeper has yet to ask for. None if it does not say.
    """

    def __init__(self, show_note: Callable[[str], None]) -> None:
        self.still_to_plan: int | None = 0
        self._show_note = show_note
        self._planned: set[tuple[Path, str]] = set()
        self._unplanned = 0
        self._events: dict[tuple[Path, str], Event] = {}
        self._notes: set[str] = set()
        self._lock = threading.Lock()

    def expect(self, runs: frozenset[tuple[Path, str]], seed_count: int) -> None:
        """``runs`` is empty for a job whose config only the running job can resolve."""
        with self._lock:
            self._planned |= runs
            self._unplanned += 0 if runs else seed_count
            if self.still_to_plan:
                self.still_to_plan = max(0, self.still_to_plan - seed_count)

    def add(self, entries: Iterable[Event | str]) -> None:
        with self._lock:
            for entry in entries:
                if isinstance(entry, Event):
                    earlier = self._events.get(run := (entry.output, entry.slot))
                    # Of several jobs that ask for one run, the one that made it speaks for it.
                    if earlier is None or not entry.reused:
                        self._events[run] = entry
                elif entry not in self._notes:
                    self._notes.add(entry)
                    self._show_note(entry)

    @property
    def events(self) -> list[Event]:
        with self._lock:
            return list(self._events.values())

    @property
    def total(self) -> int | None:
        if self.still_to_plan is None:
            return None
        return max(len(self._planned) + self._unplanned + self.still_to_plan, len(self._events))

    @property
    def missing(self) -> int:
        """How many of the planned runs nobody has reported."""
        # Counted, not matched: a node may resolve a config otherwise, as through its environment.
        return max(0, len(self._planned) - len(self._events))
