"""What the cuts charge one centre, as compiled code sees it."""

import numpy as np

from ...._compiled.state import Floats, Ints, State
from ....typing import FloatArray
from .cuts import Cuts


class Charges(State):
    """The cuts and their fees, and one thread's room to work out what they charge a centre."""

    parents: Ints
    firsts: Ints
    thresholds: Floats
    fees: Floats
    edges: Ints  # The points whose least set is s are those from edges[s] to edges[s + 1].
    kinks: Floats
    prices: Floats
    moving: Floats  # 1 where a set's price moves with the one being solved for
    held: Floats
    charged: Floats  # what each cut takes off the price
    discounts: Floats  # the same, summed over the cuts around a set
    work: int


def new_charges(cuts: Cuts, fees: FloatArray) -> Charges:
    names = ("kinks", "prices", "moving", "held", "charged", "discounts")
    return Charges(
        parents=cuts.parents,
        firsts=cuts.firsts,
        thresholds=cuts.thresholds,
        fees=fees,
        edges=np.zeros(len(cuts) + 1, np.int64),
        **{name: np.zeros(len(cuts)) for name in names},
    )
