"""Seeded generators. The rows of their points are in random order."""

import math

import numpy as np

from hckm.checks import real_number, require_memory, whole_number
from hckm.typing import FloatArray, IntArray

from .dataset import Dataset

_SPREAD = 4.0
_SMALLEST_BLOB, _LARGEST_BLOB, _CELL = 8, 160, 30.0


def blobs(n: int, d: int, k: int, seed: int = 0) -> FloatArray:
    """k unit Gaussians whose masses fall evenly from 4 to 1, so that an equal capacity binds."""
    rng, shape = _start(n, d, seed)
    k = whole_number(k, "k", 1)
    means = rng.normal(scale=_SPREAD, size=(k, shape[1]))
    members = _members(shape[0], np.linspace(4, 1, k), rng)
    return rng.normal(size=shape) + means[members]


def uniform(n: int, d: int, seed: int = 0) -> FloatArray:
    """The unit cube: no clusters to find."""
    rng, shape = _start(n, d, seed)
    return rng.random(shape)


def heavy_tailed(n: int, d: int, k: int, seed: int = 0, degrees_of_freedom: float = 2.5) -> FloatArray:
    """k multivariate Student-t clouds of equal mass, whose outliers attract D² sampling."""
    rng, shape = _start(n, d, seed)
    k = whole_number(k, "k", 1)
    freedom = real_number(degrees_of_freedom, "degrees_of_freedom", 0, strict=True)
    means = rng.normal(scale=_SPREAD, size=(k, shape[1]))
    members = _members(shape[0], np.ones(k), rng)
    radii = np.sqrt(freedom / rng.chisquare(freedom, size=(shape[0], 1)))
    return radii * rng.normal(size=shape) + means[members]


def dense_core(n: int, d: int, seed: int = 0, core_share: float = 0.7) -> FloatArray:
    """A wide Gaussian around a core a thousand times narrower, which needs several centres on one site."""
    rng, shape = _start(n, d, seed)
    if real_number(core_share, "core_share", 0) > 1:
        raise ValueError(f"core_share must be between 0 and 1, got {core_share}.")
    members = _members(shape[0], np.array([core_share, 1 - core_share]), rng)
    return rng.normal(size=shape) * np.array([[0.01], [10.0]])[members]


def planted(k: int, d: int, seed: int = 0, room: float = 1.0) -> Dataset:
    """k far-apart blobs of 8 to 160 points. The limits are ``room`` times their sizes, in another order."""
    k, room = whole_number(k, "k", 1), real_number(room, "room", 1)
    rng, (_, d) = _start(_LARGEST_BLOB * k, d, seed)
    sizes = rng.integers(_SMALLEST_BLOB, _LARGEST_BLOB + 1, k)
    # Each blob has a cell of its own in a grid that is at most a quarter full.
    axes = min(d, (4 * k).bit_length())
    side = math.ceil((4 * k) ** (1 / axes))
    means = 0.4 * rng.random((k, d))
    means[:, :axes] += np.column_stack(np.unravel_index(rng.choice(side**axes, k, False), (side,) * axes))
    members = rng.permutation(np.arange(k).repeat(sizes))
    points = _CELL * means[members] + rng.normal(size=(len(members), d))
    limits = np.ceil(np.round(room * rng.permutation(sizes), 9)).astype(np.int64)
    return Dataset(points, k, limits.tolist(), known_labels=members)


def _start(n: int, d: int, seed: int) -> tuple[np.random.Generator, tuple[int, int]]:
    n, d = whole_number(n, "n", 1), whole_number(d, "d", 1)
    require_memory(24 * n * d, f"Generating {n:,} points in {d:,} dimensions", "Lower n or d.")
    return np.random.default_rng(whole_number(seed, "instance.seed", 0)), (n, d)


def _members(n: int, masses: FloatArray, rng: np.random.Generator) -> IntArray:
    """The component of each of n points, in shares of ``masses`` that are exact up to rounding."""
    edges = np.cumsum(masses[:-1]) / masses.sum()
    return np.searchsorted(edges, (rng.permutation(n) + 0.5) / n)
