"""A user's loader with demands, and a method for each way in which the manual lets one end."""

import numpy as np

import hckm
from hckm_experiments.baselines import KMeansPPLloyd
from hckm_experiments.instances import Dataset
from hckm_experiments.methods import Algorithm1, Answer, Unavailable, paper


def parcels():
    """The table of orders.csv. Only a with c and b with d fit."""
    points = np.array([[0.0, 0], [0, 1], [9, 9], [9, 8]])
    demands, weights = np.array([0.7, 0.6, 0.3, 0.4]), np.array([1.0, 3, 1, 1])
    return Dataset(points, k=2, size_max=1.05, demands=demands, sample_weight=weights)


def dealt(problem, seed, time_limit):
    if problem.demands is not None or problem.sample_weight is not None:
        raise Unavailable("I only count points")
    return Answer(np.arange(len(problem.points)) % problem.k, 7)


def best_of_three(problem, seed, time_limit):
    """Calls built-in methods, and returns the cheaper solution unless the baseline beats it."""
    own = Algorithm1(hckm.km.KMeansPP(), hckm.hmetric.Swap(), hckm.refine.Lloyd())
    solutions = [method(problem, seed, time_limit) for method in (own, paper(epsilon=8))]
    best = min(solutions, key=lambda solution: solution.cost)
    labels = KMeansPPLloyd(n_init=2, max_iter=9)(problem, seed, time_limit).labels
    clusters = [problem.points[labels == j] for j in range(problem.k)]
    return labels if sum(len(rows) * rows.var(axis=0).sum() for rows in clusters) < best.cost else best


def gives_up(problem, seed, time_limit):
    raise hckm.NoSolutionFound("I found no packing")


def broken(problem, seed, time_limit):
    raise RuntimeError("my own mistake")


class Lopsided:
    ignores_capacity = True

    def __call__(self, problem, seed, time_limit):
        return np.minimum(np.arange(len(problem.points)), problem.k - 1)
