"""Weighs the trial centres by a soft minimum of their values. Nothing here bears on the proof.

No weight gets much above 1, as none is at the optimum. Otherwise one low centre would take its whole group's
weight, and hide all the others from the search.
"""

from math import exp, inf, log, log1p

import numpy as np

from ...._compiled.jit import inner, kernel
from ...._compiled.state import Floats, State, zeroed
from ....typing import FloatArray
from .trials import Trials

_MOST_WEIGHT, _PRECISION = 2.0, 1e-6


class Scales(State):
    """A centre at its group's *level* has half of the cap as its weight. Levels count in widths."""

    weights: Floats  # of each centre
    width: float
    counts: Floats  # of each group, like the rest
    caps: Floats
    levels: Floats
    lows: Floats
    highs: Floats
    totals: Floats
    slopes: Floats


def new_scales(trials: Trials, counts: FloatArray, width: float) -> Scales:
    caps = np.maximum(_MOST_WEIGHT, 2 * counts / np.bincount(trials.group, minlength=len(counts)))
    buffers = zeroed("levels lows highs totals slopes", len(counts), float)
    return Scales(weights=np.empty(len(trials.group)), width=width, counts=counts, caps=caps, **buffers)


@kernel
def weigh(trials: Trials, scales: Scales) -> float:
    """Make each group's weights add up to its count, and return the smoothed sum of the weighted values."""
    levels, lows, highs, counts = scales.levels, scales.lows, scales.highs, scales.counts
    for group in range(len(counts)):
        lows[group], highs[group] = inf, -inf
    for c in range(len(trials.group)):
        group, value = trials.group[c], trials.values[c] / scales.width
        lows[group], highs[group] = min(lows[group], value - 20), max(highs[group], value + 1)
    for _ in range(100):  # Newton's steps, or else halving
        for group in range(len(counts)):
            if not lows[group] < levels[group] < highs[group]:
                levels[group] = (lows[group] + highs[group]) / 2
        if not _step(trials, scales):
            break
    value = 0.0
    for group in range(len(counts)):
        value += counts[group] * levels[group]
    for c in range(len(trials.group)):
        if scales.weights[c] > 0:
            below = levels[trials.group[c]] - trials.values[c] / scales.width
            value -= scales.caps[trials.group[c]] * (max(below, 0.0) + log1p(exp(-abs(below))))
    return value * scales.width


@inner
def _step(trials: Trials, scales: Scales) -> bool:
    """Set the weights. Move the levels at which they miss their count, and say whether there are any."""
    totals, slopes, levels, moved = scales.totals, scales.slopes, scales.levels, False
    for group in range(len(totals)):
        totals[group] = slopes[group] = 1e-300
    for c in range(len(trials.group)):
        group = trials.group[c]
        above = trials.values[c] / scales.width - levels[group]
        share = 1 / (1 + exp(above)) if above < 25 else 0.0
        weight = scales.weights[c] = scales.caps[group] * share
        totals[group], slopes[group] = totals[group] + weight, slopes[group] + weight * (1 - share)
    for group in range(len(totals)):
        lack = log(scales.counts[group] / totals[group])
        if lack > _PRECISION:
            scales.lows[group], moved = levels[group], True
        elif lack < -_PRECISION:
            scales.highs[group], moved = levels[group], True
        else:
            continue
        levels[group] += lack * totals[group] / slopes[group]
    return moved
