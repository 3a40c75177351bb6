"""Names for instances and configurations, with the settings that tell those in one table apart."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

import pandas as pd

from ...records.schema import SUBROUTINES

LIMITS = ("slack", "size_max", "size_min")
_RUN_SETTINGS = ("time_limit", "threads", "budget")
_SHOWN_IF_SET = ("budget",)
_MEASURE = ("power", "facilities")
_UNSAID = {"method.recenter": "true", "method.certify": "false", "power": "2", "facilities": "free"}
_SAME_SITES = 1.005
_HASHES, _HASH_DIGITS = ("data", "code"), 6
# These set how long a method works, so its cost and time mean little without them.
_ALWAYS_SHOWN = {("k_means_constrained", "method.n_init"), ("search", "refine.trials")}
_ALWAYS_SHOWN |= {("file", "instance.path")}  # And "file" alone names no data.


def labelled(runs: pd.DataFrame, apart_from: Collection[str] = ()) -> pd.DataFrame:
    """Adds ``problem``, ``configuration``, and its pieces ``settings``, ``GROUP_label`` and ``method_label``.

    Two runs get the same ``settings`` exactly if they have the same settings, leaving aside the columns in
    ``apart_from``. The ``configuration`` goes on to give the sites for each cluster where those differ, to
    tell versions of the code apart, and to name the machines if there are several.
    """
    labels = {group: _named(runs, group, apart_from) for group in SUBROUTINES}
    labels["method"] = _told_apart(_named(runs, "method", apart_from), runs, _RUN_SETTINGS, everywhere=True)
    settings = _configurations(runs, labels)
    if not {"km.oversampling", "km.epsilon"} & set(apart_from):
        labels = _with_sites(runs, labels)
    bare = _configurations(runs, labels)
    configurations = _with_version(_with_folder(bare, runs), runs["code_version"])
    configurations = _with_machines(_told_apart(configurations, _codes(configurations, runs), ["code"]), runs)
    labels["method"] = [
        label + full.removeprefix(start)
        for label, start, full in zip(labels["method"], bare, configurations, strict=True)
    ]
    columns = {f"{group}_label": names for group, names in labels.items()}
    columns |= {"settings": settings, "configuration": configurations, "problem": _problems(runs, apart_from)}
    added = pd.DataFrame(columns, runs.index, dtype=str)
    return pd.concat([runs.drop(columns=added.columns, errors="ignore"), added], axis=1)


def text(value: Any) -> str:
    """A setting as it would be typed."""
    if isinstance(value, tuple):
        return f"[{','.join(map(text, value))}]"
    if pd.isna(value):
        return "null"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else f"{value:.8g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def machines_of(runs: pd.DataFrame, configurations: pd.Series, separator: str) -> pd.Series:
    """For each run, the letters of all the machines that its configuration ran on."""
    groups = runs["machine"].groupby(configurations)
    return groups.transform(lambda own: separator.join(sorted(set(own) - {""})))


def _with_sites(runs: pd.DataFrame, labels: dict[str, list[str]]) -> dict[str, list[str]]:
    """Adds m / k to whatever chose the sites, unless it is the same for all."""
    is_own = runs["groups"].map(lambda groups: "km" in groups).astype(bool)
    choosers = pd.Series(labels["km"], runs.index).where(is_own, pd.Series(labels["method"], runs.index))
    sites = (runs["m"] / runs["k"]).astype(float).groupby(choosers).agg(["min", "median", "max"]).dropna()
    if sites.empty or sites["median"].max() <= _SAME_SITES * sites["median"].min():
        return labels
    named = {}
    for chooser, (low, median, high) in zip(sites.index, sites.to_numpy(), strict=True):
        value = f"{median:.3g}" if high <= _SAME_SITES * low else f"{float(f'{median:.2g}'):g}"
        word = f" m/k{'=' if high <= _SAME_SITES * low else '≈'}{value}"
        named[chooser] = re.sub(rf" oversampling={re.escape(value)}(?= |$)", "", chooser) + word
    chosen = choosers.map(lambda chooser: named.get(chooser, chooser))
    return labels | {
        "km": chosen.where(is_own, pd.Series(labels["km"], runs.index)).tolist(),
        "method": chosen.mask(is_own, pd.Series(labels["method"], runs.index)).tolist(),
    }


def _with_folder(configurations: list[str], runs: pd.DataFrame) -> list[str]:
    """Names the folder where a configuration's code or machine differs between folders. Else they pool."""
    if runs["source"].nunique() < 2:
        return configurations
    seen: dict[tuple[str, ...], dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    facts = runs[["source", "plugin_loader", "code", "machine"]].fillna("").itertuples(index=False)
    for name, (source, loader, code, machine) in zip(configurations, facts, strict=True):
        for fact, value in (((name, "code", loader), code), ((name, "machine"), machine)):
            if value:
                seen[fact][source].add(value)
    apart = {fact[0] for fact, folders in seen.items() if len(set(map(frozenset, folders.values()))) > 1}
    return [
        f"{name} [{source}]" if name in apart else name
        for name, source in zip(configurations, runs["source"], strict=True)
    ]


def _with_version(names: list[str], versions: pd.Series) -> list[str]:
    """Numbers the versions where one name has several."""
    several = versions.groupby(pd.Series(names, versions.index)).transform("nunique") > 1
    return _told_apart(names, versions.where(several).to_frame("version"), ["version"])


def _with_machines(configurations: list[str], runs: pd.DataFrame) -> list[str]:
    if len(set(runs["machine"]) - {""}) < 2:
        return configurations
    letters = machines_of(runs, pd.Series(configurations, runs.index), ", ")
    marks = [f" (machine{'s' * (',' in own)} {own})" * bool(own) for own in letters]
    return [name + mark for name, mark in zip(configurations, marks, strict=True)]


def _codes(configurations: list[str], runs: pd.DataFrame) -> pd.DataFrame:
    """The column ``code``, left empty for a configuration whose code is not seen to change.

    The hash also covers a user's loader, so that on its instance it differs from that on any other.
    """
    names = pd.Series(configurations, runs.index)
    changed = runs["code"].groupby([names, runs["plugin_loader"]]).transform("nunique") > 1
    return runs[["code"]].where(changed.groupby(names).transform("any"), axis=0)


def _unequal_limits(problems: list[str], runs: pd.DataFrame) -> pd.DataFrame:
    """The column ``size_max``, as far as the slack does not tell it: a list is more than its total."""
    limits = runs["size_max"].map(lambda limit: text(limit) if isinstance(limit, tuple) else None)
    variants = limits.groupby([pd.Series(problems, runs.index), runs["slack"]]).transform("nunique")
    return limits.where(limits.isna() | (variants > 1), "unequal").to_frame()


def _problems(runs: pd.DataFrame, apart_from: Collection[str]) -> list[str]:
    shape = [name for name in ("n", "d", "k") if name not in apart_from]
    # The limits move with a swept size, and so do a generator's points.
    further = ["capacity"] if len(shape) < 3 else [*LIMITS, "data"]
    if "slack" in apart_from:
        further = ["size_min", "data"]
    names = _named(runs, "instance", apart_from)
    labels = [
        label + "".join(_setting(name, size) for name, size in zip(shape, sizes, strict=True) if size > 0)
        for label, sizes in zip(names, runs[shape].to_numpy(float), strict=True)
    ]
    for name in (name for name in _MEASURE if name not in apart_from):
        labels = [label + _setting(name, value) for label, value in zip(labels, runs[name], strict=True)]
    # An edit may change the shape, so a version of the data is named whether or not that tells it.
    edited = (
        runs["data_version"].groupby([runs["source"], pd.Series(names, runs.index)]).transform("nunique") > 1
    )
    versions = runs["data_version"].where(edited)
    labels = [label + _setting("version", version) for label, version in zip(labels, versions, strict=True)]
    # The limits and the hash of the points are named only where nothing before them tells runs apart.
    for column in further:
        labels = _told_apart(labels, runs, [column])
    if "slack" in apart_from:
        labels = _told_apart(labels, _unequal_limits(labels, runs), ["size_max"])
    return labels


def _named(runs: pd.DataFrame, group: str, apart_from: Collection[str]) -> list[str]:
    parameters = [name for name in runs.columns if name.startswith(f"{group}.") and name not in apart_from]
    names = [name if isinstance(name, str) else "" for name in runs[group]]
    return _told_apart(names, runs, parameters, across_names=group != "instance")


def _told_apart(
    names: list[str],
    runs: pd.DataFrame,
    settings: Iterable[str],
    *,
    across_names: bool = False,
    everywhere: bool = False,
) -> list[str]:
    """Each run's name, followed by the settings that differ among the runs that share it.

    Args:
        across_names: Also those that differ among all the runs that have them.
        everywhere: Also those that some runs have and others lack.
    """
    labels = list(names)
    for setting in settings:
        words = [_setting(setting, value) for value in runs[setting].tolist()]
        seen = defaultdict(set)
        for name, word in zip(names, words, strict=True):
            seen[name].add(word)
        values = set(words) if everywhere else set(words) - {""} if across_names else set()
        for_all = setting in _SHOWN_IF_SET or (len(values) > 1 and setting != "km.oversampling")
        for row, (name, word) in enumerate(zip(names, words, strict=True)):
            if for_all or len(seen[name]) > 1 or (name, setting) in _ALWAYS_SHOWN:
                labels[row] += word
    return labels


def _setting(name: str, value: Any) -> str:
    if text(value) in ("null", _UNSAID.get(name)):
        return ""
    if name == "capacity":
        return f" {value}".rstrip()
    return f" {name.split('.', 1)[-1]}={text(value)[: _HASH_DIGITS if name in _HASHES else None]}"


def _configurations(runs: pd.DataFrame, labels: dict[str, list[str]]) -> list[str]:
    """Any other method than Algorithm 1 comes first, and then the options that its config has chosen."""
    names = []
    for row, (method, groups, ignores) in enumerate(
        runs[["method", "groups", "ignores_capacity"]].to_numpy()
    ):
        parts = [*([] if method == "algorithm1" else [method]), *(labels[group][row] for group in groups)]
        rest = labels["method"][row].removeprefix(method) + " (ignores capacity)" * ignores
        names.append((" / ".join(filter(None, parts)) or method) + rest)
    return names
