"""What a search for rewards knows of the solutions, in its own units. Nothing here bears on the proof."""

import numpy as np

from ...budget import Effort
from ...model.instance import Instance
from ...typing import FloatArray, IntArray
from ..crossing import Rivals
from ..standing import Standing
from ..start import Start, completed, refined
from .evidence import Frame


class Aim:
    """``found`` is the best solution on the frame's axes, and ``rest`` is the bound on the other axes.

    Attributes:
        hope: What a search expects a slow proof to reach.
    """

    def __init__(
        self, instance: Instance, frame: Frame, found: Start, rest: float, standing: Standing, effort: Effort
    ) -> None:
        self._instance, self._frame, self._rest, self.hope = instance, frame, rest, 0.0
        self._standing, self._effort, self._found, self._seen = standing, effort, found, standing.best
        self._rivals = Rivals(instance, effort)

    @property
    def labels(self) -> IntArray:
        labels = np.empty(self._frame.merged.max() + 1, np.int64)
        labels[self._frame.merged] = self._best().labels
        return labels

    @property
    def ceiling(self) -> float:
        """No bound goes above this."""
        return self._best().cost / self._frame.cost

    @property
    def beaten(self) -> float:
        """No bound up to this is of any use."""
        return (self._standing.to_beat - self._rest) / self._frame.cost

    @property
    def goal(self) -> float:
        """This bound ends the work, with a little to spare for rounding."""
        return (self._standing.goal * (1 + 1e-7) - self._rest) / self._frame.cost

    def try_clusters(self, labels: IntArray) -> None:
        """Complete some clusters, beside which the other points have the label −1, and keep the best."""
        if not self._instance.loads.limits.unequal and (
            found := completed(self._instance, labels, self._effort)
        ):
            self._standing.improve(found)

    def try_centers(self, centers: FloatArray) -> None:
        """Refine from these centres, cross the result with earlier ones, and keep the best."""
        points, frame = self._instance.points, self._frame
        origin = points.mean(axis=0, dtype=float) - frame.coordinates.mean(axis=0) @ frame.axes
        found = refined(self._instance, origin + frame.length * centers @ frame.axes, self._effort)
        self._standing.improve(self._rivals.crossed(self._standing.best or found, found))

    def _best(self) -> Start:
        if (latest := self._standing.best) is not self._seen and latest is not None:
            self._seen, found = latest, Start.of(self._instance, latest.labels, self._frame.coordinates)
            self._found = found if 0 < found.cost < self._found.cost else self._found
        return self._found
