"""Every measured number in the prose of the findings and of the README is what the records give."""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hckm_experiments.records import load_runs

ROOT = Path(__file__).parents[3]
# Settings of the study, and constants that are proved.
NOT_MEASURED = ("0.01%", "0.3 s", "95%", "ε = 0.01", "2% of room", "10% of room", "3.11", "3.14")


@cache
def table(name, folder="results/tables"):
    rows = pd.read_csv(ROOT / folder / f"{name}.csv")
    return rows.replace(r" m/k[=≈](3|4\.\d+)\b", "", regex=True)


def where(name, folder="results/tables", **values):
    """The rows whose text starts so, and whose numbers are these."""
    rows = table(name, folder)
    for column, value in values.items():
        rows = rows[rows[column].str.match(value) if isinstance(value, str) else rows[column] == value]
    assert len(rows), (name, values)
    return rows


def one(name, folder="results/tables", **values):
    ((_, row),) = where(name, folder, **values).iterrows()
    return row


def paired(name, configuration, verdict):
    row = one(name, configuration=f"{configuration}$")
    assert row.verdict == verdict
    return f"{row.cost_ratio:.3f} ({row.cost_ratio_low:.3f} to {row.cost_ratio_high:.3f})"


def unclear(name, configuration):
    """How many rows there are, if none of them has a clear difference."""
    verdicts = where(name, configuration=configuration).verdict
    assert set(verdicts) <= {"no clear difference", "too few instances"}
    return len(verdicts)


def excess(name, group, entry="", digits=0, **values):
    """How far these configurations end above the best known cost, from the least to the most."""
    percents = where(name, group=group, entry=entry, **values)["excess_%"]
    return " to ".join(dict.fromkeys(f"{end:.{digits}f}%" for end in (percents.min(), percents.max())))


def benchmark(name):
    return json.loads((ROOT / "results" / "benchmarks" / f"{name}.json").read_text())


def of_the_bound():
    paper, each = one("proved_ratios", configuration="paper"), table("proved_ratios", "paper_figures")
    runs = load_runs(ROOT / "results" / "looseness.jsonl.gz")
    runs = runs[runs.instance.str.match("planar|balanced") & (runs.method == "paper")]
    assert runs["audit.lambda1_high"].max() < 1 == pytest.approx(runs["audit.lambda2_high"].max())
    worst, slack = table("worst_cases"), where("lemma_slack", compared_with="optimum").set_index("inequality")
    searched = worst[worst.reference_kind == "optimum"]
    tight = slack["median"]
    return {
        "real": f"{paper.instances} benchmark instances of {each.n.min()} to {each.n.max():,} points",
        "partition": f"has a median of {paper.partition_ratio_median:.2f}, "
        f"and is at most {paper.partition_ratio_max:.2f}",
        "lemma5": f"{tight['Lemma 5, upper']:.0%} of its right side, against {tight['Step 1']:.0%}",
        "lemma6": f"For Lemma 6 it is {tight['Lemma 6']:.0%}, against {tight['Step 2']:.0%}",
        "paper": f"a median ratio of {paper.ratio_median:.3f}, and at most {paper.ratio_max:.2f}",
        "tried": f"Of {runs.instance_id.nunique()} that were tried",
        "constructed": f"reaches at least {one('worst_cases', instance='worst_constructed').ratio:.2f}",
        "searched": f"reaches {searched.partition_ratio.max():.2f} before the centre update",
    }


def of_the_time():
    by_n = where("fpt", "paper_figures", swept="n").set_index("size")
    by_k = where("fpt", "paper_figures", swept="k").set_index("size").h_median
    reach = table("reach").set_index("configuration").finishes_up_to_k
    ends = [reach[f"kmeanspp / {h} / none"] for h in ("enumerate", "milp", "swap")]
    return {
        "by_n": f"takes {by_n.h_median[1000]:.2f} s on 1,000 points and {by_n.h_median[10**6]:.2f} s on a "
        f"million",
        "whole": f"the whole run then takes {by_n.total_median[10**6]:.2f} s",
        "by_k": f"{by_k[6] / by_k[5]:.0f} and then {by_k[7] / by_k[6]:.0f} times as long",
        "refuses": f"passes the default cap of 50 million vectors at k = {reach['paper'] + 1}",
        "reach": "`enumerate` finishes up to k = {}, `milp` up to {} and `swap` up to {}".format(*ends),
    }


def of_the_pairs():
    small, large = table("overview")["set"].unique()
    default = "refined by the default"
    assert unclear("paired_control", ".*(auto|budget)")
    assert unclear("paired_sites", "hsu")
    assert unclear("paired_km", "hsu")
    assert unclear("paired_h", ".*(enumerate|milp|auto)")
    hsu = where("paired_sites", configuration="hsu.*none$").sort_values("configuration")
    assert unclear("paired_control", ".*greedy / lloyd")

    def worst(name, configuration, **values):
        ratios = where(f"{name}_by_instance", configuration=configuration, **values).ratio_best_known_median
        return f"{ratios.max() - 1:.1%}"

    pairs, control = (excess("overview", default, entry, 2).split()[-1] for entry in (".* / ", "kmeanspp_"))
    at_200 = [
        worst("large_k", name, instance=instance)
        for instance in ("cities", "digits")
        for name in ("kmeanspp / greedy / auto$", "kmeanspp_refine / auto$")
    ]
    return {
        "refined": f"to {pairs} or less ({worst('pairs', '.* / .* / auto$')} on the worst instance)",
        "control": f"the control to {control} ({worst('pairs', 'kmeanspp_refine / auto$')})",
        "at_200": "{} above it on the cities and the control {}, and on digits they end at {} and {}".format(
            *at_200
        ),
        "hsu3": paired("paired_km", "hsu / swap / none", "no clear difference"),
        "sets": f"{small}, and {large}",
        "bare": f"end {excess('overview', 'no ref', '.* / |paper')} above the best known cost",
        "helps": paired("paired_control", "kmeanspp / greedy / none", "lower cost"),
        "lloyd": paired("paired_control", "kmeanspp / swap / lloyd", "lower cost"),
        "auto": paired("paired_control", "kmeanspp / greedy / auto", "no clear difference"),
        "swap": paired("paired_h", "kmeanspp / swap / none", "lower cost"),
        "swap_time": f"in {one('paired_h', configuration='kmeanspp / swap / none').time_ratio:.1f} times "
        f"the time",
        "hsu2": paired("paired_sites", "hsu m/k≈2 / swap / none", "no clear difference"),
        "hsu5": paired("paired_sites", "hsu m/k≈5 / swap / none", "no clear difference"),
        "hsu_time": "{:.1f} and {:.1f} times as long".format(*hsu.time_ratio),
        "timed2": paired("paired_sites", "hsu m/k≈2 / swap / none budget=0.3", "no clear difference"),
        "timed5": paired("paired_sites", "hsu m/k≈5 / swap / none budget=0.3", "no clear difference"),
        "local": paired("paired_sites", "local_search m/k=5 / swap / none budget=0.3", "higher cost"),
        "k200": f"end {excess('large_k', 'no ref', '.* / ')} above the best known cost",
    }


def of_the_powers():
    rows, worst = where("powers", instances="of the suite"), one("powers", instances="worst")
    sites = (
        where("oversampling", instance="line_cities")
        .set_index(["configuration", "oversampling"])
        .ratio_median
    )
    second = where("factors", factor="λ₂", factor_kind="optimum", reference_kind="optimum").set_index(
        "subroutine"
    )
    epsilon = table("epsilon").pivot(
        index="instance", columns="epsilon", values=["ratio_median", "seconds_median"]
    )
    gain, time = (epsilon[name] for name in ("ratio_median", "seconds_median"))
    within = table("powers", "paper_figures")
    iris = where("oversampling", instance="iris", configuration="kmeanspp / greedy").ratio_median
    return {
        "measured": "reach {:.2f}, {:.2f} and {:.2f}".format(*within.ratio_max),
        "iris": f"from {iris.iloc[0]:.3f} to {iris.iloc[-1]:.3f}",
        "proved": "the proved ratio is {:g}, {:g} and {:g}".format(*rows.proved),
        "median": f"reaches {worst.ratio_max:.2f} for the k-median",
        "sites": f"from {sites['kmeanspp / enumerate / none', 1]:.3f} to "
        f"{sites['kmeanspp / enumerate / none', 8]:.3f} times",
        "greedy": f"only to {sites['kmeanspp / greedy / none', 8]:.3f}",
        "lambda2": "reaches {:.2f}, and that of `swap` {:.2f}".format(
            *second.factor_high_max[["greedy", "swap"]]
        ),
        "epsilon": f"by at most {(gain[1] - gain[0.01]).max():.3f}, and takes up to "
        f"{(time[0.01] / time[1]).max():.0f} times",
    }


def of_the_peers():
    def counts(family, solution):
        return one("published_costs", benchmark=family, solution=solution)

    search, best = counts("bal", "the search, median"), counts("bal", "the best")
    default, short, long = (counts("cap", name) for name in ("the default", "the search, median", "the best"))
    assert counts("bal", "the search, best").lower == search.lower
    assert search.higher == best.higher == 0
    gaps, proofs = where("instances", instance="balanced")["certified_gap_%"], table("proofs")
    closed, still = proofs[proofs.closed], proofs[~proofs.closed]
    assert still.instance.str.contains("rl5934").all()
    peer, large = benchmark("default_against_peer"), benchmark("large_n1000000_d16_k20")
    assert all(0.98 < peer[name] < 1 for name in ("mean_cost", "mean_cost_over_one_restart"))
    count = table("gaps").set_index("certified gap").instances
    once = one("published_paired", configuration="k_means_constrained")
    quick = where("medians", configuration=".*search")
    reached = quick.published_cost * (quick.published_ratio_median - 1) < 0.01
    lower = where("published", against_published="lower")
    gains = 1 - lower.cost_median / lower.published_cost
    each = table("published_by_method").pivot(
        index="instance", columns="configuration", values="ratio_median"
    )
    over = (each[once.configuration] / each["kmeanspp / greedy / auto"]).drop("seismicBumps")
    return {
        "short": f"the cost published in 2015 on {short.lower + short.equal} of 46 p-median instances",
        "small": f"at most {quick.n[reached].max()} points",
        "rest": f"misses the rest by up to {quick.published_ratio_median.max() - 1:.1%}",
        "gains": f"by {gains.min():.1%} to {gains.max():.1%}",
        "overflow": f"without it the median seeds give {np.exp(np.log(over).mean()):.3f}",
        "once_time": f"takes {once.time_ratio:.1f} times as long",
        "limited": f"closes {(gaps <= 0.01).sum()} of the 24",
        "balanced": f"matches the published cost on {search.equal} of the {search.instances} balanced "
        f"instances and lowers it on {search.lower}",
        "libra": f"That makes {best.lower} lower costs",
        "gaps": f"within 0.01% of the optimum on {(gaps <= 0.01).sum()} of the 24, and within "
        f"{gaps.max():.1f}% on all",
        "default": f"the default is {default.published_ratio - 1:.1%} above the costs published in 2015",
        "long": f"match {long.equal}, lower {long.lower} and miss {long.higher}",
        "missed": f"by at most "
        f"{(table('medians').best_known / table('medians').published_cost).max() - 1:.1%}",
        "closed": f"proves {len(closed)} of the {len(proofs)} cases",
        "seconds": f"each within {np.ceil(closed.seconds.max()):.0f} s",
        "theirs": f"from {closed.published_seconds.min():.0f} s to "
        f"{closed.published_seconds.max() / 3600:.0f} hours",
        "open": f"at gaps of up to {still['certified_gap_%'].max():.2f}%",
        "once": paired("published_paired", once.configuration, "higher cost"),
        "count": f"Of the {count.sum() - count['no bound']} instances that have a bound, "
        f"{count['at most 0.01%']} have a gap of at most 0.01%, and {count['above 10%']} have one above 10%",
        "faster": f"{peer['speedup']:.0f} times as fast",
        "than_one": f"{peer['speedup_over_one_restart']:.1f} times as fast",
        "million": f"{large['time_over_kmeans']:.1f} times as long",
    }


def of_the_workloads():
    default = "refined by the default"
    equal = where("capacity", configuration=".*auto", slack=1).relative_cost_median - 1
    roomy = where("capacity", configuration=".*auto", slack=2, instance="cities|digits|photo")
    assert unclear("unequal_limits_control", ".*auto")
    assert unclear("demands_control", ".*auto")
    assert set(where("demands_control", configuration=".*none").verdict) == {"lower cost"}
    faiss = one("embeddings_paired")
    assert excess("planted_limits", "", "kmeanspp /", 3) == "0.000%"
    blobs = where("planted_limits_by_instance", configuration="kmeanspp_refine / auto")
    tight = blobs.ratio_best_known_median[~(plane := blobs.instance.str.contains("plane"))]
    assert blobs.ratio_best_known_median[plane].max() < 1.001
    core = one("capacity", configuration=".*auto", slack=2, instance="dense").relative_cost_median
    return {
        "planted": f"{tight.min():.1f} to {tight.max():.1f} times",
        "roomy": f"at most {roomy.relative_cost_median.max() - 1:.2%} is left of that "
        f"on the three real instances, but {core - 1:.0%}",
        "equal": "{:.0%} on the cities, {:.0%} on the dense core, {:.0%} on digits and {:.0%} on the "
        "photograph".format(*equal),
        "unequal": paired("unequal_limits_control", "kmeanspp / greedy / lloyd", "lower cost"),
        "unequal_auto": paired("unequal_limits_control", "kmeanspp / greedy / auto", "no clear difference"),
        "nine": f"end {excess('demands', 'no ref', '.* / ', set='.*k = 6$')} above the best known cost",
        "own_k": f"end {excess('demands', 'no ref', '.* / ', set='.*to')} above it",
        "packed": f"ends {excess('demands', default, digits=1, set='.*to')} above it",
        "stall": paired("many_clusters_paired", "kmeanspp / greedy / lloyd", "higher cost"),
        "start": f"control ends {excess('many_clusters', default, 'kmeanspp_', 1)} above the best known "
        f"cost, and the default {excess('many_clusters', default, 'kmeanspp /', 1)}",
        "faiss": f"costs {faiss.cost_ratio:.4f} times as much as the default, and takes "
        f"{faiss.time_ratio:.1f} times as long",
    }


@cache
def claims():
    parts = (of_the_bound, of_the_time, of_the_pairs, of_the_powers, of_the_peers, of_the_workloads)
    return [claim for part in parts for claim in part().values()]


def prose(page):
    text = (ROOT / page).read_text("utf-8")
    text = re.sub(r"<!-- table .*?<!-- end -->|^```.*?^```|\]\([^)]*\)", " ", text, flags=re.S | re.M)
    return " ".join(re.sub(r"\*\*|\[", "", text).split())


def test_each_claim_is_made():
    text = prose("docs/findings.md") + prose("README.md")
    assert [claim for claim in claims() if claim not in text] == []


@pytest.mark.parametrize("page", ["docs/findings.md", "README.md"])
def test_no_other_fraction_or_percentage_is_given(page):
    text = prose(page)
    for known in sorted([*claims(), *NOT_MEASURED], key=len, reverse=True):
        text = text.replace(known, " ")
    assert re.findall(r".{0,30}(?:\d\.\d|\d%|\d times).{0,10}", text) == []
