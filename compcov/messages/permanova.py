"""On permutational analysis of variance."""

from collections.abc import Iterable

from compcov import ways
from compcov.errors import CompcovError
from compcov.names import count, listing
from compcov.notes import Note, Remedy, Way

NO_PAIRS_WITH_ERROR_TERM = Note(
    "fit", "Pairs of groups are not tested in a model with an error term."
)

_USE_MATS = Remedy(
    "The MATS of Welch's test allows for unequal spread",
    Way(
        "compcov welch --resamples 999",
        "WELCH --resamples 999",
        "compcov.welch with resamples=999",
    ),
)


def no_residual(effects: Iterable[str]) -> Note:
    return Note("fit", f"Not tested, for want of a residual: {listing(effects)}.")


def error_has_no_variation(effect: str, error: str) -> CompcovError:
    return CompcovError(
        f"The error of {effect} ({error}) has no variation to test it against. Choose a simpler "
        "model, other variables or more rows."
    )


def untestable_pairs(pairs: int) -> Note:
    fact = (
        f"No test for {count(pairs, 'pair')} of groups: too few rows, no variation, or a covariate "
        "that tells the two apart."
    )
    return Note("fit", fact)


def pairs_are_slow(pairs: int) -> Note:
    remedy = Remedy("To test them takes a while", ways.option("pairs", True))
    return Note("fit", f"The {pairs:,} pairs of groups were not tested.", remedy)


def unequal_spread(smallest: int, largest: int, *, smaller_vary_more: bool) -> Note:
    vary, too = ("more", "small") if smaller_vary_more else ("less", "large")
    fact = (
        f"The groups differ in size ({smallest:,} to {largest:,} rows) and in spread, which "
        f"misleads this test. The smaller ones vary {vary}, so p-values can be too {too}."
    )
    return Note("assumption", fact, _USE_MATS)
