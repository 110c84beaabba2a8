"""The methods that the guide adds to those of the analyses that it runs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from compcov.methods import references
from compcov.methods.method import Method
from compcov.names import listing

TWO_LOOKS = Method(
    "The joint test's p-value was combined with the clearest single measure's adjusted one",
    "the rule of Simes (1986)",
    (references.SIMES,),
)
SPREADS_ALONE = Method(
    "Too few rows were complete for matrices, so each variable's spread was compared",
    "Levene's test",
)


def three_looks(drawn: Sequence[str]) -> Method:
    """`drawn` are the looks that were resampled: none, if one measure made the answer plain."""
    purpose = "The measures were compared together"
    if not drawn:
        return Method(purpose, "their smallest p-value, with a conservative Bonferroni correction")
    if len(drawn) == 1:
        return Method(purpose, "a wild bootstrap of the squared distances between the mean shapes")
    shrunk = "a Wald statistic with shrunken correlations, " * ("pattern" in drawn)
    return Method(
        purpose,
        f"one wild bootstrap of {shrunk}the MATS of Friedrich and Pauly (2018) and the largest "
        "single Welch statistic, whose smallest p-value was referred to its own resampled "
        "distribution",
        (references.FRIEDRICH,),
    )


def factorial(factors: Iterable[str], test: Method | None) -> Method:
    """`test` is the joint one, or None where the mixed model gave the terms."""
    purpose = f"The factors {listing(factors)} and their interaction were tested"
    return replace(test, purpose=purpose) if test else Method(purpose, "the mixed model")
