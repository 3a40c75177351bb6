"""The ``hckm`` command. Nothing heavy loads until the arguments are known to be good."""

import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from .arguments import parse_arguments


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code."""
    arguments = parse_arguments(argv)
    try:
        import_module(f".{arguments.command}", __name__).run(arguments)
    except KeyboardInterrupt:
        return _fail("interrupted.", 128 + signal.SIGINT)
    except BrokenPipeError:
        # The reader has what it wanted. Python would report the pipe again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        place = "" if error.filename is None else f"{error.filename}: "
        return _fail(f"error: {place}{error.strerror or error}.")
    except MemoryError:
        return _fail("error: Out of memory. Use fewer rows, columns or clusters.")
    except ValueError as error:
        return _fail(f"error: {error}")
    return 0


def _fail(message: str, code: int = 1) -> int:
    print("hckm:", *message.splitlines(), file=sys.stderr)
    return code
