"""The methods of mixed models."""

from collections.abc import Iterable

from compcov.methods import references
from compcov.methods.method import Method
from compcov.names import listing

SEPARATE, POOLED, ONE_COVARIANCE, INTERCEPTS = "separate", "pooled", "one covariance", "intercepts"
PROPORTIONAL = "proportional"
PERMUTATION = "permutation"
_EACH = "Each outcome was analysed"
_MATRICES = {
    SEPARATE: "an unstructured covariance matrix for each group",
    PROPORTIONAL: "unstructured covariance matrices that are proportional between the groups",
    POOLED: "one unstructured covariance matrix",
    ONE_COVARIANCE: "a variance for each occasion and one common covariance",
}

KENWARD_ROGER = Method(
    "Standard errors and degrees of freedom were obtained",
    "Kenward and Roger's (1997) method",
    (references.KENWARD,),
)
MISSING_AT_RANDOM = Method(
    "Missing values were assumed to be missing at random, and were allowed for",
    "the likelihood, without imputation",
)
COURSES = Method(
    "The groups' courses were compared", "the F test of the group by visit interaction"
)
TUKEY_KRAMER = Method("Pairs of groups were compared", "the Tukey-Kramer method")


def visits(structure: str, *, adjusted: bool, paired: bool) -> Method:
    name = f"a mixed model for repeated measures (REML), with {_MATRICES[structure]}"
    if paired:
        name += " within each treatment and another between a subject's treatments"
    if adjusted:
        name += ", and the baseline as a covariate at each later visit"
    return Method(_EACH, name)


def intercepts(terms: Iterable[str]) -> Method:
    name = f"a linear mixed model (REML), with a random intercept for each {listing(terms)}"
    return Method(_EACH, name)


def equal_matrices(*, resampled: bool) -> Method:
    name = "a permutation test of the score statistic" if resampled else "the REML likelihood ratio"
    return Method("The groups' covariance matrices over the occasions were compared", name)
