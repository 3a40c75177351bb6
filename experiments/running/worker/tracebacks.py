"""Finds the user's own line in a traceback."""

import re
import site
import sysconfig
from pathlib import Path

import hckm

from ..settings import Task

_FRAME = re.compile(r'^\s*File "([^<"][^"]*)", line (\d+)', re.MULTILINE)


def user_line(traceback: str | None, task: Task) -> str | None:
    """``FILE:LINE`` of the innermost frame that is in a plug-in, be it a loose file or an installed one."""
    if traceback is None:
        return None
    own = [Path(hckm.__file__).parent, Path(__file__).parents[2]]
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    plugins = set(re.findall(r"'_target_': '(\w+)", repr([task.instance, task.method])))
    for name, line in reversed(_FRAME.findall(traceback)):
        path = Path(name)
        if not path.is_absolute() or any(map(path.is_relative_to, own)):
            continue
        packages = {path.relative_to(root).parts[0] for root in libraries if path.is_relative_to(root)}
        if not packages or plugins & {package.removesuffix(".py") for package in packages}:
            return f"{name}:{line}"
    return None
