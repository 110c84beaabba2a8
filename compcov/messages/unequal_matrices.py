"""On the tests of means that let the covariance matrices differ: WELCH, MATS and pairs."""

from collections.abc import Iterable, Sequence

from compcov import ways
from compcov.errors import CompcovError, DegenerateError
from compcov.names import count, listing
from compcov.notes import Note, Remedy

# The model


def nested_term(term: str, factor: str) -> CompcovError:
    return CompcovError(
        f"{term} is nested, and Welch's test takes crossed factors only.",
        Remedy("If its levels are plots, analyse their means", ways.step("subject", factor)),
    )


def one_level(factor: str) -> CompcovError:
    return CompcovError(f"{factor} takes one level only. Take it out of the model.")


def empty_cell(factors: Sequence[str], levels: Sequence[str]) -> CompcovError:
    cell = ", ".join(map(" = ".join, zip(factors, levels, strict=True)))
    return CompcovError(
        f"The cell {cell} is empty, and Welch's test needs every cell of the model.",
        Remedy("Leave out a level, or compare the cells as one factor"),
    )


# WELCH


def should_resample(reason: str) -> Note:
    return Note("assumption", reason, Remedy("Resample", ways.RESAMPLES))


def mats_instead(refusal: Note) -> Note:
    """`refusal` says why the groups' matrices will not do."""
    return Note(
        "fit",
        f"{refusal.fact} So the test is MATS, resampled, which needs no matrices. It takes every "
        "value that a variable has, and ignores correlations.",
        *([ways.TRUE_RANK] if ways.TRUE_RANK in refusal.remedies else []),
        ways.USE_COMPARE,
    )


def bootstrap_is_liberal(small_groups: Iterable[str]) -> Note:
    fact = (
        f"With so few rows in {listing(small_groups, 4)}, even the resampled p-value can be far "
        "too small."
    )
    remedy = Remedy("The guide's test holds", ways.analysis("GUIDE", "guide"))
    return Note("assumption", fact, remedy)


def bootstrap_is_conservative(group: str, rows: int, variables: int) -> Note:
    fact = (
        f"With {rows} rows in {group} for {variables} variables, the resampled p-value errs on the "
        "large side, and can miss a real difference."
    )
    return Note("assumption", fact, Remedy("Fewer variables help", ways.VARIABLES))


# MATS

# Why a variable is left out.
TOO_FEW_VALUES = "too few values in a group"
NO_VARIATION = "no variation within groups"


def left_out(variables: Iterable[str], reason: str) -> Note:
    return Note("fit", f"Left out, with {reason}: {listing(variables)}.")


def no_variance_of_its_own(group: str) -> DegenerateError:
    return DegenerateError(
        f"Group '{group}' has too few values for a variance of its own.",
        Remedy("Means can still be compared", ways.analysis("PERMANOVA", "permanova")),
        Remedy("As a last resort, leave the group out", ways.LEAVE_OUT_GROUP),
        group=group,
    )


def all_constant() -> DegenerateError:
    return DegenerateError("Every variable is constant within the groups. Choose others.")


def mats_is_rough(group: str, rows: int) -> Note:
    fact = f"With {count(rows, 'row')} in {group}, the p-value of MATS is rough."
    return Note("assumption", fact)


# Pairs


def pairs_pooled(pairs: Iterable[tuple[str, str]]) -> Note:
    fact = (
        f"Equal matrices are assumed for {listing(map(' vs '.join, pairs), 4)}, for want of "
        "variation within those groups."
    )
    return Note("assumption", fact)


PAIRS_MAY_BE_SKEWED = Note(
    "assumption",
    "A small group beside a much larger one can be skewed without showing it. The pair's test then "
    "rejects up to three times too often, so a narrowly significant pair is weak evidence.",
)


def pairs_skewed(groups: Iterable[str]) -> Note:
    fact = f"The data are skewed in {listing(groups, 4)}, so p-values can be too small."
    remedy = Remedy("Welch's test of two groups resamples", ways.analysis("WELCH", "welch"))
    return Note("assumption", fact, remedy)
