"""Finds the keys that a user has added and that nothing reads, since a slip in one would pass unseen."""

import difflib
import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import yaml
from omegaconf import DictConfig, OmegaConf

from .hydra_internals import given_overrides
from .overrides import GROUPS

_INTERPOLATION = re.compile(r"\$\{(?:[\w.]+:)?\s*\.*([\w.]+)")


def _unread_keys(config: DictConfig, folders: Iterable[str]) -> list[str]:
    """Of one job's config. A key counts as read if any option in ``folders`` reads it.

    A key of an option goes to its ``_target_``, which refuses it by itself. At the top, a file may hold
    remarks, so only the command's own keys count there.
    """
    own: Any = OmegaConf.to_container(config)
    typed = [
        entry.partition("=")[0].lstrip("+") for entry in given_overrides(config.hydra) if entry[0] == "+"
    ]
    added = [key for key in typed if key.partition(".")[0] in own.keys() - {*_usual(), *GROUPS}]
    # A callback is given the whole config, and ${hydra:job.num} counts the jobs of any swept key.
    added = [] if config.hydra.callbacks or "${hydra:" in repr(own | {"hydra": None}) else added
    if isinstance(references := own.get("references"), dict):
        added += [f"references.{key}" for key in references if key not in _usual()["references"]]
    if not added:
        return []
    paths = [path for folder in folders for path in Path(folder).glob("*/*.yaml")]
    texts = [repr(own), *(path.read_text("utf-8", "replace") for path in paths)]
    read = {f"{name}." for text in texts for name in _INTERPOLATION.findall(text)}
    return [
        key
        for key in added
        if not any(name.startswith(f"{key}.") or f"{key}.".startswith(name) for name in read)
    ]


def refuse_unread_keys(config: DictConfig, folders: Iterable[str]) -> None:
    for key in _unread_keys(config, folders):
        known = [*_usual(), *(f"references.{name}" for name in _usual()["references"])]
        hint = "".join(f" Did you mean {close}?" for close in difflib.get_close_matches(key, known, 1))
        raise ValueError(f"Nothing reads the key {key}.{hint} --cfg job shows every key.")


@cache
def _usual() -> dict[str, Any]:
    return dict(yaml.safe_load((files("hckm_conf") / "config.yaml").read_bytes()))
