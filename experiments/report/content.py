"""What a topic hands to the writers."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import pandas as pd
from matplotlib.figure import Figure

from .analysis.runs import Results

SPREADS = "(?:ratio_best_known|seconds)_m(?:in|ax)"
"""The columns that most tables over seeds hide."""


@dataclass(frozen=True, eq=False)
class ReportTable:
    """Written as tables/NAME.csv, .md and .tex.

    Attributes:
        hidden: A regular expression for the columns that only the CSV has.
        unprinted: One for further columns that LaTeX leaves out, to fit a page.
        keys: The columns up to the last of these say what a row is about.
        timed: Whether it shows times, which may come from different machines.
        renamed: For people, the names of columns whose usual heading would be vague here.
    """

    name: str
    caption: str
    rows: pd.DataFrame
    hidden: str = ""
    unprinted: str = ""
    keys: tuple[str, ...] = ("problem", "configuration", "subroutine", "inequality", "KM")
    timed: bool = True
    renamed: Mapping[str, str] = field(default_factory=dict)

    @property
    def shown(self) -> pd.DataFrame:
        """The columns for people: those that are neither hidden nor empty."""
        filled = (self.rows.notna() & (self.rows != "")).any() | self.rows.empty
        hidden = self.rows.columns.str.fullmatch(f"ratio_certified_(?:min|max)|{self.hidden}")
        return self.rows.loc[:, filled & ~hidden].rename(columns=self.renamed)


@dataclass(frozen=True, eq=False)
class Plot:
    """Written as NAME.pdf and .png, beside NAME.csv. ``draw`` is given the rows of that file.

    Attributes:
        timed: Whether it shows times, which may come from different machines.
        on_cpu: Whether those are CPU times.
        warning: Printed in the figure itself, which may be passed on without its caption.
    """

    name: str
    caption: str
    rows: pd.DataFrame
    draw: Callable[[pd.DataFrame], Figure]
    timed: bool = True
    on_cpu: bool = False
    warning: str = ""


Output = ReportTable | Plot


@dataclass(frozen=True)
class Topic:
    """One question of the report.

    Attributes:
        parts: The parts of a study that were designed for it.
        outputs: The name of everything that ``answer`` can give, so that outdated files can be removed.
        of_sweeps: Those that suit only a small sweep, as figures/NAME or tables/NAME. They are left out for
            the runs of its parts alone.
        needs: What to sweep, for a reader whose records cannot answer it.
        answer: Gives what the records allow, which may be nothing.
        wall_only: Whether its times are on the wall clock, whichever the user has chosen.
        exclusive: Whether runs that belong to no part of the study are kept from it.
    """

    question: str
    parts: tuple[str, ...]
    outputs: tuple[str, ...]
    needs: str
    answer: Callable[[Results], Iterable[Output]]
    of_sweeps: tuple[str, ...] = ()
    wall_only: bool = False
    exclusive: bool = False

    @property
    def only_of_sweeps(self) -> bool:
        return len(self.of_sweeps) == len(self.outputs)
