"""The sets of points that stand in for all clusters, and the smoothed linear program over them.

Its variables are a reward for each point, a price for each kind of cluster, and a fee for each cut. A fee
comes with a rise of the rewards in its set, by as much as a full cluster inside pays. Only the clusters on a
set's border then notice it. A *rent* on unused room likewise raises all the rewards and lowers the prices.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ....budget import Effort
from ....typing import FloatArray, IntArray
from ...ascent import advance, new_ascent
from ..proof.cloud import Cloud


@dataclass(frozen=True, eq=False)
class Program:
    """The points, the kinds of cluster, and the cuts, with a row of ``sets`` for each.

    Attributes:
        scales, cut_scales: About the cost of each point, and of meeting each cut.
        keys: Random numbers, whose sum names a set of points.
    """

    points: Cloud
    kinds: FloatArray
    scales: FloatArray
    keys: IntArray
    sets: sparse.csr_array
    cut_scales: FloatArray

    @property
    def capacity(self) -> float:
        return float(self.kinds[:, 1].max())

    @cached_property
    def thresholds(self) -> FloatArray:
        return (self.sets @ self.points.loads) % self.capacity

    @property
    def lifts(self) -> FloatArray:
        """What a full cluster inside each set pays for a unit of load, at a fee of 1."""
        return 1 - self.thresholds / self.capacity

    @property
    def wanted(self) -> FloatArray:
        """How much of :func:`crossing` each cut asks for."""
        return self.thresholds * self.lifts

    @property
    def first_fee(self) -> int:
        return len(self.points) + len(self.kinds) + 1

    def parts(self, values: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The rewards, the prices and the fees, as the proof takes them."""
        rewards, prices, rent, fees = np.split(values, [len(self.points), self.first_fee - 1, self.first_fee])
        fees = np.maximum(fees, 0)
        rises = (fees * self.lifts) @ self.sets + rent / self.capacity
        return rewards + self.points.loads * rises, prices - rent * self.kinds[:, 1] / self.capacity, fees

    def rows(self, members: sparse.csr_array, kinds: IntArray) -> sparse.csr_array:
        """What each variable takes off the reduced cost of each of these clusters."""
        borders = members @ (self.sets * self.points.loads).T.tocsr()
        borders.data = crossing(borders.data, self.thresholds[borders.indices], self.capacity)
        borders.eliminate_zeros()
        rooms = sparse.csr_array(
            (members @ self.points.loads - self.kinds[kinds, 1])[:, None] / self.capacity
        )
        return sparse.hstack(
            [members, sparse.eye_array(len(self.kinds), format="csr")[kinds], rooms, borders], "csr"
        )


def crossing(taken: FloatArray, thresholds: FloatArray, capacity: float) -> FloatArray:
    """How far a cluster's excess is below its share of a full one's. A cut asks for so much of this."""
    return np.minimum(taken * (capacity - thresholds), (capacity - taken) * thresholds) / capacity


class Pool:
    """Sets of points that can be clusters.

    Attributes:
        weights: They nearly cover every point once.
        slacks: The latest reduced costs, each over its set's scale.
    """

    def __init__(self, program: Program, effort: Effort) -> None:
        self.program, self._first_scales, self._effort = program, program.scales, effort
        self._rows = program.rows(sparse.csr_array((0, len(program.points))), np.empty(0, np.int64))
        self._costs, self._scales, self.weights, self.slacks = np.empty((4, 0))
        self._keys, self._kinds = np.empty((2, 0), np.int64)

    def __len__(self) -> int:
        return len(self._costs)

    @property
    def members(self) -> sparse.csr_array:
        return self._rows[:, : len(self.program.points)]

    def add(self, points: IntArray, ends: IntArray, kind: int) -> None:
        """Add those of some sets that are new."""
        program, cloud = self.program, self.program.points
        if not len(ends):
            return
        starts = np.append(0, ends)
        keys = np.add.reduceat(program.keys[points], starts[:-1]) + kind
        distinct, firsts = np.unique(keys, return_index=True)
        new = np.sort(firsts[~np.isin(distinct, self._keys, assume_unique=True)])
        if not len(new):
            return
        members = sparse.csr_array((np.ones(len(points)), points, starts), (len(ends), len(cloud)))[new]
        points, starts, sizes = members.indices, members.indptr[:-1], np.diff(members.indptr)
        masses, totals, costs = cloud.masses[points], members @ cloud.masses + 1e-300, np.zeros(len(new))
        for values in cloud.columns:
            offsets = values[points] - values[points[starts]].repeat(sizes)
            moments = np.add.reduceat(masses * offsets, starts)
            costs += np.add.reduceat(masses * offsets**2, starts) - moments**2 / totals
        kinds = np.full(len(new), kind)
        self._rows = sparse.vstack([self._rows, program.rows(members, kinds)], "csr")
        self._costs, self._kinds = np.append(self._costs, costs), np.append(self._kinds, kinds)
        self._scales = np.append(self._scales, members @ program.scales)
        self._keys = np.append(self._keys, keys[new])
        self.slacks, self.weights = (np.pad(values, (0, len(new))) for values in (self.slacks, self.weights))
        self._effort.after(1e6 + 30 * len(points) + 5 * self._rows.nnz + 100 * len(self))

    def keep(self, values: FloatArray, count: int) -> None:
        """Keep the clusters whose reduced costs have lately been the least."""
        self.slacks = 0.5 * self.slacks + (self._costs - self._rows @ values) / self._scales
        if len(self) > count:
            kept = np.sort(np.argpartition(self.slacks, count)[:count])
            for name in ("_rows", "_costs", "_scales", "_keys", "_kinds", "slacks", "weights"):
                setattr(self, name, getattr(self, name)[kept])

    def use(self, program: Program) -> None:
        """Change to other cuts."""
        self.program, self._rows = program, program.rows(self.members, self._kinds)
        self._effort.after(1e6 + 40 * self._rows.nnz)

    def rescale(self, values: FloatArray) -> None:
        """A remote point or clump can need a reward or a fee far above the costs around it."""
        program = self.program
        scales = np.maximum(self._first_scales, np.abs(values[: len(program.points)]) / 2)
        cut_scales = np.maximum(program.cut_scales, values[program.first_fee :] * program.wanted)
        self.program = replace(program, scales=scales, cut_scales=cut_scales)
        self._scales = np.maximum(self.members @ scales, self._costs)

    def climb(self, start: FloatArray, temperature: float, reach: float, evaluations: int) -> FloatArray:
        """Raise the smoothed bound, less a penalty for leaving ``start``, and weigh the clusters."""
        program, rows, first_fee = self.program, self._rows, self.program.first_fee
        n, counts = len(program.points), program.kinds[:, 2]
        room = (program.kinds[:, 1] @ counts - program.points.loads.sum()) / program.capacity
        demand = np.concatenate([np.ones(n), counts, [-room], program.wanted])
        fee_units = program.cut_scales / np.maximum(program.wanted, 0.05) ** 2
        units = np.concatenate(
            [
                program.scales,
                program.scales.sum() / counts.sum() / np.append(counts, max(room, 0.05)),
                fee_units,
            ]
        )
        widths, fee_widths = temperature * self._scales, temperature * 0.1 * program.cut_scales
        weights = np.exp(((rows @ start - self._costs) / widths).clip(-50, 0)) + self.weights
        curvatures = (weights / widths) @ rows.power(2) + (
            0.3 * counts.sum() / n / temperature + 1 / reach
        ) / units
        ascent, columns = new_ascent(start, 1 / curvatures, 1.0), rows.T
        for _ in range(evaluations):
            trial = ascent.trial
            penalty, weights = _soft_penalty(rows @ trial - self._costs, widths)
            barrier, pushes = _soft_penalty(-trial[first_fee:] * demand[first_fee:], fee_widths)
            pull = (trial - start) / (reach * units)
            ascent.slope[:] = demand - columns @ weights - pull
            ascent.slope[first_fee:] += pushes * demand[first_fee:]
            value = ((demand - pull / 2) * (trial - start)).sum() - penalty - barrier
            if advance(ascent, value):
                self.weights = weights
            self._effort.after(5e4 + 2 * rows.nnz + 12 * len(self) + 30 * len(start))
        return ascent.point


def _soft_penalty(gains: FloatArray, widths: FloatArray) -> tuple[float, FloatArray]:
    """The sum of width · exp(gain / width), and its slopes. Above 0 it goes on as a parabola."""
    ratios = gains / widths
    above = np.maximum(ratios, 0)
    slopes = np.exp(ratios.clip(-50, 0)) + above
    return float((widths * (slopes + above * above / 2)).sum()), slopes
