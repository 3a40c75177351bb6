"""What a clustering costs, and where its centres belong."""

from dataclasses import dataclass

import numpy as np

from ..geometry.centroids import centroids, cost_at
from ..geometry.distances import frozen, in_pieces, paired, pairwise
from ..geometry.groups import lined_up
from ..geometry.metric.costs import Weighted, fill_costs, fill_table
from ..geometry.metric.medians import improve_centers
from ..geometry.metric.medoids import best_places, overload_costs
from ..geometry.metric.metric import SQUARED, Metric
from ..typing import FloatArray, IntArray, Vectors


@dataclass(frozen=True, eq=False)
class Objective:
    """The sum of each point's weight times its distance to its centre, to the metric's power.

    An engine that computes squared distances inline, or relies on the algebra of centroids, says so in its
    docstring.

    Attributes:
        loads: What each point counts against the capacity of a place, where those differ.
    """

    points: Vectors
    weights: FloatArray | None = None
    metric: Metric = SQUARED
    loads: IntArray | None = None

    def costs(self, centers: FloatArray) -> FloatArray:
        """What each point would cost at each of a few centres, shape (n, len(centers))."""
        if not self.metric.general:
            table = pairwise(self.points, centers)
            return table if self.weights is None else table * self.weights[:, None]
        state, table = self._state(centers), np.empty((len(self.points), len(centers)))
        in_pieces(lambda a, b: fill_table(state, a, table[a:b]), len(table), centers.size + 20 * len(centers))
        return table

    def pair_costs(self, rows: IntArray, centers: FloatArray, clusters: IntArray) -> FloatArray:
        """What each of ``points[rows]`` would cost at its own one of ``centers[clusters]``."""
        if not self.metric.general:
            costs = paired(self.points, rows, centers, clusters)
            return costs if self.weights is None else costs * self.weights[rows]
        fill_costs(self._state(centers), rows, clusters, costs := np.empty(len(rows)))
        return costs

    def own_costs(self, labels: IntArray, centers: FloatArray) -> FloatArray:
        """What each point costs at the centre that its label names, with its share of any penalty."""
        metric, k = self.metric, len(centers)
        costs = self.pair_costs(np.arange(len(labels)), centers, labels)
        if metric.own:
            homes = metric.homes(centers)
            costs[(homes >= 0) & (homes != labels)] += metric.penalty
        if metric.places is not None and (loads := self._loads(labels, k)) is not None:
            overloads = overload_costs(metric, loads, metric.places.find(centers))
            costs += (overloads / np.bincount(labels, minlength=k).clip(1))[labels]
        return costs

    def cost(self, labels: IntArray, centers: FloatArray) -> float:
        """The cost of all the points, each at the centre that its label names."""
        if self.metric.general:
            return float(self.own_costs(labels, centers).sum())
        return cost_at(self.points, labels, centers, self.weights)

    def best_centers(
        self, labels: IntArray, count: int, near: FloatArray | None = None, *, rough: bool = False
    ) -> FloatArray:
        """For each of ``count`` clusters, none of them empty, the centre at which it costs least.

        Unless those are centroids they take a search. It starts from the centres ``near``, and a ``rough``
        one takes only a few steps.
        """
        metric = self.metric
        if not metric.general:
            return centroids(self.points, labels, count, self.weights)
        if near is None or (metric.places is None and not rough):
            near = centroids(self.points, labels, count, self.weights)
        state, groups = self._state(near, placed=False), lined_up(labels, count)
        if metric.places is None:
            improve_centers(state, *groups, rough=rough)
            return state.centers
        return metric.places.addresses[
            best_places(metric, state, *groups, self._loads(labels, count), rough=rough)
        ]

    def _loads(self, labels: IntArray, count: int) -> IntArray | None:
        if self.metric.capacities is None or self.loads is None:
            return None
        np.add.at(sums := np.zeros(count, np.int64), labels, self.loads)
        return sums

    def _state(self, centers: FloatArray, *, placed: bool = True) -> Weighted:
        return Weighted(
            points=frozen(self.points),
            masses=np.ones(len(self.points)) if self.weights is None else np.ascontiguousarray(self.weights),
            centers=np.array(centers, np.float64, order="C"),
            **self.metric.fields(centers if placed and self.metric.table is not None else None),
        )
