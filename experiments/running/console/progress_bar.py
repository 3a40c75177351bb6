"""Follows a sweep's journal, and shows how far it is and how long it will take."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from ...records.schema import FAILED
from ..expected_runs import Tally
from ..journal import COMPILING, Journal

_QUIET_SECONDS = 2
_LOG_EVERY_SECONDS = 15
_COUNTS = "{n_fmt}/{total_fmt} runs, {elapsed} elapsed, {remaining} remaining{postfix}"


@contextmanager
def showing_progress(journal: Journal, tally: Tally) -> Iterator[None]:
    """Once the block has ended, ``tally`` has all that the journal shows."""
    ended = threading.Event()
    thread = threading.Thread(target=_follow, args=(journal, tally, ended), daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def show_note(note: str) -> None:
    """On a terminal it takes the bar's line, and the bar is drawn again beneath it."""
    if note == COMPILING and not (sys.stderr.isatty() or "ipykernel" in sys.modules):
        return
    sys.stderr.write(("\r\033[K" if sys.stderr.isatty() else "") + f"{note}\n")


def _follow(journal: Journal, tally: Tally, ended: threading.Event) -> None:
    offsets: dict[Path, int] = {}
    last_round = False
    with _bar(tally.total) as bar:
        while not last_round:
            last_round = ended.wait(0.25)
            tally.add(journal.read_after(offsets))
            events = tally.events
            failures = sum(event.status in FAILED for event in events)
            bar.total = tally.total
            # Runs that had finished before took no time now, and must not flatter the estimate.
            bar.initial = sum(event.reused for event in events)
            bar.set_postfix_str(f"{failures} failed" if failures else "", refresh=False)
            bar.update(len(events) - bar.n)


def _bar(total: int | None) -> tqdm:
    """A bar on a terminal, and in a log a line now and then."""
    on_terminal = sys.stderr.isatty()
    return tqdm(
        total=total,
        bar_format="{percentage:3.0f}%|{bar}| " + _COUNTS if on_terminal else _COUNTS + "\n",
        mininterval=0.2 if on_terminal else _LOG_EVERY_SECONDS,
        miniters=0,
        delay=_QUIET_SECONDS,
        smoothing=0,
        leave=not on_terminal,
    )
