"""``hckm-reproduce``: a named study, its report, and a comparison with the committed results."""

import argparse
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from time import perf_counter

from hydra.errors import HydraException
from omegaconf.errors import OmegaConfBaseException

from .records.schema import FAILED, Record
from .running.streams import tolerant_streams
from .study.plan import Part, builtin_studies, read_study

_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130
_RESUME = "The same command resumes: it keeps what has finished."


@tolerant_streams()
def main(argv: Sequence[str] | None = None) -> None:
    """Exits with 0 unless a run failed. A time-out is a result: the study shows where methods stop."""
    parser = argparse.ArgumentParser(
        prog="hckm-reproduce",
        description="Run a study, build its report, and compare its costs with the committed results.",
        epilog=f"In a checkout, the study `full` also rewrites results/ and paper_figures/. {_RESUME}",
    )
    studies = f"one of {', '.join(builtin_studies())}, or a .yaml file of your own (default: quick)"
    parser.add_argument("study", nargs="?", default="quick", metavar="STUDY", help=studies)
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="the folder (default: out/STUDY)")
    arguments = parser.parse_args(argv)
    output = arguments.output or Path("out", Path(arguments.study).stem)
    try:
        sound = _reproduce(arguments.study, output.expanduser())
    except (HydraException, OmegaConfBaseException, ValueError, OSError) as error:
        parser.exit(_BAD_INPUT, f"hckm-reproduce: {str(error) or error.__cause__}\n")
    except KeyboardInterrupt:
        parser.exit(_INTERRUPTED, f"Interrupted. {_RESUME}\n")
    if not sound:
        parser.exit(_FAILED, f"hckm-reproduce: some runs failed or never started. {_RESUME}\n")


def _reproduce(study: str, output: Path) -> bool:
    parts = read_study(study)
    # These take seconds to import, which --help and a mistyped name need not wait for.
    from .report.build import write_report
    from .study import checkout
    from .study.agreement import compare

    root, committed = checkout.enclosing_checkout(), checkout.committed_records()
    if root is not None and output.resolve() == (root / checkout.RESULTS).resolve():
        raise ValueError(f"{output} holds the committed results. Name another folder with --output.")
    records, sound = _run(parts, output)
    if study == "full" and root is not None and sound:
        print(checkout.publish(parts, output, root))
    else:
        print(write_report(output))
        if study == "full" and root is not None:
            print(f"{checkout.RESULTS}/ and {checkout.FIGURES}/ are left as they were, because runs failed.")
    if committed:
        print(compare(records, committed))
    else:
        print("No committed results are at hand to compare with. They are in results/ of a checkout of hckm.")
    return sound


def _run(parts: list[Part], output: Path) -> tuple[list[Record], bool]:
    """All the records, and whether every run was tried and none broke."""
    from .study.parts import run_part

    records, sound = [], True
    for number, part in enumerate(parts, 1):
        print(f"Part {number} of {len(parts)}: {part.name}", file=sys.stderr, flush=True)
        started = perf_counter()
        own, summaries = run_part(part, output)
        for summary in summaries:
            if not summary.ok or "skipped" in summary.counts:
                print(summary)
        statuses = Counter(record["status"] for record in own)
        counts = ", ".join(f"{count} {status}" for status, count in statuses.most_common()) or "done"
        print(f"{part.name}: {counts}, in {perf_counter() - started:.0f} s", flush=True)
        broken = statuses.keys() & set(FAILED) - {"timeout"}
        sound = sound and not broken and all(summary.stopped is None for summary in summaries)
        records += own
    return records, sound


if __name__ == "__main__":
    main()
