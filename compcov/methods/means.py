"""The methods that compare means on all the variables together."""

from collections.abc import Iterable
from dataclasses import replace

from compcov.methods import references
from compcov.methods.method import Method
from compcov.names import listing

# The values of `Resampled.method`

PERMUTATION = "permutation"
BOOTSTRAP_WITHIN_GROUPS = "bootstrap within groups"
NORMAL_SIMULATION = "normal simulation"
WILD_BOOTSTRAP = "wild bootstrap"


def permutation_of_levels(term: str) -> str:
    return f"permutation of the levels of {term}"


# The values of `method` in a Welch-type result, effect or pair

KRISHNAMOORTHY_YU = "Krishnamoorthy-Yu"
JOHANSEN = "Johansen"
MATS = "MATS"
BY_VARIABLE = "Bonferroni"
POOLED = "pooled"

# The `kind` of Roy's F, where it is not exact
UPPER_BOUND = "upper bound"

# With one covariance matrix

MANOVA = Method(
    "Means were compared",
    "multivariate analysis of variance, judged by Wilks's lambda with Rao's F (Palm 2000)",
    (references.PALM,),
)
PERMUTED_MANOVA = Method(
    "Means were compared",
    "multivariate analysis of variance (Palm 2000), judged by permutation of Pillai's trace",
    (references.PALM,),
)
LEAST_SQUARES = Method("The linear model's parameters were estimated", "least squares")
PROFILE_ANALYSIS = Method(
    "Repeated measures were compared",
    "multivariate profile analysis, with orthogonal polynomial trends",
)
CONTRAST = Method(
    "Simultaneous confidence intervals of the contrast were found",
    "Student's t at Bonferroni's level",
)
MAHALANOBIS = Method(
    "The distances between the means were measured",
    "Mahalanobis's D² on the pooled matrix (Palm 2000)",
    (references.PALM,),
)

# With a matrix for each group

_UNEQUAL = "Means were compared without assuming equal matrices,"
_MATS = "MATS, the modified ANOVA-type statistic (Friedrich and Pauly 2018)"
_JOINT_TESTS = {
    KRISHNAMOORTHY_YU: Method(
        _UNEQUAL, "the test of Krishnamoorthy and Yu (2004)", (references.KRISHNAMOORTHY,)
    ),
    JOHANSEN: Method(_UNEQUAL, "the test of Johansen (1980)", (references.JOHANSEN,)),
    MATS: Method(_UNEQUAL, _MATS, (references.FRIEDRICH,)),
}
_PAIR_TESTS = {
    KRISHNAMOORTHY_YU: replace(
        _JOINT_TESTS[KRISHNAMOORTHY_YU],
        purpose="Pairs of means were compared without assuming equal matrices,",
    ),
    BY_VARIABLE: Method(
        "Pairs with a singular matrix were compared",
        "each variable's Welch test, with Bonferroni's rule over the variables",
    ),
    POOLED: Method(
        "Pairs without variances of their own were compared", "Hotelling's T² on the pooled matrix"
    ),
}

WELCH_BY_VARIABLE = Method(
    "Each variable alone was tested",
    "Welch's (1951) F, with Holm's rule over the variables",
    (references.WELCH,),
)
WELCH_INTERVALS = Method(
    "Simultaneous confidence intervals of the differences were found",
    "Welch's t at Bonferroni's level",
)
VARIANCE_FLOOR = Method(
    "In MATS, small groups were allowed for",
    "a variance floor: a variance below the pooled one was raised to it",
)


def joint_test(test: str, scheme: str | None) -> Method:
    """`test` is KRISHNAMOORTHY_YU, JOHANSEN or MATS, and `scheme` how it was resampled, if so."""
    method = _JOINT_TESTS[test]
    return replace(method, name=f"{method.name}, with p from {scheme}") if scheme else method


def joint_test_of(effects: Iterable[str], test: str, scheme: str | None) -> Method:
    """For the effects of a model whose test is not that of the first effect."""
    return replace(
        joint_test(test, scheme), purpose=f"For {listing(effects)}, that was done instead"
    )


def mats_as_well(scheme: str) -> Method:
    return replace(joint_test(MATS, scheme), purpose="The means were also compared")


def pair_tests(used: Iterable[str]) -> list[Method]:
    """From the `method` of each pair."""
    names = set(used)
    return [method for name, method in _PAIR_TESTS.items() if name in names]


# By permutation

PERMANOVA_PAIRS = Method("Pairs of groups were compared", "the same test on their own rows")


def permanova(schemes: Iterable[str]) -> Method:
    """`schemes` has each effect's `Resampled.method`, and is empty if nothing was permuted."""
    name = "permutational analysis of variance on Euclidean distances (Anderson 2001)"
    return Method("Means were compared", name + p_from(schemes), (references.ANDERSON_PERMANOVA,))


def p_from(schemes: Iterable[str]) -> str:
    """The end of a permutation test's name, which says what was permuted."""
    residuals = "permutation of the residuals of the model without each effect"
    named = [residuals if scheme == PERMUTATION else scheme for scheme in dict.fromkeys(schemes)]
    return f", with p from {listing(named)}" if named else ""
