"""One run, inside the worker: load, warm up, time the method, and check its answer outside the timer."""

import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from hckm import InfeasibleInstance, NoSolutionFound, Solution, TooLarge
from hckm.machine import cpu_seconds
from hckm.support import require_support, support_of

from ...instances.build import build_problem, origin_hash
from ...instances.dataset import Problem
from ...instances.synthetic import blobs
from ...methods import Algorithm1, Exact, Method, Unavailable
from ...methods.building import build_method
from ...records import verify
from ...records.code_version import plugin_targets
from ...records.provenance import provenance
from ...records.schema import cost_by, digest, plain
from ...records.solutions import known_fields
from ..settings import Job, Task
from . import fields, restarts
from .meters import CompileWatch, MemoryWatch

if TYPE_CHECKING:
    from ...references.denominators import References

_STATUS_OF: dict[type[BaseException], str] = {
    TooLarge: "refused",
    NoSolutionFound: "no_solution_found",
    Unavailable: "skipped",
    verify.InvalidAnswer: "invalid_answer",
    MemoryError: "out_of_memory",
}
_WARM_UP_POINTS = 40
_WARM_UP_SECONDS = 0.5
# A longer run is not repeated for the sake of an import.
_IMPORTS_MATTER_SECONDS = 10


class Executor:
    """Sends each field as soon as it is known, so that the record of a crash keeps all that came before."""

    def __init__(self, tell: Callable[[str, Any], None], threads: int) -> None:
        self._tell = tell
        self._threads = threads
        self._compiling = CompileWatch(partial(tell, "compiling"))
        self._warm: set[str] = set()
        self._built: tuple[str, Method] | None = None
        self._loaded: tuple[dict[str, Any], Problem] | None = None
        self._references: dict[tuple[Any, ...], References] = {}

    def serve(self, job: Job, seed: int | None) -> None:
        try:
            self._tell("phase", "loading")
            if seed is None:
                self._describe(job.task)
            else:
                self._run(job, seed)
        except (Exception, SystemExit) as error:
            self._send(**_outcome(error))

    def _send(self, **values: Any) -> None:
        self._tell("fields", plain(values))

    def _describe(self, task: Task) -> None:
        self._send(
            provenance=provenance(self._threads),
            parameters=fields.configured_parameters(task),
            budget=task.budget,
            **fields.code_fields(task),
        )
        try:
            problem = self._problem(task)
        except InfeasibleInstance as error:  # No k that was left open meets the limits.
            return self._send(status="infeasible_instance", cause=str(error))
        self._send(**fields.problem_fields(problem), origin=origin_hash(task.instance))
        known, notes = known_fields(problem)
        self._send(**known, notes=fields.reading_notes(task, problem.source, notes))
        method = self._method(task)
        self._send(**fields.method_fields(task, method))
        try:
            require_support(method, problem.to_instance())
            if (
                problem.metric == "precomputed"
                and plugin_targets({"_target_": task.method["_target_"]})
                and not support_of(method)
            ):
                raise Unavailable(
                    "The points are a table of distances. A method that takes one says so with "
                    "supports = hckm.Support(facilities=True)."
                )
        except InfeasibleInstance as error:
            self._send(status="infeasible_instance", cause=str(error))

    def _problem(self, task: Task) -> Problem:
        if self._loaded is None or self._loaded[0] != task.instance:
            # Let go of the last instance first, or it would count towards this one's memory.
            self._loaded, self._references = None, {}
            self._loaded = task.instance, build_problem(task.instance)
        return self._loaded[1]

    def _run(self, job: Job, seed: int) -> None:
        problem = self._problem(job.task)
        # A worker that replaces a dead one has read the data and the code anew.
        self._send(**fields.problem_fields(problem), **fields.code_fields(job.task))
        self._warm_up(job.task, problem)
        try:
            outcome, seconds, disturbed = self._timed(job.task, problem, seed)
        except InfeasibleInstance as error:
            # With demands the proof may take a search. Another method may have posed another problem.
            if not isinstance(self._method(job.task), Algorithm1):
                raise
            self._send(status="infeasible_instance", cause=str(error))
            return
        if disturbed:
            del outcome
            outcome, seconds, _ = self._timed(job.task, problem, seed)
        self._tell("phase", "checks")
        cost, feasible = self._score(job, problem, outcome.returned)
        history = outcome.history(seconds, cost, job.task.budget)
        self._send(
            restarts=outcome.restarts, history=history, cost_at_budget=cost_by(history, job.task.budget)
        )
        # Whatever goes wrong from here on replaces this status.
        self._send(status="ok")
        if job.task.references["effort"] is not None:
            self._audit(job, problem, outcome.returned, cost if feasible else None)

    def _warm_up(self, task: Task, problem: Problem) -> None:
        """Run the method once on a toy instance."""
        if (name := digest(task.method)) in self._warm:
            return
        self._tell("phase", "warm-up")
        k = min(problem.k, 3)
        points = blobs(_WARM_UP_POINTS, problem.points.shape[1], k)
        if problem.metric == "precomputed":
            points = np.linalg.norm(points[:, None] - points, axis=2)
        toy = replace(problem, points=points, k=k, size_min=0, size_max=-(-_WARM_UP_POINTS // k))
        toy = replace(toy, **{name: np.ones(_WARM_UP_POINTS) for name in problem.amounts})  # type: ignore[arg-type]
        toy = replace(
            toy, facility_capacity=None, facilities=points if np.ndim(toy.facilities) else toy.facilities
        )
        limits = [seconds for seconds in (task.time_limit, task.budget) if seconds is not None]
        # A method need not suit the toy. If it is broken, the run itself will say so.
        with suppress(Exception):
            self._method(task)(toy, 0, min(*limits, _WARM_UP_SECONDS) if limits else None)
        self._warm.add(name)

    def _timed(self, task: Task, problem: Problem, seed: int) -> tuple[restarts.Outcome, float, bool]:
        """Also says whether the run compiled or imported something, which makes it one more warm-up."""
        method, problem = self._method(task), restarts.lent(problem)
        memory = MemoryWatch()
        compiled, modules = self._compiling.seconds, len(sys.modules)
        self._tell("phase", "run")
        wall, cpu = perf_counter(), cpu_seconds()
        if task.budget is None:
            outcome = restarts.start_once(method, problem, seed, task.time_limit)
        else:
            outcome = restarts.restart(method, problem, seed, task.time_limit, task.budget)
        wall, cpu = perf_counter() - wall, cpu_seconds() - cpu
        imported = len(sys.modules) > modules and wall < _IMPORTS_MATTER_SECONDS
        self._send(seconds=wall, cpu_seconds=cpu, **memory.fields())
        return outcome, wall, imported or self._compiling.seconds - compiled > 0.01 * wall

    def _score(self, job: Job, problem: Problem, answer: Any) -> tuple[float, bool]:
        labels, n_iter, chosen = restarts.as_answer(answer, problem)
        cost, chosen = verify.scored(problem, labels, chosen)
        broken = verify.broken_limit(labels, problem)
        self._send(
            cost=cost,
            feasible=broken is None,
            n_iter=n_iter,
            chosen=chosen,
            labels=labels if job.keep_labels else None,
            **(fields.solution_fields(answer, problem) if isinstance(answer, Solution) else {}),
        )
        method = self._method(job.task)
        if broken and not getattr(method, "ignores_capacity", False):
            raise verify.InvalidAnswer(broken)
        # A bound cannot be checked here, so no other method's is taken. A budget keeps only labels.
        if type(method) is Exact and hasattr(answer, "lower_bound"):
            self._send(proved_bound=answer.lower_bound)
        if isinstance(answer, Solution):
            try:
                verify.check_cost(answer.cost, cost, problem.points, problem.sample_weight, problem.power)
            except verify.InvalidAnswer as error:
                raise verify.InvalidAnswer(f"{error}{_foreign_solution(job.task, answer)}") from None
        return cost, broken is None

    def _audit(self, job: Job, problem: Problem, answer: Any, feasible_cost: float | None) -> None:
        # Imported late: they bring in SciPy's solvers, which a sweep that only resumes never needs.
        from ...references import audit
        from ...references.denominators import references_for

        instance = problem.to_instance()
        effort, run_effort = job.task.references["effort"] or 0, job.task.references["run_effort"]
        gap, factors = job.task.references.get("gap"), run_effort is not None
        if (key := (job.output, effort, gap, factors)) not in self._references:
            self._references[key] = references_for(
                instance, job.output / "references", effort, factors=factors, gap=gap
            )
        references = self._references[key]
        bound = references.capacitated
        self._send(strong_cost=bound.cost)
        if bound.kind == "optimum":
            self._send(optimum=bound.value)
        else:
            self._send(lower_bound=bound.value, lower_bound_method=bound.method)
        # The lemmas are about the sites, which a solution from a given start does not have.
        has_sites = isinstance(answer, Solution) and answer.representing_set is not None
        try:
            if has_sites and run_effort is not None and instance.analysed:
                self._send(audit=audit.audit(instance, answer, replace(references, effort=run_effort)))
            elif feasible_cost is not None:
                audit.check_reference(instance, feasible_cost, references)
        except audit.Violation as violation:
            self._send(
                status="violation",
                cause=f"{violation}{_foreign_solution(job.task, answer)}",
                audit=violation.report,
            )

    def _method(self, task: Task) -> Method:
        """A new object each time: what a plug-in remembers must not depend on which seeds ran before."""
        if self._built is None or self._built[0] != repr(task.method):
            self._built = repr(task.method), build_method(task.method)
        # Hydra takes longer to build a method than a small run takes, but not every object can be copied.
        with suppress(Exception):
            return deepcopy(self._built[1])
        return build_method(task.method)


def _foreign_solution(task: Task, answer: Any) -> str:
    """The likely cause, where a user's own method has returned a solution that fails its checks."""
    if not isinstance(answer, Solution) or not plugin_targets({"_target_": task.method["_target_"]}):
        return ""
    return " If the method solved other points or limits than the problem's, return only the labels."


def _outcome(error: BaseException) -> dict[str, Any]:
    for kind, status in _STATUS_OF.items():
        if isinstance(error, kind):
            return {"status": status, "cause": str(error) or kind.__name__}
    cause = f"{type(error).__name__}: {error}"
    if isinstance(error, ImportError) and error.__cause__ is not None:
        cause += f" ({type(error.__cause__).__name__}: {error.__cause__})"
    return {"status": "error", "cause": cause, "traceback": "".join(traceback.format_exception(error))}
