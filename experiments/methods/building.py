"""From a method's config to the callable."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import get_object, instantiate

from .protocol import Method

CALLS = {
    "method": ("problem", "seed", "time_limit"),
    "km": ("instance", "rng"),
    "h": ("problem", "rng"),
    "refine": ("instance", "start", "rng"),
}


def build_method(config: dict[str, Any]) -> Method:
    """A ``_target_`` is a class, a function that makes the callable, or the callable itself."""
    parts = {group: _marked(config[group], group) for group in CALLS if isinstance(config.get(group), dict)}
    try:
        method = instantiate(_marked(config | parts, "method"), _convert_="all")
    except InstantiationException as error:
        # Hydra wraps what a constructor raises, and an import's error, which say more than it does.
        raise error.__cause__ or error  # noqa: B904
    if not callable(method) or _misfit(method, CALLS["method"], {}):
        raise TypeError(f"{config['_target_']} cannot be called as {_call('method')}.")
    if isinstance(method, partial) and getattr(method.func, "ignores_capacity", False):
        vars(method)["ignores_capacity"] = True
    return method


def _marked(config: dict[str, Any], group: str) -> dict[str, Any]:
    """Tells Hydra not to call a target that is the callable itself, but to bind its parameters."""
    if "_target_" not in config or config.keys() & {"_partial_", "_args_"}:
        return config
    target = get_object(config["_target_"])
    parameters = {name: value for name, value in config.items() if not str(name).startswith("_")}
    if inspect.isclass(target) or not callable(target) or not _misfit(target, (), parameters):
        return config
    if why := _misfit(target, CALLS[group], parameters):
        call = _call(group, *(f"{name}=..." for name in parameters))
        raise TypeError(f"{config['_target_']} cannot be called as {call}: {why}.")
    return config | {"_partial_": True}


def _misfit(function: Callable[..., Any], arguments: tuple[str, ...], named: dict[str, Any]) -> str | None:
    try:
        inspect.signature(function).bind(*arguments, **named)
    except TypeError as error:
        return str(error)
    except ValueError:
        pass  # Compiled code need not have a signature.
    return None


def _call(group: str, *further: str) -> str:
    return f"{group}({', '.join([*CALLS[group], *further])})"
