"""The published benchmark of balanced clustering, in which every cluster has ⌊n/k⌋ or ⌈n/k⌉ points.

The instances are those of R. Martín-Santamaría, J. Sánchez-Oro, S. Pérez-Peló and A. Duarte, "Strategic
oscillation for the balanced minimum sum-of-squares clustering problem", Information Sciences 585 (2022),
529–542, from the repository rmartinsanta/ac-BMSSC (MIT licence, © 2021 Raúl Martín).

That repository belongs to later work by Martín-Santamaría, López-Ibáñez, Stützle and Colmenar. In
published.csv, ``published_cost`` is its best known cost (minKnownVal.tsv, three significant figures), which
can be below every cost in the paper. ``published_seconds`` is the time of the paper's method (sotaTimes.tsv),
in a run that need not have reached that cost. ``known_cost`` is the lowest cost that a plain centre-swap
search found, which the benchmarks compare with. A run gets the labels of solutions.py instead.
"""

import os
from functools import partial

import numpy as np

from .collection import entry_of, published_file, read_catalogue
from .dataset import Dataset

_COMMIT = "99de39e76125c19aa681071f3ab9b0d6632a8db5"
_SOURCE = f"https://raw.githubusercontent.com/rmartinsanta/ac-BMSSC/{_COMMIT}/instances/all/"
_CREDIT = (
    "Instances and times: Martín-Santamaría, Sánchez-Oro, Pérez-Peló and Duarte, Information Sciences 585 "
    "(2022) 529–542; best known costs: the repository rmartinsanta/ac-BMSSC of later work by "
    "Martín-Santamaría, López-Ibáñez, Stützle and Colmenar; data from the UCI Machine Learning Repository"
)

catalogue = partial(read_catalogue, "published.csv")


def load(name: str, folder: str | os.PathLike[str] | None = None) -> Dataset:
    """One instance, from ``folder``, else from ``$HCKM_BALANCED_DIR``, else by a cached download."""
    entry = entry_of(name, catalogue())
    path = published_file("balanced", f"{_SOURCE}{name}.csv", entry["sha256"], folder)
    header, *rows = path.read_text(encoding="utf-8").splitlines()
    n, d, k = map(int, header.split(","))
    return Dataset(
        # Some rows end in a comma.
        np.loadtxt(rows, delimiter=",", usecols=range(d), ndmin=2),
        k=k,
        size_min=n // k,
        size_max=-(-n // k),
        name=f"balanced_{name}",
        known_cost=float(entry["known_cost"]),
        published_cost=float(entry["published_cost"]),
        published_seconds=float(entry["published_seconds"]),
        credit=_CREDIT,
    )
