"""The methods that use every observed value of incomplete rows."""

from dataclasses import replace

from compcov.methods import references
from compcov.methods.method import Method

# How resamples were drawn, as `Resampled.method` gives it.
PERMUTATION = "permutation"
WILD_BOOTSTRAP = "wild bootstrap"

EM = Method(
    "Means and matrices were estimated from every observed value",
    "the EM algorithm (Dempster, Laird and Rubin 1977), taking values to be missing at random",
    (references.DEMPSTER,),
)
EQUAL_MATRICES = Method("The matrices were compared", "a likelihood ratio")
EQUAL_MATRICES_PENALIZED = replace(EQUAL_MATRICES, name="a penalized likelihood ratio")
EQUAL_MEANS = Method("The means were compared", "a likelihood ratio")


def little(*, common_matrix: bool) -> Method:
    """With `common_matrix`, some group had no matrix of its own."""
    name = "Little's (1988) test within the groups"
    if common_matrix:
        name += ", on the common matrix where a group had none of its own"
    return Method(
        "Whether values are missing completely at random was examined", name, (references.LITTLE,)
    )


def resampled(test: Method, scheme: str, resamples: int, seed: int) -> Method:
    """The same `test`, with its p-value from resamples."""
    drawn = f"resampled by {scheme} ({resamples:,} draws, seed {seed})"
    return replace(test, name=f"{test.name}, {drawn}")
