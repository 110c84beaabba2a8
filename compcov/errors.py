"""Errors that a user can mend. Each message says what is wrong, where, and what to do."""

from collections.abc import Sequence


class CompcovError(ValueError):
    """Base class of every error caused by the data or by a request."""


class AmbiguousError(CompcovError):
    """A file can be read in several ways: `option` must be set to one of `choices`."""

    def __init__(self, problem: str, option: str, choices: Sequence[str]) -> None:
        offered = " or ".join(f"--{option} {_quoted(choice)}" for choice in choices[:8])
        super().__init__(f"{problem} Say which with {offered}.")
        self.problem = problem
        self.option = option
        self.choices = tuple(choices)


class DegenerateError(CompcovError):
    """The data cannot support an analysis until `variable` or `group` is left out."""

    def __init__(
        self, message: str, *, variable: str | None = None, group: str | None = None
    ) -> None:
        super().__init__(message)
        self.variable = variable
        self.group = group


def _quoted(word: str) -> str:
    return word if word.replace("-", "").replace("_", "").isalnum() else f'"{word}"'
