"""The limits under which a fitted estimator assigns a batch of samples."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .checks import amount_vector, is_word, size_vector
from .errors import InfeasibleInstance
from .typing import FloatArray, SizeLimit

_ROUNDING = 1e-12  # a relative difference that rounding alone explains


@dataclass(frozen=True, eq=False)
class BatchLimits:
    """The estimator's own limits, and the batch. Each method returns ``size_min`` and ``size_max``."""

    size_min: SizeLimit | None
    size_max: SizeLimit | None
    n_clusters: int
    n_rows: int
    demands: FloatArray | None
    fitted_to_demands: bool

    def given(self, size_min: Any, size_max: Any) -> tuple[Any, Any]:
        """For ``predict``, where ``"init"`` stands for the estimator's own."""
        upper = self._vector(self._own(self.size_max) if is_word(size_max, "init") else size_max, "size_max")
        lower = self._own_minimum() if is_word(size_min, "init") else self._vector(size_min, "size_min")
        if self.demands is None and upper is not None and upper.sum() < self.n_rows:
            raise InfeasibleInstance(
                f"The batch has {self.n_rows} rows, but the {len(upper)} clusters hold only {upper.sum()} "
                "within size_max. Predict smaller batches, pass a larger size_max, or lift the limit with "
                "predict(X, size_max=None)."
            )
        return lower, upper

    def stretched(self) -> tuple[Any, Any]:
        """For ``score``: for too large a batch, a ``size_max`` in proportion that surely holds it."""
        lower, upper = self._own_minimum(), self._vector(self._own(self.size_max), "size_max")
        if upper is None or (1 + _ROUNDING) * upper.sum() >= self._total() or not upper.any():
            return lower, upper
        if self.demands is None:
            return lower, -(-upper * self.n_rows // upper.sum())
        return lower, upper * self._total() / upper.sum() + self.demands.max()

    def _total(self) -> float:
        return self.n_rows if self.demands is None else self.demands.sum()

    def _own_minimum(self) -> Any:
        """It is set aside if the batch is too small to meet it."""
        lower = self._vector(self._own(self.size_min), "size_min")
        return lower if lower is not None and lower.sum() <= (1 + _ROUNDING) * self._total() else None

    def _own(self, limit: Any) -> Any:
        if self.fitted_to_demands and self.demands is None and np.any(limit):
            raise ValueError(
                "The limits count demands, since fit was given some. Pass the demands of these samples too, "
                "or lift the limits with predict(X, size_min=None, size_max=None). A search such as "
                "GridSearchCV passes them on only after sklearn.set_config(enable_metadata_routing=True) and "
                "set_fit_request(demands=True).set_score_request(demands=True)."
            )
        return limit

    def _vector(self, limit: Any, name: str) -> Any:
        if limit is None:
            return None
        if self.demands is None:
            return size_vector(inward(limit, name), name, self.n_clusters, 0)
        return amount_vector(limit, name, self.n_clusters)


def inward(limit: Any, name: str) -> Any:
    """A limit such as ``1.1 * n / k`` in whole samples. What is no size is left for the checks to name."""

    def whole(value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
            return value
        if math.isclose(value, nearest := round(float(value)), rel_tol=_ROUNDING):
            return nearest
        return math.ceil(value) if name == "size_min" else math.floor(value)

    return np.frompyfunc(whole, 1, 1)(np.asarray(limit, dtype=object))
