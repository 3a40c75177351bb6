"""Makes options of what exists only in this process, as the functions of a notebook do.

Each becomes what a user would write: a YAML file and a module. The module loads the object's pickle, and
holds its fingerprint. So it changes when the object does, and resuming and versions work as for a file.
"""

import inspect
import io
import pickle
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache, partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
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
            parameters = _parameters(group, option)
            try:
                pickles[f"{module}.pickle"] = _pickled(option)
                version, modules = fingerprint(_without(option, parameters))
            except Exception as error:
                raise ValueError(
                    f"{group}={name} cannot be sent to the process that makes the runs, because of something "
                    f"that it uses: {error}. Create that inside the function."
                ) from error
            texts[f"{module}.py"] = _MODULE.format(version=version, modules=", ".join(["pickle", *modules]))
            config = {"_target_": f"{module.replace('/', '.')}.option", **parameters}
            texts[f"{group}/{name}.yaml"] = yaml.safe_dump(config, sort_keys=False)
    folder = output.expanduser().absolute() / ".work" / "options" / digest(texts)
    for file, content in (pickles | {file: text.encode() for file, text in texts.items()}).items():
        write_atomically(folder / file, content, durable=False)
    return folder


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        if hasattr(type(obj), "cache_info"):
            return _cached, (obj.__wrapped__, obj.cache_parameters())  # It would be pickled by its name.
        return super().reducer_override(obj)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


class _AsTheWorker(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if module == "__main__":
            raise pickle.PicklingError(f"{name} can be pickled only by its name")
        return super().find_class(module, name)


def _pickled(option: Any) -> bytes:
    _Pickler(stream := io.BytesIO()).dump(option)
    _AsTheWorker(io.BytesIO(stream.getvalue())).load()
    return stream.getvalue()


def _without(option: Any, parameters: dict[str, Any]) -> Any:
    """What a partial binds and the config states is a setting, and no new version."""
    if not isinstance(option, partial):
        return option
    return (
        option.func,
        option.args,
        {key: value for key, value in option.keywords.items() if key not in parameters},
    )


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
        parameter.name: default
        for parameter in parameters[passed:]
        if type(default := _plain(parameter.default)) in (type(None), bool, int, float, str)
        and parameter.kind != parameter.POSITIONAL_ONLY
        and not re.search(r"\$\{|^\?\?\?$", str(parameter.default))
    }


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _requires_arguments(parameters: list[inspect.Parameter]) -> bool:
    return bool(parameters) and parameters[0].default is inspect.Parameter.empty
