"""The customers of 23 published routing instances, whose demands must fit the capacity of k vehicles.

The files are those of the repository PyVRP/Instances (MIT licence, © 2023 PyVRP). The depot is dropped, and k
is the number of routes of the best known routing solution, so every instance is feasible. In routing.csv,
``known_cost`` is what a plain simulated annealing reached from those routes, which the benchmarks compare
with. A run gets the labels of solutions.py instead.
"""

import os
from functools import partial

from .collection import entry_of, published_file, read_catalogue
from .dataset import Dataset

_COMMIT = "1445e12e99fc8c252994e45c902ed61db645fa58"
_SOURCE = f"https://raw.githubusercontent.com/PyVRP/Instances/{_COMMIT}/CVRP/"
_X_CREDIT = "Uchoa and others, European Journal of Operational Research 257 (2017) 845–858"
_BELGIAN_CREDIT = "Arnold and others, Computers & Operations Research 107 (2019) 32–42"

catalogue = partial(read_catalogue, "routing.csv")


def load(name: str, folder: str | os.PathLike[str] | None = None) -> Dataset:
    """One instance, from ``folder``, else from ``$HCKM_DEMANDS_DIR``, else by a cached download."""
    from hckm.tables import load_points

    entry = entry_of(name, catalogue())
    source, credit = (_SOURCE, _X_CREDIT) if name.startswith("X-") else (_SOURCE + "XXL/", _BELGIAN_CREDIT)
    loaded = load_points(published_file("demands", f"{source}{name}.vrp", entry["sha256"], folder))
    return Dataset(
        loaded.points,
        k=int(entry["k"]),
        size_max=loaded.capacity,
        name=f"demands_{name}",
        known_cost=float(entry["known_cost"]) if entry["known_cost"] else None,
        credit=f"{credit}; files from the repository PyVRP/Instances",
        demands=loaded.demands,
    )
