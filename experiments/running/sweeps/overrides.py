"""Spares users Hydra's traps: values that need quotes, mistyped keys, and shadowed options."""

import glob
import os
import re
import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import ConfigCompositionException, MissingConfigException, OverrideParseException

from ...instances.build import FOLDER_KEYS

_ONE_PATH = ("output", *FOLDER_KEYS)
_SWEPT_PATHS = ("instance.path", "instance.folder")
GROUPS = ("instance", "method", "km", "h", "refine")


def path_override(key: str, path: str | os.PathLike[str]) -> str:
    """An override that sets ``key`` to exactly this path."""
    return f"{key}={_quoted(os.fspath(path))}"


def checked_overrides(overrides: Iterable[str]) -> list[str]:
    """With their paths quoted. Raises, in one line, if Hydra cannot read one of them."""
    overrides = [with_quoted_path(override) for override in overrides]
    for override in overrides:
        if (complaint := _complaint(override)) is not None:
            raise OverrideParseException(
                override, f"Hydra cannot read {override}. {_advice(override, complaint)}"
            )
    return overrides


def _complaint(override: str) -> str | None:
    try:
        OverridesParser.create().parse_overrides([override])
    except OverrideParseException as error:
        return str(error)
    return None


def _advice(override: str, complaint: str) -> str:
    key, equals, value = override.partition("=")
    if not equals or _complaint(f"{key}=1"):
        return "Write key=value, with no space around the = or after a comma."
    if re.match(r"(choice|range|interval|glob|sort|shuffle|tag|int|float|str|bool)\(", value):
        return complaint.split("\nSee http")[0].splitlines()[-1].rstrip(".") + "."
    if value.count("[") > value.count("]"):
        return "A [ is not closed. Write a list with no spaces, or put the whole override in quotes."
    # The items of a list or of a sweep, else the whole value.
    items = re.sub(r"[^\[\],]+", lambda item: _quoted_if_needed(item[0].strip()), value)
    mended = f"{key}={_quoted(value) if _complaint(f'{key}={items}') else items}"
    for_shell = shlex.quote(mended) if re.search(r'["$`!\\]', mended) else f'"{mended}"'
    return f"Such a value needs Hydra's quotes within the shell's: {for_shell}"


def _quoted_if_needed(item: str) -> str:
    return _quoted(item) if _complaint(f"key={item}") else item


def with_quoted_path(override: str) -> str:
    """Unquoted, a path is split at each comma, and fails on ``=``, brackets or non-ASCII letters."""
    key, _, value = override.partition("=")
    name = key.lstrip("+")
    if name not in (*_ONE_PATH, *_SWEPT_PATHS) or value in ("", "null") or value[0] in "'\"" or "${" in value:
        return override
    paths = [os.path.expanduser(value)]
    if name in _SWEPT_PATHS and not os.path.exists(paths[0]):
        listed = value[len("glob(") : -1] if re.fullmatch(r"glob\(.+\)", value) else value
        parts = [path for part in listed.split(",") for path in _matches(name, os.path.expanduser(part))]
        paths = parts if any(map(os.path.exists, parts)) else paths
    return f"{key}={','.join(map(_quoted, paths))}"


def _matches(key: str, pattern: str) -> list[str]:
    """By name, with 2 before 10. Brackets that match nothing are taken for a part of a name."""
    if os.path.exists(pattern):
        return [pattern]
    is_wanted = os.path.isdir if key.endswith("folder") else os.path.isfile
    found = sorted(filter(is_wanted, glob.glob(pattern, recursive=True)), key=_with_numbers)
    if not found and re.search(r"[*?]", pattern):
        raise ValueError(f"{key}: nothing matches the pattern {pattern}.")
    return found or [pattern]


def _with_numbers(name: str) -> list[str | int]:
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"([0-9]+)", name))]


def _quoted(text: str) -> str:
    return QuotedString(text.replace("${", r"\${"), Quote.single).with_quotes()


@contextmanager
def explaining_errors() -> Iterator[None]:
    """Hydra's own advice for an unknown key is to add it, and then nothing would read it."""
    try:
        yield
    except MissingConfigException as error:
        if error.missing_cfg_file != "hydra/sweeper/optuna":
            raise
        raise ConfigCompositionException(
            "hydra/sweeper=optuna needs hydra-optuna-sweeper. Install hckm with the extra [tuning]."
        ) from None
    except ConfigCompositionException as error:
        message = str(error)
        if several := re.match(r"Ambiguous value for argument '(instance\.(?:path|folder))=", message):
            raise ConfigCompositionException(
                f"{several[1]} names several files. Add -m to sweep them."
            ) from None
        if not (message.startswith("Could not override") and "To append to your config" in message):
            raise
        raise ConfigCompositionException(
            f"{message.splitlines()[0]} This config, or one of the swept options, has no such key. "
            "n, d, k, size_min, size_max and slack take no prefix, and --cfg job shows every key."
        ) from None


def refuse_shadowed_options(folder: Path) -> None:
    for group in GROUPS:
        for option in sorted(folder.glob(f"{group}/*.yaml")):
            builtin = files("hckm_conf") / group / option.name
            if builtin.is_file() and builtin.read_bytes() != option.read_bytes():
                raise ValueError(
                    f"{option} has the name of the built-in option {group}={option.stem}, which Hydra would "
                    f"use in its place. Rename it, for example to my_{option.name}."
                )
