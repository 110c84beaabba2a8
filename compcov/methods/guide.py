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
SHARED_LEVEL = Method(
    "The level was shared between the outcomes with visits and those measured once",
    "Bonferroni's method, in proportion to their numbers",
)
SPREADS_ALONE = Method(
    "The groups were too small to compare their matrices, so each variable's spread was compared",
    "Levene's test",
)


def three_looks(drawn: Sequence[str], scheme: str) -> Method:
    """`drawn` are the looks that were resampled: none, if one measure made the answer plain."""
    purpose = "The measures were compared together"
    if not drawn:
        return Method(purpose, "their smallest p-value, with a conservative Bonferroni correction")
    if len(drawn) == 1:
        return Method(purpose, "a wild bootstrap of the squared distances between the mean shapes")
    shrunk = "a Wald statistic with shrunken correlations, " * ("pattern" in drawn)
    return Method(
        purpose,
        f"one {scheme}, for {shrunk}the MATS of Friedrich and Pauly (2018) and the largest "
        "single Welch statistic, whose smallest p-value was referred to its own resampled "
        "distribution",
        (references.FRIEDRICH,),
    )


def factorial(factors: Iterable[str], *, ranks: bool) -> Method:
    """With `ranks`, some outcome is a score."""
    purpose = f"The factors {listing(factors)} and their interaction were tested on each outcome"
    name = "an analysis of variance (type 3 Wald tests, in that outcome's model)"
    if not ranks:
        return Method(purpose, name)
    name += ", and for a score on its ranks (Akritas, Arnold and Brunner 1997)"
    return Method(purpose, name, (references.AKRITAS,))


def jointly(test: Method, *, also: bool) -> Method:
    """The `test` of the factors on all the outcomes, which may `also` have had one each."""
    if not also:
        return replace(test, purpose="The factors and their interaction were tested")
    return Method(
        "They were also tested on all the outcomes together",
        f"{test.name}, which was joined to the clearest outcome by the rule of Simes (1986)",
        (*test.references, references.SIMES),
    )
