"""The methods that compare covariance matrices."""

from compcov.methods import references
from compcov.methods.method import Method
from compcov.names import count

_FLURY = (references.FLURY,)

# The values of `Resampled.method`

PERMUTATION = "permutation"
RANDOM_SIGNS = "random signs"
BOOTSTRAP = "bootstrap"
NORMAL_DRAWS = "normal draws"


def with_bootstrap(scheme: str) -> str:
    return f"{scheme} and {BOOTSTRAP}"


# The values of a result's `search`

ALL_SUBSETS = "all subsets"
GREEDY = "greedy with swaps"

# Where a p-value came from. `test` is a model's code, or one of the next four.

HIERARCHY_TESTS = "the models of the hierarchy"
CORRELATION_TESTS = "the tests of correlations"
RANK_TEST = "the rank test"
WIDE_TEST = "Li and Chen's test"

MATCHED_MOMENTS = "a scaled chi-square with the statistic's mean and variance in normal data"
EXACT_STATISTIC = "the statistic of exact maximum likelihood"
EXACT_WITH_MATCHED_MOMENTS = f"{EXACT_STATISTIC}, referred to {MATCHED_MOMENTS}"
SIMULATION = "simulation of normal samples, with a fixed seed"
CORRECTIONS = (MATCHED_MOMENTS, EXACT_STATISTIC, EXACT_WITH_MATCHED_MOMENTS, SIMULATION)


_HYPOTHESES = {
    "E": "equality",
    "P": "proportionality",
    "DST": "common principal components",
    "DSP": "partly common components",
    "ESP_F": "a common subspace",
    "ESP_S": "a common leading subspace",
}


def _in_words(test: str) -> str:
    """A paper names the hypothesis, and not its code, such as DSP(2)."""
    hypothesis = _HYPOTHESES.get(test.partition("(")[0])
    return f"the test of {hypothesis}" if hypothesis else test


def _null_distribution(test: str, name: str) -> Method:
    return Method(f"The null distribution for {_in_words(test)} was approximated", name)


def chi_square(test: str) -> Method:
    return _null_distribution(test, "chi-square")


def normal(test: str) -> Method:
    return _null_distribution(test, "the standard normal")


def resampled(test: str, scheme: str, *, studentised: bool = False) -> Method:
    divided = ", with the statistic divided by the groups' kurtosis" if studentised else ""
    return _null_distribution(test, f"{scheme}{divided}")


def corrected(test: str, correction: str) -> Method:
    """The method of a corrected p-value. `correction` is one of `CORRECTIONS`."""
    return Method(
        f"Where chi-square was too rough for {_in_words(test)}, the p-value was found", correction
    )


# The covariance models. `standardized` says that they were fitted to correlation matrices.


def _matrices(standardized: bool) -> str:
    return "correlation matrices" if standardized else "covariance matrices"


def equality(standardized: bool) -> Method:
    return Method(
        f"Equality of the {_matrices(standardized)} was tested",
        "the likelihood ratio, with Box's (1949) correction",
        (references.BOX,),
    )


def proportionality(standardized: bool) -> Method:
    purpose = f"Proportionality of the {_matrices(standardized)} was tested"
    return Method(purpose, "the likelihood ratio (Flury 1988)", _FLURY)


def common_components(standardized: bool, starts: int) -> Method:
    return Method(
        f"Common principal components (Flury 1988) of the {_matrices(standardized)} were fitted",
        f"maximum likelihood, from {count(starts, 'start')}",
        _FLURY,
    )


def partly_common(standardized: bool, *, as_subspace: bool, exact: bool) -> Method:
    """`exact` says that maximum likelihood converged, and is shown beside Flury's procedure."""
    matrices = _matrices(standardized)
    purpose = (
        f"A common subspace of the {matrices} was tested"
        if as_subspace
        else f"Partial common principal components of the {matrices} were tested"
    )
    also = " and by exact maximum likelihood" if exact else ""
    return Method(purpose, f"Flury's (1988) approximate procedure{also}", _FLURY)


def component_search(search: str) -> Method:
    return Method("The axes most nearly common were chosen", f"a search ({search})")


def leading_subspace(standardized: bool, k: int) -> Method:
    extended = ", as extended by compcov beyond his two groups" if k > 2 else ""
    return Method(
        f"The leading principal subspaces of the {_matrices(standardized)} were compared",
        f"Schott's (1988) test{extended}",
        (references.SCHOTT,),
    )


def hierarchy(standardized: bool) -> Method:
    return Method(
        f"The {_matrices(standardized)} were placed in Flury's (1988) hierarchy (equal, "
        "proportional, common and partly common principal components)",
        "likelihood ratios" if standardized else "likelihood ratios, AIC and BIC",
        _FLURY,
    )


PARTIAL_MODELS = "The models with partly common components were fitted"


def partial_models(exact: bool, search: str | None) -> Method:
    """How the hierarchy fitted its DSP models."""
    name = "exact maximum likelihood" if exact else "Flury's (1988) approximate procedure"
    if search:
        name += f", on the axes most nearly common (search: {search})"
    return Method(PARTIAL_MODELS, name, _FLURY)


def in_pairs(standardized: bool, model: str) -> Method:
    purpose = f"The {_matrices(standardized)} were compared in pairs"
    return Method(purpose, f"the test of {model} on each pair of groups")


# Other comparisons

CORRELATIONS = Method(
    "Correlation matrices were compared",
    "the tests of Jennrich (1970) and of Larntz and Perlman (1988)",
    (references.JENNRICH, references.LARNTZ),
)
SINGLE_CORRELATIONS = Method("Each pair of variables was compared", "Fisher's z of its correlation")
SEN_PURI = Method(
    "Dispersion was compared",
    "the rank test of Sen and Puri (1968), allowing for skew",
    (references.SEN,),
)
MULTIVARIATE_LEVENE = Method(
    "Overall spread was compared",
    "distances to each group's spatial median (Anderson 2006)",
    (references.ANDERSON,),
)
LEVENE = Method(
    "Each variable's spread was compared",
    "Levene's test about the median (Brown and Forsythe 1974)",
    (references.BROWN,),
)
SIMILARITY = Method(
    "Differences between matrices were described",
    "relative eigenanalysis, random skewers (Cheverud 1996) and Krzanowski's (1979) comparison of "
    "subspaces",
    (references.CHEVERUD, references.KRZANOWSKI),
)
ASYMPTOTIC_ERRORS = Method(
    "Standard errors of the common axes, their variances and the proportionality constants were "
    "found",
    "Flury's (1988) large-sample formulas",
    _FLURY,
)


def bootstrap_errors(resamples: int, seed: int, *, from_rows: bool) -> Method:
    scheme = "a bootstrap of each group's rows" if from_rows else "a parametric (normal) bootstrap"
    name = f"{scheme}: {count(resamples, 'resample')}, seed {seed}"
    return Method("Standard errors were also estimated", name)


def wide_equality(k: int) -> Method:
    summed = ", summed over the pairs of groups" if k > 2 else ""
    return Method(
        "Equality of the covariance matrices was tested",
        f"Li and Chen's (2012) statistic{summed}",
        (references.LI,),
    )


SPREADS = Method(
    "The variance of each measure and of each principal axis was also compared",
    "Brown and Forsythe's (1974) test, checked against one that allows for kurtosis, with "
    "Bonferroni's correction. The p-value for the variation joined this to the test of the "
    "matrices, by the rule of Simes (1986)",
    (references.BROWN, references.SIMES),
)
RECOMMENDED = Method(
    "Equal matrices were kept unless Box's test, or that of one measure or axis, rejected them. "
    "Otherwise the model was chosen",
    "the lowest AIC",
)
