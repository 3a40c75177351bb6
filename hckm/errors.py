"""The errors that a caller may want to tell apart from other bad input."""

from typing import Self

__all__ = ["InfeasibleInstance", "NoSolutionFound", "TooLarge", "Unavailable", "Unsupported"]

_WORDS = {name: name for name in ("size_min", "size_max", "n_clusters", "points", "time_limit")}


class _LimitsError(ValueError):
    """Carries its numbers, so that each front end can word it."""

    facts: dict[str, float]
    _template = ""
    _opening = ""

    @classmethod
    def because(cls, template: str, **facts: float) -> Self:
        """``template`` has a field for each fact, and for each word that a front end may choose."""
        error = cls()
        error._template, error.facts = cls._opening + template, facts
        error.args = (error.worded(),)
        return error

    def worded(self, **words: str) -> str:
        """The message in a front end's words for size_min, size_max, n_clusters, points and time_limit."""
        if not self._template:
            return str(self)
        facts = {name: f"{v:.15g}" if isinstance(v, float) else v for name, v in self.facts.items()}
        return self._template.format_map(_WORDS | words | facts)


class InfeasibleInstance(_LimitsError):
    """It is proved that no partition into ``n_clusters`` non-empty clusters meets the size limits.

    Attributes:
        facts: The numbers that the message quotes, by name.
    """

    _opening = "Infeasible instance: "


class NoSolutionFound(_LimitsError):
    """No way to fit the demands into the limits was found, but none was ruled out either.

    Attributes:
        facts: The numbers that the message quotes, by name.
    """

    _opening = "No solution found: "


class TooLarge(ValueError):
    """The work was refused before it began, because it cannot finish or cannot fit in memory."""


class Unavailable(Exception):
    """A method cannot run here, or not on this instance. A sweep and a contract check skip it."""


class Unsupported(Unavailable, ValueError):
    """A subroutine or a refinement says, by its ``supports``, that it does not take such an instance."""
