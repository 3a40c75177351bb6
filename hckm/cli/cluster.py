"""``hckm cluster``: read, check, solve, write."""

from argparse import Namespace
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, cast

import numpy as np

import hckm

from ..clock import Clock
from ..errors import InfeasibleInstance, NoSolutionFound
from ..model.measures import Sphere
from ..tables.columns.amounts import Amounts, read_amounts
from ..tables.containers.archives import packed, table_suffix
from ..tables.distances import Distances
from ..tables.reading import read_table
from ..tables.table import Message, ReadOptions, Table, worded
from ..tables.writing import check_writable, write_table
from . import report
from .arguments import comma_hints, split_columns
from .distances import distances_of, on_distances, rows_of
from .facilities import Facilities, among_coordinates, naming, own_capacities
from .limits import SizeOptions, resolve_limits
from .output import check_destinations, suffix_of, whole_file
from .progress import ProgressBar
from .space import EARTH_RADIUS_KM, Space, flat_space, sphere_space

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
    sources = [
        arguments.file,
        arguments.distances,
        None if arguments.facilities == "points" else arguments.facilities,
    ]
    check_destinations(sources, output, arguments.plot, arguments.certificate)
    with ProgressBar("reading", in_logs=False):
        table, space, amounts, facilities = _read(arguments)
        check_writable(table, suffix)
    try:
        limits = resolve_limits(arguments, len(space.points), amounts)
        report.tell(report.describe_input(table, space))
        _tell_notes(table, [*report.scale_note(space), *comma_hints(arguments)])
        if limits.n_clusters == "fewest":
            limits = _with_fewest_clusters(arguments, space, limits)
        solution, limits = _solve(arguments, space, limits, facilities)
    except (InfeasibleInstance, NoSolutionFound) as error:
        if "row" in getattr(error, "facts", {}):
            error.facts["row"] = table.row_number(int(error.facts["row"]))
        raise type(error)(" ".join([*comma_hints(arguments), error.worded(**_FLAGS)])) from None
    _write(output, arguments.plot, table, space, solution, limits, facilities)
    _tell_notes(table)


def _read(arguments: Namespace) -> tuple[Table, Space, Amounts, Facilities | None]:
    options = ReadOptions(
        arguments.delimiter, arguments.decimal, arguments.encoding, arguments.header, arguments.sheet
    )
    notes: list[Message] = []
    with naming(arguments.file or ""):
        given = None if arguments.file is None else read_table(arguments.file, options)
    distances = None if arguments.distances is None else distances_of(arguments, given, notes)
    table = given or rows_of(cast(Distances, distances))
    table.notes.extend(notes)
    with naming(arguments.file or arguments.distances):
        amounts = read_amounts(table, arguments.demand, arguments.weight)
        space = _space(arguments, table, amounts.reserved)
    if distances is not None:
        space, facilities = on_distances(arguments, table, distances, space)
    elif arguments.facilities is not None:
        space, facilities = among_coordinates(arguments, table, space)
    else:
        facilities = None
    return table, space, amounts, facilities


def _space(arguments: Namespace, table: Table, reserved: dict[int, str]) -> Space:
    """With a table of distances, coordinates are read only for a picture."""
    columns = arguments.columns and split_columns(arguments.columns, table.header or [])
    capacity, measure = own_capacities(arguments, table) if arguments.facilities == "points" else ({}, {})
    measure |= {} if arguments.power in (None, 2) else {"power": arguments.power}
    if arguments.distances is not None and not arguments.plot:
        space = Space(None, np.empty((0, 0)))
    elif arguments.latlon:
        space = sphere_space(table, columns, reserved | capacity)
        if measure or arguments.facilities is not None:  # Squares of chords keep the centroids exact.
            measure["metric"] = Sphere(EARTH_RADIUS_KM)
    else:
        space = flat_space(table, columns, reserved | capacity, standardize=arguments.standardize)
    return replace(space, measure=measure)


def _with_fewest_clusters(arguments: Namespace, space: Space, limits: SizeOptions) -> SizeOptions:
    """The library's ``"fewest"``, with notes on the other numbers of clusters."""
    with ProgressBar("counting the clusters"):
        from ..counting.family import Family

        def solve(instance: "hckm.Instance", refine: Any) -> "hckm.Solution":
            k, seed = instance.n_clusters, arguments.seed
            return hckm.solve(n_clusters=k, refine=refine, random_state=seed, **family.arguments)

        amounts = {"demands": limits.demands, "sample_weight": limits.sample_weight}
        family = Family.of(space.points, limits.size_max, limits.size_min, **amounts, **space.measure)
        k, possible = family.fewest(solve, Clock())
    if limits.size_min and arguments.k is None and (most := family.counts[-1]) > k:
        span = f"{k:,} {'or' if most == k + 1 else 'to'} {most:,}"
        report.tell([f"Note: k may be {span}, and this is the fewest. For the least cost, add -k cheapest."])
    if possible < k:
        note = f"Note: No way to fit the demands into fewer than {k:,} clusters was found, but {possible:,} "
        report.tell([f"{note}are not ruled out. To look for longer, give -k and --time-limit."])
    return limits._replace(n_clusters=k)


def _solve(
    arguments: Namespace, space: Space, limits: SizeOptions, facilities: Facilities | None
) -> tuple["hckm.Solution", SizeOptions]:
    """The limits come back with the number of clusters that was found."""
    seconds = arguments.time_limit
    with ProgressBar("loading the solver") as progress:
        if seconds:  # Loading the compiled code would otherwise use up a short time limit.
            plain = limits.demands is None and limits.sample_weight is None
            toy = np.random.default_rng(0).normal(size=(60, 2))
            hckm.solve(toy, 3, 20 if plain else 50, demands=None if plain else 1 + np.arange(60) % 4)
            if space.measure:
                hckm.solve(toy, 3, 25, power=1, facilities=None if facilities is None else "points")
        solution = hckm.solve(
            space.points,
            **limits._asdict(),
            **space.measure,
            random_state=arguments.seed,
            time_limit=seconds / 2 if seconds and arguments.certify else seconds,
            progress=progress,
        )
    was_open, limits = limits.n_clusters == "cheapest", limits._replace(n_clusters=len(solution.centers))
    if not arguments.certify:
        report.tell(report.describe_result(solution, limits, space, facilities))
        return solution, limits
    best = _certify(arguments, space, limits, solution)
    notes = [report.describe_certificate(best.cost, best.lower_bound, best.method)]
    notes += [f"Note: The proof is for k = {limits.n_clusters:,}, and says nothing of another k."] * was_open
    if not np.array_equal(best.labels, solution.labels) or best.cost < (1 - 1e-9) * solution.cost:
        notes.insert(
            0, f"Note: The proof found better clusters than the first, which cost {solution.cost:.8g}."
        )
        solution = hckm.solve(
            space.points, **limits._asdict(), **space.measure, start=cast(Any, best), refine="none"
        )
    report.tell([*report.describe_result(solution, limits, space, facilities), *notes])
    return solution, limits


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
                **space.measure,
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
    output: str | None,
    plot: str | None,
    table: Table,
    space: Space,
    solution: "hckm.Solution",
    limits: SizeOptions,
    facilities: Facilities | None,
) -> None:
    """The picture comes first, since a reader such as ``head`` can end the command within the table."""
    labels, suffix, more, centers = (
        solution.labels,
        None if output is None else table_suffix(output),
        {},
        None,
    )
    if facilities is not None and solution.facilities is not None:
        more = facilities.columns(space, labels, solution.facilities, suffix)
        centers = None if facilities.numbers is None else facilities.numbers[solution.facilities]
    with ExitStack() as stack:
        # A bar would be mixed into a table that goes to the same terminal.
        progress = ProgressBar() if output is None else stack.enter_context(ProgressBar(in_logs=False))
        if plot:
            progress("drawing")
            from .picture import draw

            with whole_file(plot) as file:
                draw(file, table, space, labels, limits, suffix_of(plot), centers)
        progress("writing")
        with whole_file(output) as file, packed(file, output or "") as stream:
            write_table(stream, table, labels, suffix, **more)


def _tell_notes(table: Table, more: Iterable[str] = ()) -> None:
    report.tell(f"Note: {worded(note)}" for note in dict.fromkeys([*table.notes, *more]))
    table.notes.clear()
