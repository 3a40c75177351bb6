"""The labels of the best known solution of each published instance, in the folder known_labels/.

A file has one row of labels, in the order of the points, and ``hckm-check`` reads it as it is.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

FOLDER = Path(__file__).with_name("known_labels")
FAMILIES = {
    "published.load": "balanced",
    "routing.load": "demands",
    "medians.load": "medians",
    "planar.load": "planar",
    "customers.small": "small",
    "customers.unequal": "unequal",
}
"""For each loader of published data, how the names of its instances begin."""


def labels_name(config: Mapping[str, Any], k: int) -> str | None:
    """The name of the file for an instance as its loader gives it, if that is one of published data."""
    family = FAMILIES.get(config["_target_"].removeprefix(f"{__package__}."))
    return family and f"{family}_{config['name']}_k{k}.txt"


def stored_labels(config: Mapping[str, Any], k: int, folder: Path = FOLDER) -> np.ndarray | None:
    if (name := labels_name(config, k)) is None or not (folder / name).is_file():
        return None
    return np.array((folder / name).read_text("ascii").split(), np.int64)
