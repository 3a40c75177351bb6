"""What a clustering costs, and where its centres belong."""

from dataclasses import dataclass

from ..geometry.centroids import centroids, cost_at
from ..geometry.distances import pairwise
from ..typing import FloatArray, IntArray, Vectors


@dataclass(frozen=True, eq=False)
class Objective:
    """The sum of each point's weight times its squared distance to its centre.

    An engine that computes this inline, or relies on the algebra of centroids, says so in its docstring.
    """

    points: Vectors
    weights: FloatArray | None = None

    def costs(self, centers: FloatArray) -> FloatArray:
        """What each point would cost at each of a few centres, shape (n, len(centers))."""
        table = pairwise(self.points, centers)
        return table if self.weights is None else table * self.weights[:, None]

    def cost(self, labels: IntArray, centers: FloatArray) -> float:
        """The cost of all the points, each at the centre that its label names."""
        return cost_at(self.points, labels, centers, self.weights)

    def best_centers(self, labels: IntArray, count: int) -> FloatArray:
        """For each of ``count`` clusters, none of them empty, the centre at which it costs least."""
        return centroids(self.points, labels, count, self.weights)
