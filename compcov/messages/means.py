"""On the tests of means that assume one covariance matrix: MANOVA, estimates and profiles."""

from collections.abc import Sequence

from compcov import ways
from compcov.errors import CompcovError
from compcov.names import listing
from compcov.notes import Note, Remedy, Way

_NO_RESAMPLES = Way("leave out --resamples", "--resamples 0 after the code", "resamples=0")

# The assumption of equal matrices

BOX_REJECTS = Note(
    "assumption",
    "This assumes equal covariance matrices, which Box's test rejects.",
    ways.USE_WELCH,
)


def equal_matrices_unconfirmed(smallest: int, largest: int, *, welch_can_run: bool) -> Note:
    fact = (
        f"With groups of {smallest:,} to {largest:,} rows, this relies on equal covariance "
        "matrices, and the smallest group is too small to confirm them."
    )
    return Note("assumption", fact, *([ways.USE_WELCH] if welch_can_run else []))


# MANOVA and estimates


def error_term_not_tested(term: str) -> Note:
    return Note("fit", f"{term} is not tested: the residual is too small to serve as error.")


def permutations_need_one_factor() -> CompcovError:
    return CompcovError(
        "Permutations need a model of one factor.",
        Remedy("Do without them", _NO_RESAMPLES),
        Remedy("Or compare the groups as one factor"),
    )


def contrast_on_covariate(covariate: str) -> CompcovError:
    return CompcovError(f"'{covariate}' is a covariate. A contrast compares a factor's levels.")


def wrong_number_of_weights(weights: int, term: str, levels: Sequence[str]) -> CompcovError:
    return CompcovError(
        f"The contrast has {weights} weights, but {term} has {len(levels)} levels "
        f"({listing(levels)}). Give one weight for each, in that order."
    )


def unusable_weights(term: str) -> CompcovError:
    return CompcovError(f"The contrast on {term} needs finite weights, not all zero.")


def weights_do_not_sum_to_zero(term: str, total: float) -> CompcovError:
    return CompcovError(
        f"The weights of the contrast on {term} sum to {total:g}, but must sum to zero, as "
        "2,-1,-1 does."
    )


def no_residual_df() -> CompcovError:
    return CompcovError(
        "The model leaves no residual degrees of freedom, so nothing has a standard error. "
        "Take out its highest interaction."
    )


# Profiles

EQUAL_STEPS = Note(
    "assumption",
    "The variables are taken as one measure at equal steps, in their present order.",
    Remedy("If the steps differ, give the times", ways.option("times")),
)
NOT_PARALLEL = Note(
    "assumption", "The profiles are not parallel: level and flatness describe averages only."
)


def profile_of_several_measures(measures: Sequence[str]) -> CompcovError:
    return CompcovError(
        f"A profile is one measure, and there are {listing(measures)}.",
        Remedy("Choose one", ways.VARIABLES),
        ways.USE_CHANGE,
    )


def looks_like_several_measures(measures: Sequence[str]) -> Note:
    fact = (
        f"These look like several measures ({listing(measures, 4)}), but a profile is one: "
        "these tests then mean nothing."
    )
    return Note("roles", fact, ways.USE_CHANGE, severity="doubt")


def unusable_times(variables: int) -> CompcovError:
    return CompcovError(f"Give {variables} different times, one for each variable, as in 8,10,12.")


def names_of_changes(changes: int) -> list[str]:
    """What a refusal calls the contrasts of a profile's times."""
    return [f"change {j + 1}" for j in range(changes)]
