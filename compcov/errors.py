"""Errors that a user can mend. Each message says what is wrong, where, and what to do."""

from collections.abc import Sequence
from typing import Any, Literal

from compcov.notes import FrontEnd, Note, Remedy, Way, flag, keyword, worded

_MOST_CHOICES = 8  # more would not fit a line


class CompcovError(ValueError):
    """Base class of every error caused by the data or by a request.

    `note` holds the problem and its remedies. `causes` are notes on the data that explain it.
    """

    def __init__(self, problem: object = "", *remedies: Remedy) -> None:
        self.note = problem if isinstance(problem, Note) else Note("error", str(problem), *remedies)
        self.causes: tuple[Note, ...] = ()
        super().__init__(str(self.note))

    def worded(self, front_end: FrontEnd) -> str:
        return " ".join(worded(note, front_end) for note in (self.note, *self.causes))

    def __str__(self) -> str:
        return self.worded(FrontEnd.PYTHON)

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle would call the subclass with `args`, which are not its constructor's.
        return _blank, (type(self), self.args), vars(self)


def _blank(kind: type[CompcovError], arguments: tuple[Any, ...]) -> CompcovError:
    return kind.__new__(kind, *arguments)


class AmbiguousError(CompcovError):
    """A file can be read in several ways: `option` must be set to one of `choices`."""

    def __init__(self, problem: str, option: str, choices: Sequence[str]) -> None:
        offered = choices[:_MOST_CHOICES]
        flags = " or ".join(flag(option, choice) for choice in offered)
        values = [int(choice) if option == "header" else choice for choice in offered]
        keywords = " or ".join(keyword(option, value) for value in values)
        super().__init__(problem, Remedy("Say which", Way(flags, flags, keywords)))
        self.problem = problem
        self.option = option
        self.choices = tuple(choices)


class DegenerateError(CompcovError):
    """The data cannot support an analysis until `variable` or `group` is left out.

    `components` is how many principal components they could support: "rank" if all but exact sums.
    """

    def __init__(
        self,
        problem: str,
        *remedies: Remedy,
        variable: str | None = None,
        group: str | None = None,
        components: int | Literal["rank"] | None = None,
    ) -> None:
        super().__init__(problem, *remedies)
        self.variable = variable
        self.group = group
        self.components = components
