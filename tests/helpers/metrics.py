"""Tiny instances under every metric, and their optima by brute force. Nothing here uses hckm."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import permutations, product

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

KINDS = ("free", "points", "given", "table", "square")


def center_cost(points, weights, power):
    """The least cost at a free centre: by the simplex method, or at one of the points."""

    def cost(center):
        return float(weights @ np.linalg.norm(points - center, axis=1) ** power)

    options = {"xatol": 1e-9, "fatol": 1e-13}
    found = minimize(cost, points.mean(axis=0), method="Nelder-Mead", options=options)
    return min(found.fun, *map(cost, points))


@dataclass(frozen=True, eq=False)
class Case:
    X: np.ndarray
    k: int
    size_max: np.ndarray
    options: dict

    @classmethod
    def drawn(cls, kind, seed, n=None, k=None):
        """Each feature is present by chance, and the limits are often too tight."""
        rng = np.random.default_rng([seed, KINDS.index(kind)])
        n, k = n or int(rng.integers(4, 7 if kind == "free" else 8)), k or int(rng.integers(1, 4))
        m = n if kind in ("points", "square") else int(rng.integers(k, k + 3 + n // 4))
        X = rng.integers(0, 3, (n, 2)).astype(float) if rng.random() < 0.2 else rng.normal(size=(n, 2))
        options = {"power": float(rng.choice([1, 1, 1.5, 3] if kind == "free" else [1, 1, 2, 2.5]))}
        if kind in ("points", "square"):
            options["facilities"] = "points"
        if kind == "given":
            options["facilities"] = rng.normal(size=(m, 2)).round(int(rng.choice([0, 3])))
        if kind in ("table", "square"):
            X, options["metric"] = rng.random((n, m)) * 9, "precomputed"
            X[rng.random((n, m)) < rng.choice([0, 0.2, 0.5])] = np.inf
            X[np.arange(n), rng.integers(m, size=n)] = rng.random(n)
            if kind == "square" and rng.random() < 0.7:
                np.fill_diagonal(X, 0)
        if rng.random() < 0.4:
            options["demands"] = rng.integers(0, 6, n).astype(float)
        if rng.random() < 0.3:
            options["sample_weight"] = np.append(rng.integers(0, 4, n - 1), 1) / 2
        mean = options.get("demands", np.ones(n)).sum() / k
        size_max = np.ceil(
            mean * (rng.uniform(0.5, 1.6, k) if rng.random() < 0.4 else np.full(k, rng.choice([1, 1.2])))
        )
        if rng.random() < 0.3:
            options["size_min"] = np.floor(np.minimum(size_max, mean * rng.uniform(0.3, 1)))
        if kind != "free" and rng.random() < 0.35:
            options["facility_capacity"] = np.ceil(mean * rng.uniform(0.4, 1.7, m))
        return cls(X, k, size_max, options)

    @property
    def arguments(self):
        return self.X, self.k, self.size_max

    @property
    def own(self):
        return isinstance(self.options.get("facilities"), str)

    def amount(self, name):
        return self.options.get(name, np.ones(len(self.X)))

    def costs(self):
        """Of each point at each facility, or None for free centres."""
        if "metric" in self.options:
            distances = self.X
        elif "facilities" in self.options:
            distances = cdist(self.X, self.X if self.own else self.options["facilities"])
        else:
            return None
        finite = np.where(np.isfinite(distances), distances, 0) ** self.options["power"]
        return np.where(np.isfinite(distances), finite * self.amount("sample_weight")[:, None], np.inf)

    def loads(self, labels):
        """Those of the clusters, or None if they break a limit."""
        loads = np.bincount(labels, self.amount("demands"), self.k)
        within = (self.options.get("size_min", 0) <= loads).all() and (loads <= self.size_max).all()
        return loads if within else None

    def cost(self, labels, chosen):
        """Infinite if any rule is broken."""
        labels, chosen, costs = np.asarray(labels), np.asarray(chosen), self.costs()
        capacities = self.options.get("facility_capacity", np.full(costs.shape[1], np.inf))
        loads = self.loads(labels)
        if loads is None or (loads > capacities[chosen]).any() or len(set(chosen)) < self.k:
            return math.inf
        if self.own and (labels[chosen] != np.arange(self.k)).any():
            return math.inf
        return costs[np.arange(len(labels)), chosen[labels]].sum()

    def cost_of(self, result):
        """That of a solution, from its labels and its centres or facilities alone."""
        assert np.bincount(result.labels, minlength=self.k).all()
        if self.costs() is not None:
            return self.cost(result.labels, result.facilities)
        assert self.loads(result.labels) is not None
        distances = np.linalg.norm(self.X - result.centers[result.labels], axis=1)
        return self.amount("sample_weight") @ distances ** self.options["power"]

    def labellings(self):
        return map(np.array, product(range(self.k), repeat=len(self.X)))

    def optimum(self):
        """Infinite if there is no solution."""
        costs, clusters, best = self.costs(), np.arange(self.k), math.inf

        @cache
        def free(rows):
            return center_cost(self.X[[*rows]], self.amount("sample_weight")[[*rows]], self.options["power"])

        choices = None if costs is None else np.array(list(permutations(range(costs.shape[1]), self.k)))
        for labels in self.labellings():
            if len(set(labels)) < self.k or (loads := self.loads(labels)) is None:
                continue
            if costs is None:
                best = min(best, sum(free(tuple(np.flatnonzero(labels == j))) for j in clusters))
                continue
            sums = np.array([costs[labels == j].sum(axis=0) for j in clusters])
            sums[loads[:, None] > self.options.get("facility_capacity", np.full(len(sums[0]), np.inf))] = (
                np.inf
            )
            if self.own:
                sums[labels != clusters[:, None]] = np.inf
            best = min(best, sums[clusters, choices].sum(axis=1).min())
        return best
