"""The construction of docs/theory.md that drives Algorithm 1 towards its bound of 9."""

import numpy as np

from hckm import Instance
from hckm.checks import whole_number
from hckm.typing import FloatArray

from .dataset import Dataset

_FAR, _STRAY_DISTANCE = 200, 7.9


def clumps_and_decoys(satellites: int, clump_size: int) -> Dataset:
    """Its known solution has one cluster for all the satellites, and one for each other place."""
    count = whole_number(satellites, "satellites", 2)
    size = whole_number(clump_size, "clump_size", count)
    axes = np.eye(count + 1)
    near, clumps, decoys = (scale * axes[:count] for scale in (1, 2, _FAR))
    strays = decoys + _STRAY_DISTANCE**0.5 * axes[count]
    points = np.vstack([near, strays, clumps.repeat(size, axis=0), decoys.repeat(size - 1, axis=0)])
    places = np.arange(1, 3 * count + 1).reshape(3, count)
    labels = np.r_[np.zeros(count, int), places[0], places[1].repeat(size), places[2].repeat(size - 1)]
    return Dataset(points, k=3 * count + 1, size_max=size, known_cost=count - 1.0, known_labels=labels)


def all_but_satellites(instance: Instance, rng: np.random.Generator) -> FloatArray:
    """The representing set of the construction. Its λ₁ tends to 1."""
    return np.unique(instance.points[instance.n_clusters // 3 :], axis=0)
