"""How much memory does a run need?"""

from collections.abc import Iterator

from ..analysis.runs import Results
from ..analysis.statistics import spread
from ..content import Output, ReportTable, Topic


def _answer(results: Results) -> Iterator[Output]:
    runs = results.finished.dropna(subset="memory_mb")
    if runs.empty:
        return
    rows = spread(runs, ["n", "d", "k", "problem", "configuration"], memory_mb="memory_mb")
    caption = (
        "The most memory that a run adds to its worker, over the seeds. That leaves out the interpreter, the "
        "libraries, the instance itself and any child process."
    )
    yield ReportTable("memory", caption, rows.drop(columns=["ok", "unfinished"]), "n|d|k", timed=False)


TOPIC = Topic(
    question="How much memory does a run need?",
    parts=("scaling",),
    outputs=("memory",),
    needs="a finished run, made on Linux by hckm 0.3 or later",
    answer=_answer,
)
