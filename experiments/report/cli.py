"""``hckm-report``: the tables, the figures and the page of one results folder or several."""

import argparse
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from ..running.streams import tolerant_streams

_BAD_INPUT, _INTERRUPTED = 2, 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hckm-report",
        description="Write report.html, runs.csv, and the tables and figures that the records of sweeps "
        "allow. It solves nothing, and a sweep may be partial or still running.",
        epilog="Example: hckm-report mine results -o both --only instance=iris --baseline kmeanspp_lloyd",
    )
    add = parser.add_argument
    add("folders", type=Path, nargs="+", metavar="DIR", help="the `output` of a sweep, or a study's folder")
    add(
        "-o", "--output", type=Path, metavar="OUT", help="for the report (default: DIR, if there is only one)"
    )
    add("--figures", type=Path, metavar="FOLDER", help="for the figures (default: OUT/figures)")
    add(
        "--only",
        action="append",
        default=[],
        metavar="TEST",
        help="keep the runs that pass a test of a column of runs.csv, such as instance=iris,wine or "
        "'instance=line_*' or 'h!=milp' or 'k>=5'; may be repeated",
    )
    add(
        "--baseline",
        metavar="NAME",
        help="the configuration that tables/paired compares the others with: its label, such as "
        "'kmeanspp / greedy / auto', or words and tests that fit it alone, such as 'km=hsu swap'",
    )
    add(
        "--all-versions",
        action="store_true",
        help="keep the runs from before an edit to the code or the data, and compare the versions",
    )
    add(
        "--target",
        type=float,
        action="append",
        metavar="RATIO",
        help="a ratio for figures/time_to_target; may be repeated (default: 1.001, 1.01 and 1.1)",
    )
    return parser


@tolerant_streams()
def main(argv: Sequence[str] | None = None) -> None:
    parser = _parser()
    arguments = parser.parse_intermixed_args(argv)
    # These take seconds to import, which --help need not wait for.
    from .analysis.choices import Choices
    from .build import write_report

    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(f"hckm-report: {message}", file=sys.stderr)
        try:
            tests = [test for entry in arguments.only for test in _tests(entry)]
            targets = sorted(set(arguments.target or Choices.targets))
            choices = Choices(tests, arguments.baseline, arguments.all_versions, targets)
            folder, *more = arguments.folders
            report = write_report(
                folder, arguments.figures, more=more, output=arguments.output, choices=choices
            )
        except (ValueError, OSError) as error:
            parser.exit(_BAD_INPUT, f"hckm-report: {error}\n")
        except KeyboardInterrupt:
            parser.exit(_INTERRUPTED)
    print(report)


def _tests(entry: str) -> list[str]:
    """``'h=swap k=3'`` is two tests, but a value may hold spaces, as may all of a configuration's label."""
    return (
        [entry]
        if entry.startswith("configuration")
        else re.split(r"\s+(?=[\w.]+(?:!?=|[<>]))", entry.strip())
    )


if __name__ == "__main__":
    main()
