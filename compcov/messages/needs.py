"""The refusals of an analysis whose groups or options fall short of what it needs."""

from collections.abc import Sequence

from compcov import ways
from compcov.errors import CompcovError, DegenerateError
from compcov.names import count, listing
from compcov.notes import Remedy

ADJUSTMENT = "adjustment"  # the option, as `no_such_choice` names it


def one_group(name: str) -> CompcovError:
    return CompcovError(
        _only_one_group(name), Remedy("Name a column that tells the groups apart", ways.GROUPS)
    )


def one_group_left_by_gaps(name: str, losses: Sequence[str]) -> CompcovError:
    """`losses` are the sentences that say which rows were dropped for their gaps."""
    return CompcovError(
        " ".join([_only_one_group(name), *losses]),
        Remedy("Leave out the variables that a group lacks, or check the groups", ways.VARIABLES),
    )


def _only_one_group(name: str) -> str:
    return f"There is only one group ('{name}'), and a comparison needs two."


def one_variable(variables: Sequence[str]) -> CompcovError:
    return CompcovError(
        f"This needs at least two variables, and there is only {listing(variables)}. Choose more."
    )


def no_means() -> CompcovError:
    return CompcovError("This needs the groups' means. Add a MEAN row for each group.")


def means_of_correlations() -> CompcovError:
    return CompcovError(
        "Means cannot be compared on correlations.",
        Remedy("Switch back to covariances", ways.COVARIANCES),
    )


def no_rows() -> CompcovError:
    return CompcovError(
        "This needs the individuals, and only matrices are known. Read a file of rows."
    )


def no_occasions() -> CompcovError:
    return CompcovError(
        "This needs the same subjects on two or more occasions.",
        Remedy("With a row for each, name their columns", ways.LONG_FILE),
        Remedy("With a column for each, give the words in their names", ways.WIDE_FILE),
    )


def group_too_small_for_matrix(
    group: str, size: int, needed: int, p: int, covariates: Sequence[str]
) -> str:
    purpose = f"a matrix of {count(p, 'variable')}"
    if covariates:
        purpose += f", allowing for {listing(covariates)},"
    return f"Group '{group}' has {count(size, 'row')}, but {purpose} needs at least {needed}."


def too_few_for_pooled_matrix(p: int, k: int, needed: int, n: int) -> str:
    return f"{p} variables in {k} groups need at least {needed} rows, and there are {n}."


def too_few_rows(
    fact: str,
    *,
    group: str | None,
    dropped_rows: int,
    components: int,
    can_test_wide: bool,
    can_drop_variables: bool,
) -> DegenerateError:
    """`fact`, with the remedies in order from the one that loses least.

    `components` is the number of principal components that the rows could support, or 0.
    """
    remedies = []
    if dropped_rows:
        fact += f" {count(dropped_rows, 'row')} with gaps had to be dropped."
        remedies.append(ways.USE_GAPS)
    if can_test_wide:
        remedies += ways.without_matrices(components)
    elif components:
        remedies += [ways.USE_COMPARE, ways.without_matrices(components)[-1]]
    if can_drop_variables:
        remedies.append(ways.FEWER_VARIABLES)
    if group:
        leave = "As a last resort, leave" if remedies else "Leave"
        remedies.append(Remedy(f"{leave} the group out", ways.LEAVE_OUT_GROUP))
    return DegenerateError(
        fact, *(remedies or [Remedy("Add rows")]), group=group, components=components or None
    )


def no_such_choice(what: str, value: object, allowed: Sequence[object]) -> CompcovError:
    return CompcovError(f"There is no {what} '{value}'. Choose from {listing(allowed)}.")


def impossible_level(what: str, value: float) -> CompcovError:
    return CompcovError(f"{what} is {value}, but must lie between 0 and 1, as 0.05 does.")


def impossible_plane(available: int) -> CompcovError:
    return CompcovError(f"A plane needs two different axes from 1 to {available}, as in 1,2.")
