"""What the user chooses: the runs, the baseline, the clock and the target ratios."""

import difflib
import math
import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import pandas as pd

from .labels import text

_TEST = re.compile(r"([^\s=<>!]+)(!=|<=|>=|=|<|>)(.*)", re.DOTALL)
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_NAMES = ("method", "km", "h", "refine", "source")
_MOST_LISTED = 40
# A folder also goes by its short name, and a configuration by its label without m / k.
_ALSO_CALLED = {"folder": ["source"], "configuration": ["settings"]}


@dataclass(frozen=True)
class Choices:
    """``hckm-report --help`` describes each."""

    only: Sequence[str] = ()
    baseline: str | None = None
    all_versions: bool = False
    targets: Sequence[float] = (1.001, 1.01, 1.1)
    clock: str = "wall"

    def __post_init__(self) -> None:
        if self.clock not in ("wall", "cpu"):
            raise ValueError(f"The clock must be 'wall' or 'cpu', got {self.clock!r}.")
        for target in self.targets:
            if not 1 <= target < math.inf:
                raise ValueError(f"--target is a ratio of at least 1, such as 1.01 for 1%, got {target:g}.")


def passing(runs: pd.DataFrame, test: str) -> pd.Series:
    """Which runs pass a test of one column, such as ``instance=iris,line_*``, ``h!=milp`` or ``k>=5``."""
    if (found := _TEST.fullmatch(test)) is None:
        raise ValueError(f"{test!r} is no test of a column. Write one like instance=iris,wine or k>=5.")
    name, relation, wanted = found.groups()
    if name not in runs:
        close = difflib.get_close_matches(name, map(str, runs.columns))
        hint = f"Did you mean {' or '.join(close)}?" if close else "runs.csv has the columns."
        raise ValueError(f"The runs have no column {name!r}, which {test!r} tests. {hint}")
    if relation in _ORDERS:
        if math.isnan(bound := _number(wanted)):
            raise ValueError(f"{test!r} needs a number after {relation}.")
        return _ORDERS[relation](pd.to_numeric(runs[name], errors="coerce"), bound)
    columns = [runs[each].map(text) for each in (name, *_ALSO_CALLED.get(name, ()))]
    values = {value for column in columns for value in column}
    matching: set[str] = set()
    for pattern in [wanted] if wanted in values else re.split(r",(?![^\[]*\])", wanted):
        own = {value for value in values if _matches(value, pattern.rstrip("/") or pattern)}
        if not own:
            raise ValueError(f"No run has {name}={pattern}. The values are: {_listed(values, ', ')}.")
        matching |= own
    return pd.concat([column.isin(matching) for column in columns], axis=1).any(axis=1) == (relation == "=")


def chosen_runs(runs: pd.DataFrame, tests: Sequence[str]) -> pd.DataFrame:
    passed = pd.Series(True, runs.index)
    for test in (test for entry in tests for test in _split(entry)):
        passed &= passing(runs, test)
    if not passed.any():
        raise ValueError(f"No run passes --only {' '.join(tests)}.")
    return runs[passed]


def _split(entry: str) -> list[str]:
    """``'h=swap k=3'`` is two tests, but a value may hold spaces, as may all of a configuration's label."""
    if entry.startswith("configuration"):
        return [entry]
    return re.split(r"\s+(?=[\w.]+(?:!?=|[<>]))", entry.strip())


def baselines(runs: pd.DataFrame, words: str | None) -> dict[str, str]:
    """For each configuration, the one to compare it with. That of a baseline is itself.

    A baseline that was run under several budgets meets each configuration under that one's own, unless
    ``words`` name a budget.
    """
    labels = runs["configuration"]
    if "budget" in (words or ""):
        return dict.fromkeys(sorted(set(labels)), _chosen_baseline(runs, words))
    bare = {
        name: runs[name].str.replace(r" budget=\S+", "", regex=True) for name in ("configuration", "settings")
    }
    own = runs[bare["configuration"] == _chosen_baseline(runs.assign(**bare), words)]
    budgets = runs["budget"].fillna(0)
    by_budget: dict[float, str] = dict(zip(budgets[own.index], own["configuration"], strict=True))
    return {
        label: by_budget.get(budget, by_budget[min(by_budget)])
        for label, budget in sorted(set(zip(labels, budgets, strict=True)))
    }


def _chosen_baseline(runs: pd.DataFrame, words: str | None) -> str:
    """The label of the configuration that ``words`` name, or that of the usual baseline."""
    if words is None:
        return _usual_baseline(runs)
    labels = runs["configuration"]
    matching = runs[_compact(labels) == "".join(words.split())]
    if matching.empty:
        matching = runs[_compact(runs["settings"]) == "".join(words.split())]
    if matching.empty:
        matching = runs[_named_by(runs, words)]
    if matching["settings"].nunique() != 1:
        count, listed = ("none", labels) if matching.empty else ("several", matching["configuration"])
        choices = _listed(set(listed), "\n  ")
        raise ValueError(
            f"--baseline {words!r} fits {count} of the configurations. Name one of:\n  {choices}"
        )
    # The rest differ only in their folder or version. The first folder and the oldest version stand for them.
    return matching.sort_values(["folder_rank", "code_version", "configuration"])["configuration"].iloc[0]


def _usual_baseline(runs: pd.DataFrame) -> str:
    """No cost enters the choice: a baseline that is picked for its results would bias every test."""
    usual = {
        "not_lloyd": runs["method"] != "kmeanspp_lloyd",
        "not_default": (runs[["km", "h", "refine"]] != ["kmeanspp", "greedy", "auto"]).any(axis=1),
    }
    groups = runs.assign(**usual, solved=runs["instance_id"].where(runs["ok"])).groupby("configuration")
    order = groups[[*usual, "plugin", "folder_rank"]].min()
    order.insert(0, "missing", -groups["solved"].nunique())
    return str(order.sort_values(list(order.columns), kind="stable").index[0])


def _named_by(runs: pd.DataFrame, words: str) -> pd.Series:
    """Each word is a word of the label, a name of an option or a folder, or a test of a column."""
    known = [
        {*re.split(r"[\s/()\[\]]+", f"{label} {settings}"), *label.split(), *names}
        for label, settings, *names in runs[["configuration", "settings", *_NAMES]].itertuples(index=False)
    ]
    fits = pd.Series(True, runs.index)
    for word in words.replace(" / ", " ").split():
        if any(word in own for own in known) or not _TEST.fullmatch(word):
            fits &= pd.Series([word in own for own in known], runs.index)
        else:
            fits &= passing(runs, word)
    return fits


def _compact(labels: pd.Series) -> pd.Series:
    return labels.str.replace(r"\s", "", regex=True)


def _matches(value: str, pattern: str) -> bool:
    return value == pattern or fnmatchcase(value, pattern) or _number(value) == _number(pattern)


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan


def _listed(values: set[str], separator: str) -> str:
    more = [f"and {len(values) - _MOST_LISTED} more"] * (len(values) > _MOST_LISTED)
    return separator.join([*sorted(values)[:_MOST_LISTED], *more])
