"""The jobs of a sweep: every combination of its values, with those that ``zip`` names kept together."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

Overrides = tuple[str, ...]


def combinations(choices: Mapping[str, list[str]], zipped: Any) -> list[Overrides]:
    """``choices`` has the overrides for each key as it was typed. The first key varies slowest."""
    leader = {key: key for key in choices}
    for group in _groups(zipped, choices):
        if len({len(choices[key]) for key in group}) > 1:
            counts = " and ".join(f"{key} has {len(choices[key])}" for key in group)
            raise ValueError(f"zip needs as many values for each of its keys, but {counts}.")
        leader |= dict.fromkeys(group, min(group, key=list(choices).index))
    axes = {key: range(len(choices[key])) for key in choices if leader[key] == key}
    places = (dict(zip(axes, indices, strict=True)) for indices in product(*axes.values()))
    return [tuple(choices[key][place[leader[key]]] for key in choices) for place in places]


def _groups(zipped: Any, choices: Mapping[str, list[str]]) -> list[list[str]]:
    if not zipped:
        return []
    groups = zipped if _is_list(zipped) and all(map(_is_list, zipped)) else [zipped]
    if not all(_is_list(group) and len(group) > 1 for group in groups):
        raise ValueError(f"zip must be a list of two keys or more, such as [instance.path,k], got {zipped}.")
    typed = {key.lstrip("+"): key for key in choices}
    names = [str(name).lstrip("+") for group in groups for name in group]
    for name in names:
        if name not in typed:
            raise ValueError(f"zip names {name}, which this sweep does not set. Add {name}=A,B,...")
        if names.count(name) > 1:
            raise ValueError(f"zip names {name} twice. Put all the keys that go with it into one list.")
    return [[typed[str(name).lstrip("+")] for name in group] for group in groups]


def _is_list(value: Any) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str)
