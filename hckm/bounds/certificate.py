"""Writes what ``hckm verify`` needs to prove a result again. docs/certificates.md has the format."""

import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..model.instance import Instance
from .standing import Standing

VERSION = 1


@contextmanager
def certificate_at(path: str | os.PathLike[str] | None) -> Iterator[Callable[[Instance, Standing], None]]:
    """Gives the function that writes the file, whole or not at all. A bad path is refused before the work."""
    if path is None:
        yield lambda instance, standing: None
        return
    if not isinstance(path, str | os.PathLike) or not os.path.basename(path) or os.path.isdir(path):
        raise ValueError(f"certificate must be the name of a file to write, got {path!r}.")
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise ValueError(f"certificate must name an ordinary file, and {path} is a device or a pipe.")
    draft = target.with_name(f".hckm-{secrets.token_hex(6)}.part")

    def write(instance: Instance, standing: Standing) -> None:
        with draft.open("wb") as file:
            np.savez_compressed(file, allow_pickle=False, **_arrays(instance, standing))
        draft.replace(target)

    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    try:
        yield write
    finally:
        draft.unlink(missing_ok=True)


def _arrays(instance: Instance, standing: Standing) -> dict[str, np.ndarray]:
    bound, solution, loads = standing.bound, standing.solution, instance.loads
    arrays = {
        "version": VERSION,
        "points": instance.points,
        "masses": np.ones(instance.n_points) if instance.sample_weight is None else instance.sample_weight,
        "loads": loads.units,
        "unit": loads.step / loads.scale,
        "lower": loads.limits.lower,
        "upper": loads.limits.upper,
        "labels": np.empty(0, np.int64) if solution is None else solution.labels,
        "cost": standing.cost,
        "method": bound.method,
        "value": bound.value,
    }
    return {name: np.asarray(values) for name, values in arrays.items()} | (bound.evidence or dict)()
