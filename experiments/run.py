"""``hckm-run``: the Hydra app. See docs/sweeps.md."""

import os
import sys
from argparse import ArgumentParser, Namespace

import hydra
from hydra.errors import HydraException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from hckm import __version__

from .running.console.closing_table import results_text
from .running.streams import tolerant_streams
from .running.sweeps.driver import INTERRUPTED, launch
from .running.sweeps.hydra_internals import CONFIG_PATH, HYDRA_VERSION, get_args_parser, lazy_help_allowed
from .running.sweeps.overrides import checked_overrides

_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130
_QUESTIONS = ("help", "hydra_help", "cfg", "resolve", "info", "shell_completion")


@tolerant_streams()
def main() -> None:
    """Exits with 0 only if every run was tried and none failed."""
    parser = _parser()
    arguments = parser.parse_intermixed_args()
    only_asks = any(getattr(arguments, flag) for flag in _QUESTIONS)
    try:
        code = _answer(arguments) if only_asks else _run(parser, arguments)
    except (HydraException, OmegaConfBaseException, ValueError, OSError) as error:
        if os.environ.get("HYDRA_FULL_ERROR") == "1":
            raise
        parser.exit(_BAD_INPUT, f"hckm-run: {str(error) or error.__cause__}\n")
    except KeyboardInterrupt:
        code = _INTERRUPTED
    if code:
        sys.exit(code)


@lazy_help_allowed()
def _parser() -> ArgumentParser:
    """Hydra's, with hckm's version in place of Hydra's."""
    parser = ArgumentParser(
        "hckm-run", parents=[get_args_parser()], add_help=False, conflict_handler="resolve"
    )
    parser.add_argument("--version", action="version", version=f"hckm {__version__}")
    return parser


def _run(parser: ArgumentParser, arguments: Namespace) -> int:
    if arguments.config_path or arguments.experimental_rerun:
        parser.error("add options of your own with --config-dir, and run again with force=true")
    config_name = arguments.config_name or "config"
    summary = launch(arguments.overrides, [arguments.config_dir], config_name, multirun=arguments.multirun)
    print(summary, flush=True)
    if summary.stopped == INTERRUPTED:
        return _INTERRUPTED
    if results := results_text(summary._events, is_sweep=arguments.multirun):
        print(f"\n{results}")
    return 0 if summary.ok else _FAILED


@lazy_help_allowed()
def _answer(arguments: Namespace) -> int:
    checked = dict(zip(arguments.overrides, checked_overrides(arguments.overrides), strict=True))
    sys.argv[1:] = [checked.get(word, word) for word in sys.argv[1:]]
    _answer_with_hydra()
    return 0


@hydra.main(CONFIG_PATH, "config", version_base=HYDRA_VERSION)
def _answer_with_hydra(config: DictConfig) -> None:
    """Hydra prints the help or the config, and never calls this."""


if __name__ == "__main__":
    main()
