"""46 published instances of the capacitated p-median problem: k of the points serve all, within a capacity.

The files are those of the repository albuquef/benchmark_cpmp. It names no licence, so they are downloaded and
never shipped. In medians.csv, ``published_cost`` was the best known in 2015, and ``optimal`` says whether
that repository marks it as proved. The ``cpmp`` instances cut each distance to a whole number, and so are
tables.
"""

import os
from functools import partial

import numpy as np

from .collection import entry_of, published_file, read_catalogue
from .dataset import Dataset

_COMMIT = "c63e9acc8332d8ecdd213c53b9067011306e98d8"
_SOURCE = f"https://raw.githubusercontent.com/albuquef/benchmark_cpmp/{_COMMIT}/data/Literature/"
_PAPER = "Stefanello, de Araújo and Müller, International Transactions in Operational Research 22 (2015)"
_LORENA = "Lorena, Senne and their co-authors"
_AUTHORS = {"group1": "Osman and Christofides, from the OR-Library", "group2": _LORENA, "group3": _LORENA}

catalogue = partial(read_catalogue, "medians.csv")


def load(name: str, folder: str | os.PathLike[str] | None = None) -> Dataset:
    """One instance, from ``folder``, else from ``$HCKM_MEDIANS_DIR``, else by a cached download."""
    entry = entry_of(name, catalogue())
    path = published_file("medians", _SOURCE + entry["file"], entry["sha256"], folder)
    first, *lines = path.read_text(encoding="ascii").splitlines()
    rows = np.loadtxt(lines)
    points, is_table = rows[:, :2], entry["distance"] == "truncated"
    authors = _AUTHORS.get(entry["file"].partition("/")[0])
    credit = (
        f"Instance: {authors}; cost and time: {_PAPER}" if authors else f"Instance, cost and time: {_PAPER}"
    )
    return Dataset(
        np.floor(np.linalg.norm(points[:, None] - points, axis=2)) if is_table else points,
        k=int(first.split()[1]),
        size_max=rows[0, 2],
        name=f"medians_{name}",
        published_cost=float(entry["published_cost"]),
        published_seconds=float(entry["published_seconds"]),
        credit=f"{credit}; files from the repository albuquef/benchmark_cpmp",
        demands=rows[:, 3],
        power=1,
        facilities="points",
        metric="precomputed" if is_table else "euclidean",
    )
