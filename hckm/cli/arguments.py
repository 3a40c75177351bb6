"""The command's options. Only the standard library loads here, so that ``--help`` answers at once."""

import argparse
import csv
import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from .. import __version__

_DESCRIPTION = """\
Split the rows of a table into clusters within size limits, at a low sum of
squared distances, and write the table back with a 'cluster' column.
With facilities it also gets each row's 'facility' and 'distance'.
The columns used, the sizes and the cost are reported on standard error."""
_VERIFY = """\
Prove the lower bound in a certificate again, and check the cost and the limits of its solution.
The exit code is 0 only if all of that is confirmed."""
_COMPILE = """\
Compile all of hckm's inner loops now, so that no later call has to. The code is kept beside the package, or
under NUMBA_CACHE_DIR, and may then be read-only."""
_EXAMPLES = """\
examples:
  hckm cluster pupils.csv -k 4 --balanced --standardize -o classes.csv
  hckm cluster stops.xlsx --size-max 25 --latlon -o routes.xlsx --plot map.png
  hckm cluster incomes.csv --size-min 5 --standardize -o groups.csv
  hckm cluster orders.csv --demand kg --size-max 1200 -o vans.csv
  hckm cluster shops.csv -k 5 --latlon --power 1 --facilities depots.csv
  hckm cluster shops.csv -k 5 --size-max 40 --power 1 --distances minutes.csv
  hckm cluster points.npy --size-max 50,30,20 --certify > clusters.csv"""


class _Once(argparse.Action):
    """Stores a value. argparse would let a repetition override it in silence."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        if (first := vars(namespace).setdefault("_given", {}).setdefault(self.dest, values)) != values:
            parser.error(f"{option_string} is given twice, as {first} and as {values}, but takes one value")
        setattr(namespace, self.dest, values)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.register("action", None, _Once)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"hckm: error: {message} (see '{self.prog} --help')\n")


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(prog="hckm", description="k-means with hard limits on the size of each cluster.")
    parser.add_argument("--version", action="version", version=f"hckm {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    cluster = commands.add_parser(
        "cluster",
        help="add a 'cluster' column to a table",
        usage="%(prog)s FILE [-k K] [--size-max U] [--size-min L] [--balanced] [-o OUT] [options]",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    formats = "CSV, TSV, xlsx, Parquet, .npy, .fvecs, ARFF, GeoJSON, TSPLIB or CVRPLIB, also in .gz or .zip"
    cluster.add_argument("file", nargs="?", metavar="FILE", help=f"{formats}; - is standard input")
    _add_options(cluster)
    verify = commands.add_parser("verify", help="check a certificate", description=_VERIFY)
    verify.add_argument("file", metavar="PATH", help="a file from --certificate, optimum or lower_bound")
    commands.add_parser("compile", help="compile all of hckm ahead of its use", description=_COMPILE)
    arguments = parser.parse_args(argv)
    if arguments.command != "cluster":
        return arguments
    arguments.certify |= arguments.certificate is not None
    if arguments.file is None and len(arguments.columns or []) > 1:
        arguments.file = arguments.columns.pop()  # --columns takes every word after it.
    if arguments.file is None and arguments.distances is None:
        cluster.error("give the FILE to cluster, or - for standard input")
    _check_measure(arguments, cluster)
    may_bring_capacity = ".vrp" in (arguments.file or "").lower()
    _read_sizes(arguments, cluster, may_have_demands=arguments.demand is not None or may_bring_capacity)
    _settle_cluster_count(arguments, cluster)
    has_capacity = arguments.size_max is not None or may_bring_capacity or arguments.facility_capacity
    if arguments.k is None and not has_capacity:
        if not arguments.size_min:
            cluster.error("give the number of clusters with -k, or their greatest size with --size-max")
        arguments.k = "cheapest"
    if arguments.k == "fewest" and not has_capacity:
        cluster.error("-k fewest needs --size-max, since without it one cluster holds all rows")
    if arguments.k == "cheapest" and not arguments.size_min:
        cluster.error("-k cheapest needs --size-min, since without it more clusters are always cheaper")
    if arguments.k == "cheapest" and arguments.balanced:
        cluster.error("--balanced needs -k with a number, or the fewest clusters that fit --size-max")
    return arguments


def _add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("sizes").add_argument
    add("-k", type=_count, help="the number of clusters, 'fewest' (default with --size-max) or 'cheapest'")
    add("--size-max", metavar="U", help="the most rows in a cluster, or one each: 50,30,20")
    add("--size-min", metavar="L", help="the fewest rows in a cluster, or one each")
    add("--balanced", action="store_true", help="make the sizes differ by at most one")
    add("--demand", metavar="COLUMN", help="make the limits bound the sum of this column, not the rows")

    group = parser.add_argument_group("distance")
    group.add_argument(
        "--columns",
        nargs="+",
        action="extend",
        metavar="A,B",
        help="names, or positions such as 2,4-6 (default: the coordinates, or else all measurements)",
    )
    group.add_argument("--weight", metavar="COLUMN", help="multiply each row's cost by this")
    group.add_argument(
        "--power",
        type=_power,
        metavar="P",
        help="a row costs its distance to this power; 1 adds up distances (default: 2)",
    )
    add = group.add_mutually_exclusive_group().add_argument
    add("--standardize", action="store_true", help="give each column mean 0 and variance 1")
    add("--latlon", action="store_true", help="cluster on the sphere, by latitude and longitude in degrees")

    add = parser.add_argument_group("facilities").add_argument
    add(
        "--facilities", metavar="FILE|points", help="choose the centres among these places, or among the rows"
    )
    add("--facility-capacity", metavar="COLUMN", help="the column with the most that each facility can serve")
    add(
        "--distances",
        metavar="FILE",
        help="from the rows to the facilities: a matrix, or one pair on each row",
    )
    add("--distance-column", metavar="COLUMN", help="the distances' column, if a table of pairs has several")
    add("--id", metavar="COLUMN", help="the column that names the rows (default: detected)")

    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="OUT", help="a file, in the format of its extension (default: stdout)")
    add("--plot", metavar="PICTURE", help="draw the clusters to a .png, .svg, .pdf or .jpg file")
    add("--certify", "--prove-gap", action="store_true", help="also prove how far from optimal it is at most")
    add("--certificate", metavar="PATH", help="certify, and write the proof to a file for 'hckm verify'")

    add = parser.add_argument_group("effort").add_argument
    add("--time-limit", type=_seconds, metavar="SECONDS", help="stop improving and certifying after so long")
    add("--seed", type=_whole(0), default=0, help="the same seed gives the same clusters (default: 0)")

    add = parser.add_argument_group("reading (each is detected unless given)").add_argument
    add("--delimiter", type=_delimiter, metavar="CHAR", help="one character, 'tab' or 'space'")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="the encoding of a text file, such as cp1251")
    add("--header", type=_whole(0), metavar="ROW", help="the row with the column names, or 0 for none")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def _check_measure(arguments: argparse.Namespace, parser: _Parser) -> None:
    placed = arguments.facilities is not None or arguments.distances is not None
    for broken, message in [
        (
            arguments.facility_capacity and not arguments.facilities,
            "--facility-capacity names a column of --facilities, so give that too",
        ),
        (
            arguments.distance_column and not arguments.distances,
            "--distance-column names a column of --distances, so give that too",
        ),
        (arguments.id and not placed, "--id is for --facilities and --distances"),
        (
            arguments.distances and arguments.standardize,
            "--standardize changes coordinates, which --distances replaces",
        ),
        (
            arguments.distances and arguments.plot and not arguments.file,
            "--plot needs a FILE with coordinates",
        ),
        (
            [arguments.file, arguments.facilities, arguments.distances].count("-") > 1,
            "only one file can be standard input",
        ),
        (
            arguments.certificate and (placed or arguments.power not in (None, 2)),
            "--certificate covers only squared distances to free centres; --certify takes all",
        ),
    ]:
        if broken:
            parser.error(message)


def _read_sizes(arguments: argparse.Namespace, parser: _Parser, *, may_have_demands: bool) -> None:
    """Only a limit on demands may be a fraction."""
    for name, minimum in (("size_max", 1), ("size_min", 0)):
        if (text := getattr(arguments, name)) is not None:
            number = _amount(minimum) if may_have_demands else _whole(minimum)
            try:
                setattr(arguments, name, _sizes(text, number))
            except argparse.ArgumentTypeError as error:
                parser.error(f"argument --{name.replace('_', '-')}: {error}")


def _settle_cluster_count(arguments: argparse.Namespace, parser: _Parser) -> None:
    """A list of limits tells k."""
    hint = "".join(f". {text.rstrip('.')}" for text in comma_hints(arguments))
    for flag, limits in (("--size-max", arguments.size_max), ("--size-min", arguments.size_min)):
        if isinstance(limits, list):
            if isinstance(arguments.k, str):
                parser.error(f"{flag} lists one size for each cluster, so -k cannot be {arguments.k}{hint}")
            arguments.k = arguments.k or len(limits)
            if len(limits) != arguments.k:
                parser.error(f"{flag} lists {len(limits)} sizes, but there are {arguments.k} clusters{hint}")
            if arguments.balanced:
                parser.error(
                    f"--balanced makes the sizes equal, so {flag} cannot list one for each cluster{hint}"
                )


def comma_hints(arguments: argparse.Namespace) -> list[str]:
    """For each list of limits that may have been meant as one number, such as 1,200."""
    return [
        f"The comma in {flag} {typed} made {len(limits)} limits, {' and '.join(map(str, limits))}, one for "
        f"each cluster. For one limit, write {typed.replace(',', '')}."
        for flag, limits in (("--size-max", arguments.size_max), ("--size-min", arguments.size_min))
        if isinstance(limits, list)
        and re.fullmatch(r"\d\d?(,\d{3}){1,2}", typed := ",".join(map(str, limits)))
    ]


def split_columns(values: list[str], names: Sequence[str]) -> list[str]:
    """Split at commas, but not within quotes or within a name that the table has."""
    known = {name.strip().casefold() for name in names}
    lists = (
        [v] if v.strip().casefold() in known else next(csv.reader([v], skipinitialspace=True)) for v in values
    )
    return [column for columns in lists for column in columns if column.strip()]


def _whole(minimum: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.strip().isdecimal() or int(text) < minimum:
            raise argparse.ArgumentTypeError(f"expected a whole number of at least {minimum}, got {text!r}")
        return int(text)

    return parse


def _count(text: str) -> int | str:
    if (word := text.strip().lower()) in ("fewest", "cheapest"):
        return word
    if not word.isdecimal() or not int(word):
        expected = "a whole number of at least 1, 'fewest' or 'cheapest'"
        raise argparse.ArgumentTypeError(f"expected {expected}, got {text!r}")
    return int(word)


def _amount(positive: int) -> Callable[[str], float]:
    def parse(text: str) -> float:
        if not re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?\s*", text) or (
            positive and not float(text)
        ):
            rule = "above 0" if positive else "of at least 0"
            raise argparse.ArgumentTypeError(f"expected a number {rule}, such as 12.5, got {text!r}")
        return int(float(text)) if float(text).is_integer() else float(text)

    return parse


def _sizes(text: str, number: Callable[[str], float]) -> float | list[float]:
    parts = text.split(",")
    if any(re.fullmatch(r"0\d\d", part) for part in parts[1:]):
        raise argparse.ArgumentTypeError(f"commas separate the clusters' sizes: write {''.join(parts)}")
    sizes = [number(part) for part in parts]
    return sizes if len(sizes) > 1 else sizes[0]


def _power(text: str) -> float:
    if not re.fullmatch(r"\s*\d{1,3}(\.\d*)?\s*", text) or float(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a number of at least 1, such as 1 or 1.5, got {text!r}")
    return float(text)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"expected a positive number of seconds, got {text!r}")
    return seconds


def _delimiter(text: str) -> str:
    mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(text.lower(), text)
    if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n.+-':
        raise argparse.ArgumentTypeError(f"expected 'tab', 'space' or one mark such as ';', got {text!r}")
    return mark
