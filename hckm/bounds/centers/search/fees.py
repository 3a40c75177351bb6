"""The cuts' fees as variables of the search for rewards. Nothing here bears on the proof."""

import numpy as np
from scipy import sparse

from ....typing import FloatArray
from ..proof.cloud import Cloud

_LEAST_FEE, _STRIDE, _SHIFT = 0.003, 2.0, 100.0


class FeeSearch:
    """A fee is the square of its variable, and so never negative. The rewards in its set move with it, by as
    much as keeps the value of a full cluster inside the set. The last variable moves all the rewards."""

    def __init__(self, cloud: Cloud, fees: FloatArray) -> None:
        cuts, sets = cloud.cuts, np.arange(len(fees))
        self._cloud, self._fees, self._sizes = cloud, fees, np.diff(cloud.edges)
        self._lifts = cuts.holds * (1 - cuts.thresholds / cuts.capacity)
        self._cut = sets < len(fees) - 1
        self.start = np.sqrt(np.maximum(fees, _LEAST_FEE)) * self._cut
        self.units = _STRIDE * (1 + fees) / (0.1 + fees) / cuts.capacity / 4
        self.units[-1] = _SHIFT / cloud.loads.sum()

    def apply(self, variables: FloatArray, rewards: FloatArray) -> FloatArray:
        """Move the rewards, and return the fees."""
        fees = variables**2 * self._cut
        self._moves = self._cloud.loads * np.repeat(
            self._lifts @ (fees - self._fees) + variables[-1], self._sizes
        )
        rewards += self._moves
        return fees

    def slopes(self, shares: sparse.csr_array, excesses: FloatArray) -> FloatArray:
        """What each variable takes off the values of centres with these shares and excesses, at the start."""
        cloud = self._cloud
        in_sets = (cloud.loads, cloud.sets, np.arange(len(cloud) + 1))
        taken = shares @ sparse.csr_array(in_sets, (len(cloud), len(self.start)))
        slopes: FloatArray = 2 * self.start * (taken @ self._lifts - excesses)
        slopes[:, -1] = taken.sum(axis=1)
        return slopes

    def finish(
        self, variables: FloatArray, covers: FloatArray, excesses: FloatArray, slope: FloatArray
    ) -> float:
        """Add the fees' part of the gradient to ``slope``, and return their part of the value."""
        cloud = self._cloud
        assert cloud.sets is not None
        missed = np.bincount(cloud.sets, cloud.loads * (1 - covers.sum(axis=0)), len(variables))
        slope += 2 * variables * self._cut * (excesses - cloud.cuts.allowances + missed @ self._lifts)
        slope[-1] += missed.sum()
        return float(self._moves.sum() - (variables**2 * self._cut - self._fees) @ cloud.cuts.allowances)
