"""What the user is told of how their data was read."""

from pathlib import Path

from ...instances.dataset import Dataset
from ..settings import Task

_COLUMNS_SHOWN = 12


def reading_notes(task: Task, dataset: Dataset) -> list[str]:
    """Each names its file, since a sweep may read several, and shows a note only once."""
    source = str(task.instance.get("path") or dataset.name or task.names["instance"])
    names = [repr(str(name)) for name in dataset.columns]
    if len(names) > _COLUMNS_SHOWN:
        names = [*names[: _COLUMNS_SHOWN - 1], f"... {names[-1]} ({len(names):,} in all)"]
    columns = [f"Columns used: {', '.join(names)}"] if names else []
    notes = [note.removeprefix(f"{Path(source).name}: ") for note in dataset.notes]
    return [f"{source}: {note}" for note in (*columns, *notes)]
