"""``python -m hckm_experiments.worst_case``."""

import argparse
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra.core.override_parser.types import Quote, QuotedString
from hydra.utils import get_object
from omegaconf import OmegaConf
from yaml import YAMLError

import hckm

from ..references.audit import Violation
from .annealing import STAGES, search
from .files import store


def main(argv: Sequence[str] | None = None) -> None:
    parser = _parser()
    arguments = parser.parse_args(argv)
    try:
        km = _subroutine(arguments.km, "--km", hckm.km.BUILTINS)
        h = _subroutine(arguments.h, "--h", hckm.hmetric.BUILTINS)
        arguments.output.mkdir(parents=True, exist_ok=True)
        names = ("recenter", "stage", "max_lambda1", "evaluations", "max_points", "max_clusters", "power")
        for seed in arguments.seeds:
            case = search(km, h, seed=seed, progress=True, **{name: vars(arguments)[name] for name in names})
            overrides = store(case, arguments.output)
            output = QuotedString(str(arguments.output), Quote.double).with_quotes()
            command = ["hckm-run", "--config-dir", str(arguments.output), *overrides, f"output={output}"]
            print(f"{case}\n  {shlex.join(command)}")
    except (ValueError, OSError) as error:
        parser.exit(2, f"error: {error}\n")
    except Violation as error:
        parser.exit(1, f"error: {error}\n")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m hckm_experiments.worst_case",
        description="Search for the tiny instances on which a pair of subroutines does worst.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    words: dict[str, Any] = {"nargs": "+", "metavar": ("NAME", "KEY=VALUE")}
    add("--km", default=["hsu"], help="a KM subroutine, by name or as module.Class", **words)
    add("--h", default=["enumerate"], help="an H subroutine, likewise", **words)
    add("--recenter", action=argparse.BooleanOptionalAction, default=True, help="move sites to centroids")
    add("--stage", choices=STAGES, default="update", help="raise the cost after this stage")
    add("--max-lambda1", type=float, help="count only runs whose measured λ₁ is at most this")
    add("--power", type=float, default=2, help="of the distances in the cost")
    add("--evaluations", type=int, default=20_000, help="instances to solve in each search")
    add("--seeds", type=int, nargs="+", default=[0], help="one search, and one stored instance, for each")
    add("--max-points", type=int, default=40, help="the greatest n")
    add("--max-clusters", type=int, default=4, help="the greatest k")
    add("--output", type=Path, default=Path("out/worst_cases"), help="the folder to store the instances in")
    return parser


def _subroutine(words: Sequence[str], flag: str, builtins: dict[str, Any]) -> Any:
    name, *settings = words
    if name not in builtins and "." not in name:
        raise ValueError(f"{flag} must be one of {', '.join(builtins)} or a module.Class, got {name!r}.")
    if wrong := [setting for setting in settings if "=" not in setting]:
        raise ValueError(f"{flag} takes its parameters as KEY=VALUE, got {wrong[0]!r}.")
    try:
        parameters = {str(key): value for key, value in OmegaConf.from_dotlist(settings).items()}
        return (builtins[name] if name in builtins else get_object(name))(**parameters)
    except (ImportError, TypeError, YAMLError) as error:
        raise ValueError(f"Cannot build {flag} {' '.join(words)}: {error}") from error


if __name__ == "__main__":
    main()
