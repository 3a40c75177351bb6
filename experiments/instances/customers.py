"""The customers of the routing instances without their demands, in unequal or in small clusters."""

import os

import numpy as np

from hckm.checks import whole_number

from . import routing
from .dataset import Dataset


def unequal(name: str, k: int, folder: str | os.PathLike[str] | None = None) -> Dataset:
    """k limits that rise evenly from 1 to 4, scaled to hold the points and rounded up."""
    source, k = routing.load(name, folder), whole_number(k, "k", 1)
    shares = np.linspace(1, 4, k)
    limits = np.ceil(len(source.points) * shares / shares.sum()).astype(np.int64)
    return Dataset(source.points, k, limits.tolist(), credit=source.credit)


def small(name: str, size: int, folder: str | os.PathLike[str] | None = None) -> Dataset:
    """As few clusters of at most ``size`` points as hold them all."""
    source, size = routing.load(name, folder), whole_number(size, "instance.size", 1)
    return Dataset(source.points, -(-len(source.points) // size), size, credit=source.credit)
