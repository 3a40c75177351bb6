"""Step 11, by the engine that the plan names."""

import numpy as np

from ..model.instance import Instance
from ..plan import Plan
from ..typing import FloatArray
from .exact import partition
from .packing.feasibility import first_partition
from .protocol import Assignment


def first_assignment(instance: Instance, centers: FloatArray, rng: np.random.Generator) -> Assignment:
    """An assignment within the limits. If the time runs out, it is a rough one."""
    if Plan.of(instance).assignment == "packing":
        return first_partition(instance, centers, rng)
    return partition(instance, centers)
