"""The methods of summaries, principal components, normality and outliers."""

from collections.abc import Sequence

from compcov.methods import references
from compcov.methods.method import Method
from compcov.names import listing

POOLED_RESIDUALS = "pooled residuals"  # the name of that sample, in the tests of normality
PRINCIPAL_AXES = "principal axes"  # a key of `Result.mapped_back`

# What each test that is repeated without the outliers is a test of, by its code.
TESTED = {
    "E": "equal matrices",
    "P": "proportionality",
    "DST": "common axes",
    "MANOVA": "the means",
    "WELCH": "the means",
}

PREDICTION_BOUNDS = Method(
    "Outliers were sought in each variable", "prediction bounds from its other values"
)


def summary(*, means: bool, quantiles: bool) -> Method:
    statistics = ["means"] if means else []
    statistics += ["medians", "ranges"] if quantiles else []
    statistics += ["standard deviations", "covariances with the divisor n - 1"]
    return Method("Each group was summarised", listing(statistics))


def principal_components(*, correlation: bool, scores_on: str | None) -> Method:
    """`scores_on` names the matrix whose axes gave scores, if any were computed."""
    matrices = "correlation matrices" if correlation else "unbiased covariance matrices"
    name = f"the eigendecomposition of {matrices} (Hotelling 1933)"
    if scores_on is not None:
        name += f", with scores on the axes of the '{scores_on}' matrix"
    return Method("Principal components were computed", name, (references.HOTELLING_COMPONENTS,))


def normality(*, within_groups: bool, royston: bool, subsample: int | None) -> Method:
    """`subsample` is the number of rows to which a larger sample was cut, if one was."""
    works = {"Mardia (1970)": references.MARDIA, "Henze and Zirkler (1990)": references.HENZE}
    if royston:
        works["Royston (1983)"] = references.ROYSTON
    name = f"the tests of {listing(works)}"
    if subsample:
        name += f", the last two on a fixed random {subsample:,} rows of any larger sample"
    where = "within groups" if within_groups else f"in the {POOLED_RESIDUALS}"
    return Method(f"Normality was examined {where}", name, tuple(works.values()))


def robust_distances(*, in_every_group: bool) -> Method:
    where = "within each group" if in_every_group else "in the groups that allowed it"
    return Method(
        f"Multivariate outliers were sought {where}",
        "Mahalanobis distances from the reweighted minimum covariance determinant estimate "
        "(Rousseeuw and Van Driessen 1999)",
        (references.ROUSSEEUW,),
    )


def sensitivity(codes: Sequence[str], resamples: int, seed: int | None) -> Method:
    """The tests, by their `codes`, that could be repeated without the outliers."""
    p_values = f"{resamples:,} resamples, seed {seed}" if resamples else "classical p-values"
    tested = listing(TESTED[code] for code in codes)
    return Method(
        "The influence of the outliers was judged", f"testing {tested} without them ({p_values})"
    )
