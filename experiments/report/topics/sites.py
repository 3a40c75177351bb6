"""Which KM subroutine is best with as many sites?"""

from collections.abc import Iterator
from dataclasses import replace

from ..analysis.runs import Results
from ..content import Output, Topic
from .paired import one_choice_apart


def _answer(results: Results) -> Iterator[Output]:
    for table in one_choice_apart(results.runs):
        if table.name == "paired_km":
            yield replace(table, name="paired_sites")


TOPIC = Topic(
    question="Which KM subroutine is best with as many sites?",
    parts=("sites",),
    outputs=("paired_sites",),
    needs="the study's part sites",
    answer=_answer,
    exclusive=True,
)
