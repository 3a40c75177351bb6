"""The least known cost of each cell of the grid. What the file lacks is searched for, and added to it."""

import json
from pathlib import Path

import hckm
from hckm.errors import Unsupported
from hckm.refine import Chains, Metropolis, MiniBatch, Relocation

FILE = Path(__file__).parents[2] / "results" / "benchmarks" / "grid_references.json"
SECONDS = 10


def searched(cell):
    """The cost that the long form of each search reaches, where it supports the cell."""
    costs, given = {}, cell.problem()
    for search in (Relocation, Chains, Metropolis, MiniBatch):
        try:
            found = hckm.solve(**given, refine=search(long=True), random_state=1, time_limit=SECONDS)
        except Unsupported:
            continue
        costs[search.__name__] = found.cost
    return costs


def reference(cell):
    known = json.loads(FILE.read_text()) if FILE.exists() else {}
    if str(cell) not in known:
        known[str(cell)] = searched(cell)
        FILE.write_text(json.dumps(known, indent=1) + "\n")
    return min(known[str(cell)].values())
