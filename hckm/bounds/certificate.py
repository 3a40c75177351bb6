"""Writes what ``hckm verify`` needs to prove a result again. docs/certificates.md has the format."""

import os
from collections.abc import Callable

import numpy as np

from ..drafts import drafted, try_draft
from ..model.instance import Instance
from .standing import Standing

VERSION = 1


def certificate_writer(
    path: str | os.PathLike[str] | None, instance: Instance
) -> Callable[[Instance, Standing], None]:
    """The function that writes the file, whole or not at all. A bad path is refused before the work."""
    if path is None:
        return lambda instance, standing: None
    if instance.metric.general:
        raise ValueError(
            "A certificate can be written only for squared distances to free centres, since hckm "
            "verify checks no others. Leave it out to get the bound alone."
        )
    if not isinstance(path, str | os.PathLike) or not os.path.basename(path) or os.path.isdir(path):
        raise ValueError(f"certificate must be the name of a file to write, got {path!r}.")
    if os.path.exists(path) and not os.path.isfile(path):
        raise ValueError(f"certificate must name an ordinary file, and {path} is a device or a pipe.")
    try_draft(path)
    target = os.path.realpath(path)

    def write(instance: Instance, standing: Standing) -> None:
        with drafted(target) as file:
            np.savez_compressed(file, allow_pickle=False, **_arrays(instance, standing))

    return write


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
