"""Faults in arrays and matrices. A `group` of None stands for a pooled or an error matrix."""

from collections.abc import Iterable, Sequence

from compcov import ways
from compcov.errors import CompcovError, DegenerateError
from compcov.names import count, listing
from compcov.notes import Note, Remedy, Way

_READER = Way("", "", "compcov.read")  # only Python can hand over arrays that were not read


def not_an_array(what: str) -> CompcovError:
    return CompcovError(f"The {what} must be a regular array of numbers.")


def not_finite(what: str, index: Iterable[int]) -> CompcovError:
    return CompcovError(
        f"The {what} hold a missing or infinite number at index [{', '.join(map(str, index))}].",
        Remedy("Remove it, or use the reader, which drops incomplete rows", _READER),
    )


def too_large_to_square() -> CompcovError:
    return CompcovError("Some values are too large to square. Use a larger unit.")


def wrong_number_of_labels(rows: int, labels: int) -> CompcovError:
    return CompcovError(f"There are {rows} rows but {labels} labels. Give one for each row.")


def missing_labels() -> CompcovError:
    return CompcovError(
        "Some labels are missing.", Remedy("Remove those rows, or use the reader", _READER)
    )


def wrong_number_of_names(names: Sequence[str], needed: int) -> CompcovError:
    return CompcovError(
        f"{count(len(names), 'name')} for {needed}: {listing(names)}. Give {needed}."
    )


def repeated_name(name: str) -> CompcovError:
    return CompcovError(f"The name '{name}' is used twice. Give each its own name.")


def negative_variance(group: str, variable: str, variance: float) -> CompcovError:
    return CompcovError(
        f"In group '{group}', the variance of '{variable}' is negative ({variance:g}). "
        "Correct that entry."
    )


def not_symmetric(group: str, row: str, column: str, entry: float, mirror: float) -> CompcovError:
    return CompcovError(
        f"The matrix of group '{group}' is not symmetric: row '{row}', column '{column}' is "
        f"{entry:.10g}, but row '{column}', column '{row}' is {mirror:.10g}. Correct one of them."
    )


def correlation_beyond_one(group: str, row: str, column: str, entry: float) -> CompcovError:
    return CompcovError(
        f"In group '{group}', the entry for '{row}' and '{column}' ({entry:g}) implies a "
        "correlation beyond 1, so the matrix is not positive definite. Correct it, or one of the "
        "two variances."
    )


def not_positive_definite(group: str) -> CompcovError:
    return CompcovError(
        f"The matrix of group '{group}' is not positive definite: no data can have these "
        "covariances together. Look for a mistyped entry or a wrong sign."
    )


def group_too_small(group: str, size: int, needed: int, purpose: str) -> DegenerateError:
    return DegenerateError(
        f"Group '{group}' has {count(size, 'row')}, but {purpose} needs at least {needed}. "
        "Leave the group out, or add rows.",
        group=group,
    )


def constant_variable(variable: str, group: str | None) -> DegenerateError:
    culprit = "that variable, or that group" if group else "that variable"
    return DegenerateError(
        f"'{variable}' is constant {_within(group)}. Leave out {culprit}.",
        variable=variable,
        group=group,
    )


def singular(variable: str, others: Sequence[str], group: str | None) -> DegenerateError:
    return DegenerateError(
        f"'{variable}' is a sum or other linear combination of {_quoted(others)} "
        f"{_within(group)}, so the matrix is singular.",
        *(ways.without_matrices(None) if group else [ways.TRUE_RANK]),
        Remedy("Or leave out one of these variables", ways.VARIABLES),
        variable=variable,
        components=None if group else "rank",
    )


def nearly_singular(variable: str, others: Sequence[str], group: str | None) -> Note:
    fact = (
        f"'{variable}' is almost a combination of {_quoted(others)} {_within(group)}: "
        "leave one out."
    )
    return Note("fit", fact, column=variable)


def _quoted(names: Sequence[str]) -> str:
    return listing(f"'{name}'" for name in names)


def _within(group: str | None) -> str:
    return "within the groups" if group is None else f"in group '{group}'"
