"""References on disk, under a hash of the problem that they belong to."""

import hashlib
import json
import logging
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
from filelock import FileLock

import hckm
from hckm.hmetric import HProblem

from ..atomic import write_atomically
from ..sources import source_version
from .ratio import Bracket

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Reference:
    """An optimum, or a certified lower bound on it and a strong solution. A bound may be 0.

    Attributes:
        value: The optimum or the bound.
        cost: That of ``solution``, which is ``value`` for an optimum.
        solution: Labels, or a placement in H. It is None only where the solver refused the problem.
    """

    value: float
    kind: Literal["optimum", "lower_bound"]
    method: str
    cost: float | None = None
    solution: list[int] | None = field(default=None, repr=False)

    @property
    def bracket(self) -> Bracket:
        return Bracket(self.value, self.cost, exact=self.kind == "optimum")


def cached(
    folder: Path | None,
    name: str,
    problem: hckm.Instance | HProblem,
    effort: float,
    compute: Callable[[], Reference],
) -> Reference:
    """Read a reference, or compute it while other processes that need it wait."""
    if folder is None:
        return compute()
    # A change to the bounds, to the solver or to this package retires what they have cached.
    code = source_version(Path(hckm.__file__).parent, Path(__file__).parent)
    digest = hashlib.sha256(f"{code} {float(effort)}".encode())
    for key, value in (vars(problem) if isinstance(problem, HProblem) else problem.arguments).items():
        if isinstance(value, np.ndarray) and key != "distances":
            digest.update(f"{key} {value.shape}".encode())
            digest.update(np.ascontiguousarray(value).data)
        elif key in ("power", "facilities", "metric"):
            digest.update(f"{key} {value}".encode())
    path = Path(folder) / f"{name}-{digest.hexdigest()[:32]}.json"
    if stored := _read(path):
        return stored
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_suffix(".lock")):
        if stored := _read(path):
            return stored
        if path.exists():
            log.warning("The cached reference %s is damaged, and is computed again.", path)
        reference = compute()
        content = {"reference": asdict(reference), "checksum": _checksum(asdict(reference))}
        write_atomically(path, json.dumps(content).encode(), durable=False)
    return reference


def _read(path: Path) -> Reference | None:
    try:
        stored = json.loads(path.read_bytes())
        intact = stored["checksum"] == _checksum(stored["reference"])
        return Reference(**stored["reference"]) if intact else None
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None


def _checksum(values: dict) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]
