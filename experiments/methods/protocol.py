"""What a method is given, and what it returns."""

from collections.abc import Callable
from typing import Any, NamedTuple

from hckm.errors import Unavailable as Unavailable
from hckm.typing import IntArray

from ..instances.dataset import Problem

Method = Callable[[Problem, int, float | None], Any]
"""Takes a problem, a seed and a time limit, and returns labels or an object with the attribute ``labels``.

With facilities the object may also have ``facilities``. Otherwise its clusters get the best ones.
All of a call is timed. One that does not try to meet the limits has a true attribute ``ignores_capacity``.
One that takes only some instances has a :class:`hckm.Support` as its attribute ``supports``.
"""


class Answer(NamedTuple):
    labels: IntArray
    n_iter: int | None
    facilities: Any = None
