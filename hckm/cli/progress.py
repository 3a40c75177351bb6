"""A progress bar on standard error, for work that turns out to be long."""

import sys
import threading
import time

from tqdm import tqdm

_STAGES = {
    "feasibility": "checking",
    "km": "summarising the rows",
    "h": "placing centres",
    "partition": "assigning rows",
    "update": "moving centres",
    "refine": "improving",
}
QUIET_SECONDS = 2.0


class ProgressBar:
    """Shows the current stage once ``QUIET_SECONDS`` have passed, and keeps ticking while a stage is silent.

    A terminal gets one line that is redrawn and then erased. A log gets a new line now and then.
    """

    def __init__(self, stage: str = "", *, in_logs: bool = True) -> None:
        self._in_logs = in_logs
        self._state = (stage, 0.0)
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._draw, daemon=True)

    def __call__(self, stage: str, share_done: float = 0.0) -> None:
        self._state = (_STAGES.get(stage, stage), share_done)

    def __enter__(self) -> "ProgressBar":
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._done.set()
        self._thread.join()

    def _draw(self) -> None:
        terminal = sys.stderr.isatty()
        if not (terminal or self._in_logs):
            return
        start = time.monotonic()
        pause, width = QUIET_SECONDS, 0
        while not self._done.wait(pause):
            stage, share = self._state
            line = tqdm.format_meter(
                share,
                1,
                time.monotonic() - start,
                ascii=True,
                bar_format=f"{stage:<20} {{percentage:3.0f}}%|{{bar:30}}| {{elapsed}}",
            )
            print(line, end="\r" if terminal else "\n", file=sys.stderr, flush=True)
            pause, width = 0.2 if terminal else 10.0, len(line)
        if terminal and width:
            print(" " * width, end="\r", file=sys.stderr, flush=True)
