"""Tests of equal spread that do not assume normality."""

from dataclasses import dataclass

import numpy as np

from compcov.messages import covariance as messages
from compcov.methods import covariance as methods
from compcov.methods.method import Method
from compcov.notes import Note
from compcov.stats import case_selection, covariates, montecarlo, needs, validity
from compcov.stats.covariance.ranks import RankTest
from compcov.stats.distributions import ChiSquareTest, FTest, f_test
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.result import Result

_FEWEST_ROWS = 3  # two rows are always equally far from their centre
_MOST_PRODUCTS = 2000  # the rank test decomposes a square matrix of this order
_MOSTLY_TIED = 0.2  # of a variable's values, on its commonest one
_MEDIAN_ITERATIONS = 1000

# The rows are in pooled standard deviations, so these have no units.
_NO_SPREAD = 1e-20  # a sum of squares that is zero but for rounding
_LEAST_DISTANCE = 1e-12  # keeps the weight of a row at the centre finite
_SAME_VALUE = 1e-9  # values closer than this count as equal


@dataclass(frozen=True)
class VariableLevene(FTest):
    """One variable's Levene test, on its distances from each group's median.

    Attributes
    ----------
    name : str
        The variable.
    """

    name: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Dispersion(Result):
    """Tests of equal spread that do not assume normality.

    Attributes
    ----------
    sen_puri, sen_puri_adjusted : ChiSquareTest or None
        The rank test as published, which needs symmetric data, and adjusted so that it does not.
        None with too few rows or too many variables.
    levene : FTest
        Anderson's test that the `mean_distances` are equal.
    mean_distances : ndarray, shape (k,)
        The mean distance to the group's spatial median, in pooled standard deviations.
    variables : tuple of VariableLevene
        Each variable's own test.
    resampled : Resampled or None
        The permutation test of the adjusted rank statistic.
    recommended_p_value : float or None
        The adjusted rank test's, resampled if it was. None if that test was left out, or if ties
        make it wrong.
    """

    sen_puri: ChiSquareTest | None
    sen_puri_adjusted: ChiSquareTest | None
    levene: FTest
    mean_distances: Array
    variables: tuple[VariableLevene, ...]
    resampled: Resampled | None = None
    recommended_p_value: float | None = None


def dispersion(
    groups: Groups, *, resamples: int = 0, rng: Seed = None, alpha: float = 0.05
) -> Dispersion:
    """Sen and Puri's (1968) rank test, Anderson's (2006) Levene test, and each variable's own.

    Parameters
    ----------
    groups : Groups
        The groups, with their rows.
    resamples : int, default 0
        The number of permutations for the rank test.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Dispersion
        The rank test `sen_puri_adjusted` with its `recommended_p_value`, the `levene` test, and one
        for each of the `variables`.

    Notes
    -----
    The rank test centres each of the k groups, ranks each of the p variables, and compares the
    groups' mean products of ranks by a quadratic form. In large samples its null distribution is
    chi-square on (k - 1) p (p + 1) / 2 degrees of freedom. The Levene tests are one-way analyses of
    variance, of the distances to each group's spatial median or of one variable's absolute
    deviations from its median. For N rows in all, they are referred to F on k - 1 and N - k degrees
    of freedom.

    References
    ----------
    .. [1] Sen PK, Puri ML (1968). On a class of multivariate multisample rank order tests II: tests
       for homogeneity of dispersion matrices. Sankhya 30, 1-22.
    .. [2] Anderson MJ (2006). Distance-based tests for homogeneity of multivariate dispersions.
       Biometrics 62, 245-253.
    .. [3] Brown MB, Forsythe AB (1974). Robust tests for the equality of variances. Journal of the
       American Statistical Association 69, 364-367.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> round(compcov.dispersion(iris).levene.f, 2)
    14.21
    """
    groups = covariates.allowed_for(groups)
    montecarlo.check_resamples(resamples)
    needs.rows(groups)
    needs.several_groups(groups)
    for name, size in zip(groups.names, groups.sizes, strict=True):
        validity.enough_rows(name, size, _FEWEST_ROWS, messages.TEST_OF_SPREAD)
    validity.varying(groups.pooled, groups.variables, None)
    parts = [rows / np.sqrt(np.diag(groups.pooled)) for rows in centred_by_group(groups)]
    distances = [np.linalg.norm(rows - _spatial_median(rows), axis=1) for rows in parts]
    deviations = [np.abs(rows - np.median(rows, axis=0)) for rows in parts]
    products = groups.p * (groups.p + 1) // 2

    cautions: list[Note] = []
    rank_methods: list[Method] = []
    sen_puri = sen_puri_adjusted = resampled = recommended = None
    if groups.sizes.sum() > products + groups.k and products <= _MOST_PRODUCTS:
        ranks = RankTest(parts)
        sen_puri, sen_puri_adjusted = ranks.published, ranks.adjusted
        if tied := _tied_variables(groups):
            cautions.append(messages.tied_ranks(tied))
        else:
            if resamples:
                resampled = ranks.resample(resamples, montecarlo.seed_of(rng), alpha)
            recommended = (resampled or sen_puri_adjusted).p_value
        rank_methods = [
            methods.SEN_PURI,
            methods.resampled(methods.RANK_TEST, resampled.method)
            if resampled
            else methods.chi_square(methods.RANK_TEST),
        ]
    else:
        cautions.append(messages.no_rank_test(products))

    by_variable = []
    for j, name in enumerate(groups.variables):
        test = _anova([group_deviations[:, j] for group_deviations in deviations])
        by_variable.append(VariableLevene(test.f, test.df1, test.df2, test.p_value, name))
    return Dispersion(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        methods=(*rank_methods, methods.MULTIVARIATE_LEVENE, methods.LEVENE),
        sen_puri=sen_puri,
        sen_puri_adjusted=sen_puri_adjusted,
        levene=_anova(distances),
        mean_distances=np.array([group_distances.mean() for group_distances in distances]),
        variables=tuple(by_variable),
        resampled=resampled,
        recommended_p_value=recommended,
    )


def single_spreads(groups: Groups) -> float:
    """The smallest Bonferroni-adjusted p-value of Levene's tests, each on all its values."""
    groups = case_selection.available_cases(groups)
    measured = np.isin(groups.variables, groups.measurements)
    needs.rows(groups)
    parts, p_values = centred_by_group(groups), []
    for j in np.flatnonzero(measured):
        columns = [rows[~np.isnan(rows[:, j]), j] for rows in parts]
        columns = [column for column in columns if len(column) >= _FEWEST_ROWS]
        if len(columns) > 1 and (unit := np.concatenate(columns).std()):
            deviations = [np.abs(column - np.median(column)) / unit for column in columns]
            p_values.append(_anova(deviations).p_value)
    if np.isnan(p_values).all():
        raise messages.too_few_for_spread(_FEWEST_ROWS)
    return min(1.0, float(np.nanmin(p_values)) * len(p_values))


def with_a_spread(groups: Groups) -> tuple[str, ...]:
    """The groups that have enough values of some variable for `single_spreads`."""
    measured = np.isin(groups.variables, groups.measurements)
    counts = [np.isfinite(rows[:, measured]).sum(axis=0).max() for rows in centred_by_group(groups)]
    return tuple(name for name, n in zip(groups.names, counts, strict=True) if n >= _FEWEST_ROWS)


def _tied_variables(groups: Groups) -> list[str]:
    """The variables with too many tied values for the rank test.

    Centring moves a group's tied values past all those of another, and their ranks jump.
    """
    rows = needs.rows(groups).values
    commonest = [np.unique(column, return_counts=True)[1].max() for column in rows.T]
    most = max(_MOSTLY_TIED * len(rows), 2 * groups.k)
    return [name for name, n in zip(groups.variables, commonest, strict=True) if n > most]


def _anova(samples: list[Array]) -> FTest:
    sizes = np.array([len(sample) for sample in samples])
    centres = np.array([sample.mean() for sample in samples])
    df1 = len(samples) - 1
    df2 = int(sizes.sum()) - len(samples)
    between = sizes @ (centres - sizes @ centres / sizes.sum()) ** 2
    within = sum(sample.var() * len(sample) for sample in samples)
    f = between / df1 / (within / df2) if within > _NO_SPREAD else np.nan
    return f_test(f, df1, df2)


def _spatial_median(rows: Array) -> Array:
    """The point with the least sum of distances, by Weiszfeld's iteration."""
    centre = rows.mean(axis=0)
    for _ in range(_MEDIAN_ITERATIONS):
        weights = 1 / np.maximum(np.linalg.norm(rows - centre, axis=1), _LEAST_DISTANCE)
        previous = centre
        centre = weights @ rows / weights.sum()
        if np.abs(centre - previous).max() < _SAME_VALUE:
            break
    return np.asarray(centre)
