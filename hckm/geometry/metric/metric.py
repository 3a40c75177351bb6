"""How costs are measured, and where centres may lie."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...typing import FloatArray, IntArray
from .places import Places

_NONE = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Metric:
    """It travels with the points, so a part of them has a part of it.

    The engines keep the limits of the clusters. Every other rule has a price instead: a forbidden pair, a
    place with too much load, or a centre outside its own cluster costs the ``penalty``. That is more than any
    clustering within the rules costs, so a search that never raises the cost never breaks a rule again.

    Attributes:
        radius: If positive, the points lie on a sphere about the origin, and distances run along it.
        places: None if a centre may lie anywhere.
        rows: With places, the number of each point in the whole instance.
        capacities: The most load of each place, if that differs between them.
        taken: The places of clusters that are outside this part.
    """

    power: float = 2.0
    radius: float = 0.0
    places: Places | None = None
    rows: IntArray = field(default_factory=lambda: _NONE)
    capacities: IntArray | None = None
    taken: IntArray = field(default_factory=lambda: _NONE)
    penalty: float = math.inf

    @cached_property
    def general(self) -> bool:
        """Whether it is anything but the squared distance to a free centre."""
        return self.power != 2 or self.radius > 0 or self.places is not None

    @property
    def own(self) -> bool:
        """Whether each centre is a member of its cluster."""
        return self.places is not None and self.places.own

    @property
    def table(self) -> FloatArray | None:
        return None if self.places is None else self.places.table

    def raised(self, squared: Any) -> Any:
        """Straight distances to the power, from their squares."""
        return squared if self.power == 2 else np.power(squared, self.power / 2)

    def take(self, rows: IntArray | slice, outside: FloatArray | None = None) -> "Metric":
        """That of some points, whose centres must leave the places of those ``outside`` alone."""
        if self.places is None:
            return self
        taken = (
            self.taken if outside is None or self.own else np.append(self.taken, self.places.find(outside))
        )
        return replace(self, rows=self.rows[rows], taken=taken)

    def fields(self, centers: FloatArray | None = None) -> dict[str, Any]:
        """For a state that is ``Measured``."""
        if not self.general:
            return {}
        fields: dict[str, Any] = {
            name: getattr(self, name) for name in ("power", "radius", "penalty", "rows")
        }
        if self.places is not None and centers is not None:
            fields["places"] = self.places.find(centers)
        return fields | {"general": True} | ({} if self.table is None else {"table": self.table})

    def locate(self, centers: FloatArray) -> IntArray:
        """A different place for each centre. One that is at none, or at a taken one, gets the nearest."""
        assert self.places is not None
        found, free = self.places.addressed(centers), self.available()
        settled = np.zeros(len(centers), bool)
        settled[np.unique(found, return_index=True)[1]] = True
        settled &= (found >= 0) & free[found]
        if settled.all():
            return found
        free[found[settled]] = False
        among, places, count = np.arange(len(free)), self.places, 1
        while len(waiting := np.flatnonzero(~settled)):
            if count > 8 or 2 * np.count_nonzero(free) < len(among):  # Look only among the free ones.
                among = np.flatnonzero(free)
                assert len(among) >= len(waiting), "There are fewer places than centres."
                places = Places(self.places.addresses[among], places.points)
            nearest = among[places.nearest(centers[waiting], min(count, len(among)))]
            for center, near in zip(waiting, nearest, strict=True):
                if len(near := near[free[near]]):
                    found[center], free[near[0]], settled[center] = near[0], False, True
            count *= 8
        return found

    def available(self) -> np.ndarray:
        """Whether each place may be chosen."""
        assert self.places is not None
        free = np.full(len(self.places), not self.own)
        free[self.rows if self.own else self.taken] = self.own
        return free

    def settled(self, centers: FloatArray) -> FloatArray:
        """The centres at the places that :meth:`locate` gives them."""
        return centers if self.places is None else self.places.addresses[self.locate(centers)]

    def homes(self, centers: FloatArray) -> IntArray:
        """For each point, the cluster that it must be in as its centre, or else −1."""
        assert self.places is not None
        homes = np.full(len(self.places), -1)
        homes[self.places.find(centers)] = np.arange(len(centers))
        return homes[self.rows]

    @cached_property
    def uncapped(self) -> "Metric":
        return self if self.capacities is None else replace(self, capacities=None)


SQUARED = Metric()
