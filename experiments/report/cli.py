"""``hckm-report``: the tables, the figures and the page of one results folder or several."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from dataclasses import fields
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
    add("--clock", choices=["wall", "cpu"], default="wall", help="the times to show (default: wall)")
    add = parser.add_argument_group("figures").add_argument
    add("--width", type=float, metavar="INCHES", help="of each figure (default: 7)")
    add("--font", metavar="NAME", help="such as serif or 'DejaVu Serif'")
    add(
        "--font-size",
        type=float,
        metavar="POINTS",
        help="of the labels; ticks and legends are a sixth smaller",
    )
    add("--style", metavar="FILE", help="a Matplotlib style file, or the name of one of Matplotlib's styles")
    for name in ("ratio", "time"):
        add(
            f"--{name}-range",
            type=float,
            nargs=2,
            metavar=("LOW", "HIGH"),
            help=f"for every axis of {name}s (default: each spans its data)",
        )
    return parser


@tolerant_streams()
def main(argv: Sequence[str] | None = None) -> None:
    parser = _parser()
    arguments = parser.parse_intermixed_args(argv)
    # These take seconds to import, which --help need not wait for.
    from .analysis.choices import Choices
    from .build import write_report
    from .render.style import Look

    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(f"hckm-report: {message}", file=sys.stderr)
        try:
            targets = sorted(set(arguments.target or Choices.targets))
            choices = Choices(
                arguments.only, arguments.baseline, arguments.all_versions, targets, arguments.clock
            )
            look = Look(**{field.name: getattr(arguments, field.name) for field in fields(Look)})
            folder, *more = arguments.folders
            report = write_report(
                folder, arguments.figures, more=more, output=arguments.output, choices=choices, look=look
            )
        except (ValueError, OSError) as error:
            parser.exit(_BAD_INPUT, f"hckm-report: {error}\n")
        except KeyboardInterrupt:
            parser.exit(_INTERRUPTED)
    print(report)


if __name__ == "__main__":
    main()
