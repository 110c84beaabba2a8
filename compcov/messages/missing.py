"""The notes and refusals of the estimates and tests that use every observed value.

A `group` of None stands for a fit to all the groups together.
"""

from collections.abc import Iterable, Sequence

from compcov import ways
from compcov.errors import DegenerateError
from compcov.names import count, listing
from compcov.notes import Note, Remedy

# Words that complete the caution on a close call.
LITTLES_TEST = "Little's test"
SKEWED_OR_HEAVY_TAILED = "the data are skewed or have heavy tails"

_MOST_VARIABLES = 6  # that a message names
_LEAVE_ONE_OUT = Remedy("Leave one of them out", ways.VARIABLES)
_CHOOSE_OTHERS = Remedy("Choose other variables", ways.VARIABLES)


def not_fitted(reason: Note) -> Note:
    """The refusal of one fit, as a caution on a result that goes on without it."""
    return reason.prefixed("", "fit")


def components_need_complete_rows() -> Note:
    fact = "Principal components exist for the complete rows only, so the others are not used."
    remedy = Remedy("To use every value, choose variables instead", ways.VARIABLES)
    return Note("gaps", fact, remedy)


def penalized_likelihood(groups: Sequence[str]) -> Note:
    fact = (
        f"Too few rows are complete in {listing(groups, 4)} for a matrix of their own. To "
        "test matrices, each group's was drawn a little towards the common one, so only a "
        "resampled p-value holds."
    )
    return Note("fit", fact)


def not_resampled() -> Note:
    fact = "Chi-square needs large normal groups, and for the means, equal matrices."
    return Note("assumption", fact, Remedy("Resampling does not", ways.RESAMPLES))


def groups_confounded_with(covariates: Iterable[str]) -> DegenerateError:
    return DegenerateError(
        f"The groups cannot be told apart from {listing(covariates)}.",
        Remedy("Allow for other covariates", ways.step("covariates")),
    )


def never_observed(variables: Sequence[str], group: str | None) -> DegenerateError:
    return DegenerateError(
        f"There is no value of {listing(variables, _MOST_VARIABLES)}{_in(group)}.", _CHOOSE_OTHERS
    )


def too_few_rows(p: int, needed: int, n: int, group: str | None) -> DegenerateError:
    return DegenerateError(
        f"A matrix of {count(p, 'variable')} needs {needed} rows{_in(group)}, and has {n}.",
        ways.USE_COMPARE,
        ways.FEWER_VARIABLES,
    )


def never_observed_together(pairs: Iterable[tuple[str, str]], group: str | None) -> DegenerateError:
    named = listing((f"{first} with {second}" for first, second in pairs), 4)
    return DegenerateError(
        f"Never observed together{_in(group)}, so that their covariance is unknown: {named}.",
        _LEAVE_ONE_OUT,
    )


def no_variation(variables: Sequence[str], group: str | None) -> DegenerateError:
    where = _in(group) or " within the groups"
    return DegenerateError(
        f"There is no variation in {listing(variables, _MOST_VARIABLES)}{where}.", _CHOOSE_OTHERS
    )


def singular_fit(variables: Sequence[str], group: str | None) -> DegenerateError:
    return DegenerateError(
        f"The EM fit does not converge{_in(group)}: {listing(variables, _MOST_VARIABLES)} are "
        "tied by an exact sum, or too few rows have them all.",
        _LEAVE_ONE_OUT,
    )


def not_converged(steps: int, group: str | None) -> DegenerateError:
    return DegenerateError(
        f"The EM fit did not converge{_in(group)} in {steps:,} steps.",
        Remedy("Leave out the variables that lack most", ways.VARIABLES),
    )


def _in(group: str | None) -> str:
    return "" if group is None else f" in group '{group}'"
