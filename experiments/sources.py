"""Hashes of source files, by which an edit retires stored runs and cached references."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

# These only present results.
_NO_EFFECT = ("check.py", "cli", "plotting", "report", "reproduce", "study")


@cache
def source_version(*packages: Path) -> str:
    """A hash of the code in these folders, at any depth, that can change a result."""
    return files_hash(
        path
        for root in packages
        for path in sorted([*root.rglob("*.py"), *root.glob("instances/*.csv")], key=Path.as_posix)
        if not path.relative_to(root).parts[0].startswith(_NO_EFFECT)
    )


def files_hash(paths: Iterable[Path]) -> str:
    """The same whichever line endings a checkout has."""
    hashes = (hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest() for path in paths)
    return hashlib.sha256(b"".join(hashes)).hexdigest()[:20]
