"""The study's parts for one kind of work each. All have the same tables and figure."""

from collections.abc import Iterator
from functools import partial

from ..analysis.runs import Results
from ..analysis.statistics import COUNTS, INTERVAL, spread
from ..content import SPREADS, Output, ReportTable, Topic
from . import overview
from .paired import against_control, against_default

_QUESTIONS = {
    "large_k": "What if k is 200?",
    "unequal_limits": "What if the clusters' limits differ?",
    "planted_limits": "What if they are the sizes of planted blobs?",
    "many_clusters": "What if there are thousands of small clusters?",
    "demands": "What if the points have demands?",
    "embeddings": "What if the points are embeddings?",
}


def _answer(results: Results, part: str) -> Iterator[Output]:
    runs = results.runs[~results.runs["ignores_capacity"]]
    if not runs["ok"].any():
        return
    yield from overview.answer(part, overview.by_reach(runs))
    yield from against_default(runs, f"{part}_paired")
    yield from against_control(runs, f"{part}_control")
    each = spread(runs, ["n", "k", "problem", "configuration"], cost="cost", **INTERVAL, seconds="seconds")
    columns = ["problem", "configuration", *COUNTS, "cost_median", *each.filter(regex="^(ratio|seconds)_")]
    caption = (
        "Each configuration on each instance, over the seeds. The true ratio lies between the ratio to the "
        "best known cost and the certified one."
    )
    yield ReportTable(f"{part}_by_instance", caption, each[columns], SPREADS)


TOPICS = [
    Topic(
        question=question,
        parts=(part,),
        outputs=(part, f"{part}_paired", f"{part}_control", f"{part}_by_instance"),
        needs=f"the study's part {part}",
        answer=partial(_answer, part=part),
        exclusive=True,
    )
    for part, question in _QUESTIONS.items()
]
