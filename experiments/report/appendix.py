"""The tables that end every report: what did not finish, and what the runs ran on."""

import math
import sys
from collections.abc import Iterator

import pandas as pd

from ..references.ratio import OPTIMAL_GAP
from .analysis.labels import text
from .analysis.statistics import certified_factor
from .content import ReportTable

OUTPUTS = ("unfinished", "provenance", "instances", "gaps", "sources", "versions")
_MOST_SEEDS, _MOST_CAUSE = 10, 400
_MACHINE = ("commit", "dirty", "cpu", "cores", "threads", "system", "python")
_GAPS = {"at most 0.01%": 1 + OPTIMAL_GAP, "to 1%": 1.01, "to 10%": 1.1}
_GAPS |= {"above 10%": sys.float_info.max, "no bound": math.inf}
_PACKAGE = "provenance.packages."


def unfinished(runs: pd.DataFrame) -> ReportTable:
    others = runs[~runs["ok"]]
    others = others.assign(cause=others["cause"].fillna("").astype(str).str[:_MOST_CAUSE])
    groups = others.groupby(["failed", "status", "problem", "configuration", "cause"])
    rows = groups["seed"].agg(runs="size", seeds=_seeds).reset_index()
    caption = (
        "Every run without an answer. A refusal, an infeasible instance or a skipped baseline is no failure."
    )
    return ReportTable("unfinished", caption, rows.sort_values("failed", ascending=False, kind="stable"))


def provenance(runs: pd.DataFrame) -> Iterator[ReportTable]:
    machine = {name: runs.get(f"provenance.{name}") for name in _MACHINE}
    versions = runs.filter(like=_PACKAGE).rename(columns=lambda name: name.removeprefix(_PACKAGE))
    packages = [
        ", ".join(f"{name} {version}" for name, version in row.items() if pd.notna(version))
        for row in versions.to_dict("index").values()
    ]
    origins = {"folder": runs["source"], "machine": runs["machine"]}
    origins = {name: column for name, column in origins.items() if len(set(column) - {""}) > 1}
    facts = pd.DataFrame({**origins, "code": runs["code"], **machine}).map(
        lambda value: "" if pd.isna(value) else text(value)
    )
    facts = facts.assign(commit=facts["commit"].str[:12], packages=packages)
    rows = facts.groupby(list(facts.columns)).size().reset_index(name="runs")
    caption = "What the runs ran on. The code is a hash of the source of hckm and of any plug-in."
    yield ReportTable("provenance", caption, rows, keys=("code",))
    yield _instances(runs)
    yield _gaps(runs)
    credited = runs.groupby("credit")["instance"].agg(lambda names: ", ".join(sorted(set(names))))
    if not credited.empty:
        yield ReportTable("sources", "Where the data comes from.", credited.reset_index(name="instances"))


def _instances(runs: pd.DataFrame) -> ReportTable:
    ends = {"ok": "size", "size_min": "first", "size_max": "first", "optimum": "max", "lower_bound": "max"}
    ends |= {"best_known": "min", "best_bound": "max"}
    groups = runs.groupby("problem")
    rows = groups.agg(ends).rename(columns={"ok": "runs"})
    rows["certified_gap_%"] = (100 * (certified_factor(runs) - 1)).round(7)
    rows["best_known_is"] = groups["best_known_verified"].first().map({True: "checked", False: "unverified"})
    rows["columns"] = groups["columns"].first().map(", ".join, "ignore")
    caption = (
        "Each instance, with the least feasible cost known and the best proved bound. The optimum lies "
        "between them. All of an instance's runs share both. An unverified cost came as a number, and no "
        "labels attain it."
    )
    return ReportTable("instances", caption, rows.reset_index(), hidden="lower_bound")


def _gaps(runs: pd.DataFrame) -> ReportTable:
    each = runs[runs["best_known"].notna()].drop_duplicates("instance_id")
    factors = (each["best_known"] / each["best_bound"]).mask(each["best_known"] == 0, 1).fillna(math.inf)
    classes = pd.cut(factors, [0, *_GAPS.values()], labels=list(_GAPS))
    rows = classes.value_counts(sort=False).rename_axis("certified gap").reset_index(name="instances")
    caption = "How far the best known costs can be above the optimum."
    return ReportTable("gaps", caption, rows.astype({"certified gap": str}), keys=("certified gap",))


def versions(edits: pd.DataFrame, several_folders: bool) -> ReportTable:
    caption = (
        "What changed between sweeps, from the oldest version to the newest, and the runs that this outdated."
    )
    return ReportTable("versions", caption, edits, "" if several_folders else "folder", keys=("version",))


def _seeds(seeds: pd.Series) -> str:
    distinct = sorted(set(seeds))
    return " ".join(map(str, distinct[:_MOST_SEEDS])) + " ..." * (len(distinct) > _MOST_SEEDS)
