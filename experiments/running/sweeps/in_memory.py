"""Makes options of what exists only in this process, as the functions of a notebook do.

Each becomes what a user would write: a YAML file and a module. The module loads the object's pickle, and
holds its fingerprint. So it changes when the object does, and resuming and versions work as for a file.
"""

import inspect
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import cloudpickle
import yaml

from ...atomic import write_atomically
from ...methods.building import CALLS
from ...records.fingerprint import fingerprint
from ...records.schema import digest
from .overrides import GROUPS

_PACKAGE = "in_memory"
_MODULE = """\
import pathlib
import pickle

FINGERPRINT = {version!r}
option = pickle.loads(pathlib.Path(__file__).with_suffix(".pickle").read_bytes())
if False:  # An edit to one of these modules makes a new version too.
    import {modules}
"""


def written_options(options: Mapping[str, Mapping[str, Any]], output: Path) -> Path:
    """The config folder that has them. It is named by its content, since other sweeps may be using theirs."""
    texts: dict[str, str] = {}
    pickles: dict[str, bytes] = {}
    for group, named in options.items():
        if group not in GROUPS or not isinstance(named, Mapping):
            raise ValueError(
                f"options has a dictionary of names for each of {', '.join(GROUPS)} that it adds to, as in "
                f"{{'h': {{'mine': place}}}}. Got {group!r}: {named!r}."
            )
        for name, given in named.items():
            option, module = _callable(group, name, given), f"{_PACKAGE}/{group}_{name}"
            try:
                pickles[f"{module}.pickle"] = cloudpickle.dumps(option)
                version, modules = fingerprint(option)
            except Exception as error:
                raise ValueError(
                    f"{group}={name} cannot be sent to the process that makes the runs, because of something "
                    f"that it uses: {error}. Create that inside the function."
                ) from error
            texts[f"{module}.py"] = _MODULE.format(version=version, modules=", ".join(["pickle", *modules]))
            config = {"_target_": f"{module.replace('/', '.')}.option", **_parameters(group, option)}
            texts[f"{group}/{name}.yaml"] = yaml.safe_dump(config, sort_keys=False)
    folder = output.expanduser().absolute() / ".work" / "options" / digest(texts)
    for file, content in (pickles | {file: text.encode() for file, text in texts.items()}).items():
        write_atomically(folder / file, content, durable=False)
    return folder


def _callable(group: str, name: str, given: Any) -> Any:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII)):
        raise ValueError(f"Name the {group} option {name!r} in letters, digits and _, with no digit first.")
    if (files("hckm_conf") / group / f"{name}.yaml").is_file():
        raise ValueError(f"{group}={name} is a built-in option. Choose another name, such as my_{name}.")
    if callable(given):
        return given
    if group != "instance":
        raise ValueError(f"The option {group}={name} must be a function or a class, got {given!r}.")
    return partial(_points, given)


def _points(data: Any) -> Any:
    return data


def _parameters(group: str, option: Any) -> dict[str, Any]:
    """Those whose defaults a config can hold, so that they can be swept."""
    parameters: list[inspect.Parameter] = []
    with suppress(ValueError, TypeError):  # Compiled code need not have a signature.
        parameters = list(inspect.signature(option).parameters.values())
    passed = (
        0 if inspect.isclass(option) or not _requires_arguments(parameters) else len(CALLS.get(group, ()))
    )
    return {
        parameter.name: parameter.default
        for parameter in parameters[passed:]
        if type(parameter.default) in (type(None), bool, int, float, str)
        and parameter.kind != parameter.POSITIONAL_ONLY
        and not re.search(r"\$\{|^\?\?\?$", str(parameter.default))
    }


def _requires_arguments(parameters: list[inspect.Parameter]) -> bool:
    return bool(parameters) and parameters[0].default is inspect.Parameter.empty
