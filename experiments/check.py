"""``hckm-check``: whether anyone's labels solve an instance of the suite, and at what cost."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from hydra.errors import HydraException
from omegaconf.errors import OmegaConfBaseException

from .running.streams import tolerant_streams

_INVALID, _BAD_INPUT, _INTERRUPTED = 1, 2, 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hckm-check",
        description="Check that labels meet the limits of an instance, and compute their cost. It exits "
        "with 1 if they are no solution.",
        epilog="Example: hckm-check theirs.txt instance=iris size_max=50 --add out",
    )
    add = parser.add_argument
    add(
        "labels",
        type=Path,
        metavar="LABELS",
        help="a file with a label for each point: one column or row, a table with a column `cluster`, a JSON "
        "list, or a record made with keep_labels=true",
    )
    add("overrides", nargs="*", metavar="KEY=VALUE", help="the instance, as for hckm-run")
    add(
        "--add",
        type=Path,
        metavar="DIR",
        help="store the solution in this results folder, whose runs are then rated against it",
    )
    add("--config-dir", type=Path, metavar="DIR", help="a folder with instances of your own")
    return parser


@tolerant_streams()
def main(argv: Sequence[str] | None = None) -> None:
    parser = _parser()
    arguments = parser.parse_intermixed_args(argv)
    # These take seconds to import, which --help need not wait for.
    from .records.verify import InvalidAnswer
    from .running.given import check_labels

    try:
        print(check_labels(arguments.labels, arguments.overrides, arguments.config_dir, arguments.add))
    except InvalidAnswer as error:
        parser.exit(_INVALID, f"hckm-check: {arguments.labels} is no solution. {error}\n")
    except (HydraException, OmegaConfBaseException, ValueError, OSError, ImportError) as error:
        parser.exit(_BAD_INPUT, f"hckm-check: {str(error) or error.__cause__}\n")
    except KeyboardInterrupt:
        parser.exit(_INTERRUPTED)


if __name__ == "__main__":
    main()
