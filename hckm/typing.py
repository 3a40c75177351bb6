"""Type aliases shared by the whole library."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["FloatArray", "IntArray", "SizeLimit", "Vectors"]

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
SizeLimit = ArrayLike
"""One whole number for all clusters, or one per cluster."""
Vectors = NDArray[Any]
"""Points as the caller stores them: float64, or float32 where a copy would be large."""
