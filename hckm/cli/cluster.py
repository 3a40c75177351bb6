"""``hckm cluster``: read, check, solve, write."""

from argparse import Namespace
from collections.abc import Iterable
from contextlib import ExitStack

import numpy as np

import hckm

from ..errors import InfeasibleInstance, NoSolutionFound
from ..tables.columns.amounts import Amounts, read_amounts
from ..tables.containers.archives import packed, table_suffix
from ..tables.reading import read_table
from ..tables.table import ReadOptions, Table, TableError, worded
from ..tables.writing import check_writable, write_table
from ..typing import IntArray
from . import report
from .arguments import comma_hints, split_columns
from .limits import SizeOptions, fewest_clusters, resolve_limits
from .output import check_destinations, suffix_of, whole_file
from .progress import ProgressBar
from .space import Space, flat_space, sphere_space

_FLAGS = {
    "size_max": "--size-max",
    "size_min": "--size-min",
    "n_clusters": "-k",
    "points": "rows",
    "time_limit": "--time-limit",
}
_PROOF_SECONDS = 30.0  # Without --time-limit.


def run(arguments: Namespace) -> None:
    """Whatever can be refused is refused before the solver loads, and then nothing else is printed."""
    output = None if arguments.output == "-" else arguments.output
    suffix = None if output is None else table_suffix(output)
    check_destinations(arguments.file, output, arguments.plot, arguments.certificate)
    with ProgressBar("reading", in_logs=False):
        table, space, amounts = _read(arguments)
        check_writable(table, suffix)
    try:
        limits = resolve_limits(arguments, len(space.points), amounts)
        report.tell(report.describe_input(table, space))
        _tell_notes(table, [*report.scale_note(space), *comma_hints(arguments)])
        if limits.demands is not None and arguments.k is None:
            limits = _with_fewest_clusters(arguments, space, limits)
        labels = _solve(arguments, space, limits)
    except (InfeasibleInstance, NoSolutionFound) as error:
        raise type(error)(" ".join([*comma_hints(arguments), error.worded(**_FLAGS)])) from None
    _write(output, arguments.plot, table, space, labels, limits)
    _tell_notes(table)


def _read(arguments: Namespace) -> tuple[Table, Space, Amounts]:
    options = ReadOptions(
        arguments.delimiter, arguments.decimal, arguments.encoding, arguments.header, arguments.sheet
    )
    try:
        table = read_table(arguments.file, options)
        columns = arguments.columns and split_columns(arguments.columns, table.header or [])
        amounts = read_amounts(table, arguments.demand, arguments.weight)
        if arguments.latlon:
            space = sphere_space(table, columns, amounts.reserved)
        else:
            space = flat_space(table, columns, amounts.reserved, standardize=arguments.standardize)
    except TableError as error:
        source = "standard input" if arguments.file == "-" else arguments.file
        raise TableError(f"{source}: {error}") from None
    return table, space, amounts


def _with_fewest_clusters(arguments: Namespace, space: Space, limits: SizeOptions) -> SizeOptions:
    with ProgressBar("counting the clusters"):
        k, possible = fewest_clusters(limits, space.points, arguments.seed)
    if possible < k:
        note = f"Note: No way to fit the demands into fewer than {k:,} clusters was found, but {possible:,} "
        report.tell([f"{note}are not ruled out. To look for longer, give -k and --time-limit."])
    return limits._replace(n_clusters=k)


def _solve(arguments: Namespace, space: Space, limits: SizeOptions) -> IntArray:
    seconds = arguments.time_limit
    with ProgressBar("loading the solver") as progress:
        if seconds:  # Loading the compiled code would otherwise use up a short time limit.
            plain = limits.demands is None and limits.sample_weight is None
            toy = np.random.default_rng(0).normal(size=(60, 2))
            hckm.solve(toy, 3, 20 if plain else 50, demands=None if plain else 1 + np.arange(60) % 4)
        solution = hckm.solve(
            space.points,
            **limits._asdict(),
            random_state=arguments.seed,
            time_limit=seconds / 2 if seconds and arguments.certify else seconds,
            progress=progress,
        )
    if not arguments.certify:
        report.tell(report.describe_result(solution, limits, space))
        return solution.labels
    best = _certify(arguments, space, limits, solution)
    notes = [report.describe_certificate(best.cost, best.lower_bound, best.method)]
    if not np.array_equal(best.labels, solution.labels):
        notes.insert(
            0, f"Note: The proof found better clusters than the first, which cost {solution.cost:.8g}."
        )
        solution = hckm.solve(space.points, **limits._asdict(), start=best.labels, refine="none")
    report.tell([*report.describe_result(solution, limits, space), *notes])
    return solution.labels


def _certify(
    arguments: Namespace, space: Space, limits: SizeOptions, solution: "hckm.Solution"
) -> "hckm.Optimum":
    """Ctrl-C ends the proof early, and loses neither the clusters nor the bound so far."""
    seconds = arguments.time_limit
    with ProgressBar() as progress:
        try:
            return hckm.optimum(
                space.points,
                **limits._asdict(),
                time_limit=max(seconds / 2, seconds - solution.timings["total"])
                if seconds
                else _PROOF_SECONDS,
                start=solution,
                certificate=arguments.certificate,
                progress=lambda method, share: progress("certifying", share),
            )
        except KeyboardInterrupt as interrupt:
            if not hasattr(interrupt, "optimum"):
                raise
            return interrupt.optimum


def _write(
    output: str | None, plot: str | None, table: Table, space: Space, labels: IntArray, limits: SizeOptions
) -> None:
    """The picture comes first, since a reader such as ``head`` can end the command within the table."""
    with ExitStack() as stack:
        # A bar would be mixed into a table that goes to the same terminal.
        progress = ProgressBar() if output is None else stack.enter_context(ProgressBar(in_logs=False))
        if plot:
            progress("drawing")
            from .picture import draw

            with whole_file(plot) as file:
                draw(file, table, space, labels, limits, suffix_of(plot))
        progress("writing")
        with whole_file(output) as file, packed(file, output or "") as stream:
            write_table(stream, table, labels, None if output is None else table_suffix(output))


def _tell_notes(table: Table, more: Iterable[str] = ()) -> None:
    report.tell(f"Note: {worded(note)}" for note in dict.fromkeys([*table.notes, *more]))
    table.notes.clear()
