"""The methods that the guide adds to those of the analyses that it runs."""

from collections.abc import Iterable

from compcov.methods import references
from compcov.methods.method import Method

TWO_LOOKS = Method(
    "The joint test's p-value was combined with the clearest single measure's adjusted one",
    "the rule of Simes (1986)",
    (references.SIMES,),
)
SPREADS_ALONE = Method(
    "Too few rows were complete for matrices, so each variable's spread was compared",
    "Levene's test",
)


def factorial(factors: Iterable[str]) -> Method:
    return Method(f"The model {' * '.join(factors)} was tested", "the same joint test")
