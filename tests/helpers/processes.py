"""Looks at processes, any of which may end at any moment."""

from contextlib import suppress

import psutil


def child_commands():
    """The command lines of the children that still run."""
    commands = []
    for child in psutil.Process().children():
        with suppress(psutil.NoSuchProcess):  # A zombie raises this too, or has no command line.
            commands.append(" ".join(child.cmdline()))
    return list(filter(None, commands))
