"""Names jobs and configurations by their overrides."""

import re
from collections.abc import Iterable

from ..instances.build import FOLDER_KEYS, SHAPE_KEYS
from ..records.schema import SUBROUTINES

_NOT_IN_LABELS = ("output", "seed", "seeds", "force", "fail_fast", "keep_labels", "objective", "zip")
_NOT_OF_A_METHOD = ("instance", *SHAPE_KEYS, *FOLDER_KEYS, "references", "timeout", "memory_limit_mb")
# Hydra passes overrides on with no space in them but inside quotes, or escaped.
_OVERRIDE = re.compile(r"""(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\\.|\S)+""")


def job_label(names: dict[str, str], overrides: Iterable[str]) -> str:
    """The overrides that tell this job from the others."""
    unread = [group for group in SUBROUTINES if group not in names]
    further = [
        entry
        for entry in overrides
        if entry.partition("=")[0] not in (*names, *_NOT_IN_LABELS) and top_key(entry) not in unread
    ]
    return " ".join([*(f"{group}={name}" for group, name in names.items() if name != "algorithm1"), *further])


def configuration(label: str) -> tuple[str, ...]:
    """The overrides in a job's label that say how its instance is solved."""
    return tuple(entry for entry in _OVERRIDE.findall(label) if top_key(entry) not in _NOT_OF_A_METHOD)


def top_key(override: str) -> str:
    """``km`` for ``+km.epsilon=1``."""
    return re.split(r"[.=]", override.lstrip("+~"))[0]
