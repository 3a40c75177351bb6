"""Eleven sets of points in the plane, on which exact k-means solvers are compared. They have no size limits.

The files are those of the repository INFORMSJoC/2024.0938 (MIT licence, © 2025 Antonio M. Sudoso and Daniel
Aloise). In planar.csv, ``published_seconds`` pairs each k of their paper with the time that their solver took
to prove the optimum, on their machine.
"""

import os
from functools import partial

import numpy as np

from .collection import entry_of, published_file, read_catalogue
from .dataset import Dataset

_COMMIT = "c76509107ebdac22f2fc2071af0b16c5443bc906"
_SOURCE = f"https://raw.githubusercontent.com/INFORMSJoC/2024.0938/{_COMMIT}/clustering_cpp/instances/"
_CREDIT = (
    "Instances and times: Sudoso and Aloise, INFORMS Journal on Computing (2025), "
    "doi 10.1287/ijoc.2024.0938; data from Reinelt's TSPLIB, and from Ruspini (1970)"
)

catalogue = partial(read_catalogue, "planar.csv")


def published_seconds(name: str) -> dict[int, float]:
    """For each k of the published cases."""
    pairs = (pair.split(":") for pair in entry_of(name, catalogue())["published_seconds"].split())
    return {int(k): float(seconds) for k, seconds in pairs}


def load(name: str, k: int, folder: str | os.PathLike[str] | None = None) -> Dataset:
    """One set, from ``folder``, else from ``$HCKM_PLANAR_DIR``, else by a cached download."""
    path = published_file("planar", f"{_SOURCE}{name}.txt", entry_of(name, catalogue())["sha256"], folder)
    points = np.loadtxt(path, skiprows=1)
    return Dataset(
        points,
        k=k,
        size_max=len(points),
        name=f"planar_{name}",
        published_seconds=published_seconds(name).get(k),
        credit=_CREDIT,
    )
