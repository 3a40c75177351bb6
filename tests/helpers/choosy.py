"""Plug-ins that say that they take only equal limits, and note the number of points in each call."""

import hckm
from helpers.own_methods import dealt

EQUAL_ONLY = hckm.Support(unequal_limits=False)

calls = []


def km(instance, rng, note):
    calls.append((note, instance.n_points))
    return instance.points[:6]


def h(problem, rng, note):
    calls.append((note, problem.weights.sum()))
    return hckm.hmetric.Greedy()(problem, rng)


def refine(instance, start, rng, note):
    calls.append((note, instance.n_points))
    return start


def method(problem, seed, time_limit, note):
    calls.append((note, len(problem.points)))
    return dealt(problem, seed, time_limit)


km.supports = h.supports = refine.supports = method.supports = EQUAL_ONLY


class Method:
    supports = EQUAL_ONLY

    def __init__(self, note):
        self.note = note

    def __call__(self, problem, seed, time_limit):
        return method(problem, seed, time_limit, self.note)
