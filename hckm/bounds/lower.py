"""Proved lower bounds on the optimum, at any size."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from threading import get_ident
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from .._compiled.ahead import Expecting
from ..budget import Effort, Exhausted
from ..checks import real_number
from ..clock import Clock, Progress
from ..machine import thread_limit
from ..model.instance import Instance
from ..model.solution import Solution
from ..needs import LIKELY_FOR_BOUNDING, for_bounding
from ..starts import facilities_of
from ..typing import SizeLimit
from .certificate import certificate_writer
from .exact import gap_of
from .schedule import claims, instant_bound
from .standing import Standing
from .start import Start

DEFAULT_GAP = 1e-3
_REPORT_EVERY = 0.1  # seconds
_FEW_POINTS = 700  # Below this, BLAS's threads gain nothing, and on a busy machine they lose much.


@dataclass(frozen=True)
class LowerBound:
    """A cost that no partition within the limits goes below.

    Attributes:
        value: The bound. It is 0 where nothing more could be proved.
        method: The one that gave it: ``"centers"``, ``"semidefinite"``, ``"line"``, ``"spectral"``,
            ``"framework"``, ``"neighbors"``, or ``"subsets"`` for a dozen points or fewer. With facilities it
            is ``"facilities"`` or ``"program"``, and for another power ``"cells"``, ``"members"`` or an exact
            one.
        cost: The cost of ``start``, or else of a solution found on the way. It is infinite if time ran out
            before there was one.
    """

    value: float
    method: str
    cost: float = math.inf

    @property
    def gap(self) -> float:
        """How far ``cost`` can be above the optimum: 0.02 is 2%."""
        return gap_of(self.cost, self.value)


def lower_bound(
    X: ArrayLike,
    n_clusters: int,
    size_max: SizeLimit | None,
    *,
    size_min: SizeLimit = 0,
    time_limit: float | None = 30.0,
    start: Solution | ArrayLike | None = None,
    gap: float = DEFAULT_GAP,
    progress: Progress | None = None,
    demands: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
    certificate: str | os.PathLike[str] | None = None,
    power: float = 2,
    facilities: ArrayLike | str | None = None,
    metric: str = "euclidean",
    facility_capacity: ArrayLike | None = None,
) -> LowerBound:
    """Prove a cost that no clustering within the limits goes below.

    The value is valid however early the work stops, and allows for rounding. More time never gives a lower
    one. Ctrl-C raises ``KeyboardInterrupt`` as usual, with the bound so far as its attribute ``bound``.

    Args:
        X: Points, shape (n, d), or (n,) in one dimension.
        n_clusters: The number of clusters, k.
        size_max: The greatest cluster size: one number, one per cluster, or None for no limit.
        size_min: The least cluster size: one number, or one per cluster.
        time_limit: Seconds, not counting the compiling that a machine's first call does. None goes on until
            the gap is reached or no method gains any more, which can take hours.
        start: A solution, or its labels, whose gap is wanted.
        gap: Stop once the solution is proved to be at most this far above the optimum: 0.02 is 2%.
        progress: Called with the name of the leading method and the share of the time that is used.
        demands: What each point counts against the limits, as in :func:`hckm.solve`.
        sample_weight: What multiplies each point's cost, likewise.
        power, facilities, metric, facility_capacity: How costs are measured and where centres lie, likewise.
        certificate: The name of a file to write, from which ``hckm verify`` proves the bound again.

    Example:
        >>> 200 < lower_bound([0, 1, 2, 3, 20, 21], 2, 3).value <= 620 / 3
        True
    """
    clock, gap = Clock(time_limit), real_number(gap, "gap", 0)
    amounts = dict[str, Any](
        demands=demands, sample_weight=sample_weight, facility_capacity=facility_capacity
    )
    instance = Instance.create(
        X, n_clusters, size_max, size_min, power=power, facilities=facilities, metric=metric, **amounts
    )
    return best_bound(instance, Effort(clock.remaining(), by_clock=True), start, gap, progress, certificate)


def bound_with_effort(
    instance: Instance, effort: float, start: Solution | ArrayLike | None = None, gap: float = DEFAULT_GAP
) -> LowerBound:
    """The bound that about ``effort`` seconds of one core prove. The work is counted, not timed."""
    with counted(effort) as budget:
        return best_bound(instance, budget, start, gap)


@contextmanager
def counted(seconds: float) -> Iterator[Effort]:
    with threadpool_limits(1), thread_limit(1):  # Sums then round the same way under every launcher.
        yield Effort(seconds, by_clock=False)


def best_bound(
    instance: Instance,
    effort: Effort,
    start: Solution | ArrayLike | None,
    gap: float,
    progress: Progress | None = None,
    certificate: str | os.PathLike[str] | None = None,
) -> LowerBound:
    standing = Standing(gap, certificate is not None)
    if start is not None:
        standing.given = standing.best = given_start(start, instance)
    write = certificate_writer(certificate, instance)

    def finished() -> LowerBound:
        write(instance, standing)
        return LowerBound(float(standing.bound.value), standing.bound.method, float(standing.cost))

    try:
        work_on(instance, standing, effort, progress, searching=False)
    except KeyboardInterrupt as interrupt:
        interrupt.bound = finished()  # type: ignore[attr-defined]
        raise
    return finished()


def work_on(
    instance: Instance, standing: Standing, effort: Effort, progress: Progress | None, *, searching: bool
) -> None:
    """Improve the standing until its gap is reached, the effort is spent, or no method gains any more."""
    standing.offer(instant_bound(instance))
    if progress is not None:
        effort.pulse = _reporter(lambda: progress(standing.bound.method, effort.share_used()))
    steps = claims(instance, standing, effort, searching=searching)
    try:
        with (
            suppress(Exhausted),
            threadpool_limits(1 if instance.n_points < _FEW_POINTS else None),
            Expecting(for_bounding, instance, standing.best is not None, likely=LIKELY_FOR_BOUNDING),
        ):
            while not standing.closed and (claim := next(steps, None)):
                standing.offer(claim)
    finally:
        effort.stop()
    if progress is not None:
        progress(standing.bound.method, 1.0)


def _reporter(report: Callable[[], None]) -> Callable[[], None]:
    """Calls ``report`` now and then, and only on the caller's own thread."""
    thread, due = get_ident(), [0.0]

    def pulse() -> None:
        if get_ident() == thread and perf_counter() >= due[0]:
            due[0] = perf_counter() + _REPORT_EVERY
            report()

    return pulse


def given_start(start: Solution | ArrayLike, instance: Instance) -> Start:
    labels, n, k = np.asarray(getattr(start, "labels", start)), instance.n_points, instance.n_clusters
    if labels.shape != (n,) or labels.dtype.kind not in "iu" or labels.min() < 0 or labels.max() >= k:
        raise ValueError(f"start must be a Solution, or {n} labels from 0 to {k - 1}, got {labels!r}.")
    labels = labels.astype(np.int64)
    empty = instance.metric.general and not np.bincount(labels, minlength=k).all()
    if empty or not instance.loads.admit(labels):
        raise ValueError(
            f"start does not meet the limits: its clusters have {np.bincount(labels, minlength=k)} points. "
            "Pass a solution of this instance, or leave start out."
        )
    found = Start.of(instance, labels, near=facilities_of(start, instance))
    if not instance.allows(found.cost):
        raise ValueError(
            "start has a cluster that no facility may serve. "
            "Pass a solution of this instance, or leave start out."
        )
    return found
