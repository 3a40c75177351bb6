"""The isolated process in which data is loaded and methods run. It serves one request at a time.

Requests arrive pickled on standard input. Each is answered by messages (kind, value) on standard output:
``"phase"``, ``"compiling"``, ``"note"`` and ``"fields"`` as the work goes on, and ``"done"`` at its end.
"""

import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from typing import Any, BinaryIO

from ..journal import COMPILING
from ..streams import tolerant_streams

_PR_SET_PDEATHSIG = 1


def main() -> None:
    parent, threads, *plugin_folders = sys.argv[1:]
    _exit_with_parent(int(parent))
    faulthandler.enable()
    requests, replies = _private_pipes()
    sending = threading.Lock()

    def tell(kind: str, value: Any) -> None:
        with sending:
            replies.write(pickle.dumps((kind, value)))
            replies.flush()

    from .execute import Executor
    from .meters import FirstCompile

    FirstCompile(lambda: tell("note", COMPILING))
    # Last on the path, so that no file of the user's can stand in for a library.
    sys.path += [folder for folder in plugin_folders if folder not in sys.path]
    executor = Executor(tell, int(threads))
    with suppress(EOFError, BrokenPipeError), tolerant_streams():
        while True:
            executor.serve(*pickle.load(requests))
            sys.stdout.flush()
            tell("done", None)
    os._exit(0)


def _exit_with_parent(parent: int) -> None:
    """On Linux even a run stuck in compiled code ends with a killed sweep. Elsewhere it ends with its run."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(0)


def _private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Take over both pipes, so that what a plug-in prints goes to standard error and not into a message."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return requests, replies


if __name__ == "__main__":
    main()
