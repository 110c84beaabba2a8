"""Are the correlation matrices equal, and which correlations differ?"""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from compcov.messages import covariance as messages
from compcov.methods import covariance as methods
from compcov.methods import multiplicity
from compcov.stats import covariates, montecarlo, needs, validity
from compcov.stats.adjustment import adjust as adjusted
from compcov.stats.covariance.fitting.fit import Fit
from compcov.stats.covariance.null_distributions import tails
from compcov.stats.covariance.null_distributions.resampling import caveat, resample
from compcov.stats.covariance.outcome import p_value_methods
from compcov.stats.distributions import chi2_tails, chi2_test
from compcov.stats.groups import Groups
from compcov.stats.linalg import (
    Array,
    diagonal,
    mahalanobis,
    transpose,
    weighted_mean,
    whitener,
)
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.recommended import PValues
from compcov.stats.result import Result

_FEWEST_ROWS = 4  # the variance of Fisher's z is 1 / (N - 3)
_JENNRICH_ROWS_PER_VARIABLE = 10  # in smaller groups his test rejects too often


@dataclass(frozen=True, kw_only=True)
class CorrelationTest(PValues):
    """One test that the correlation matrices are equal.

    Attributes
    ----------
    statistic, df : float
        The chi-square, and its degrees of freedom.
    """

    statistic: float
    df: float


@dataclass(frozen=True, eq=False)
class CorrelationPair:
    """One correlation, compared between the groups.

    Attributes
    ----------
    variables : tuple of str
        The two variables.
    correlations : ndarray, shape (k,)
        Their correlation in each group.
    statistic : float
        The chi-square on Fisher's z, with k - 1 degrees of freedom.
    p_value, adjusted_p_value : float
        Its p-value, alone and adjusted for the number of pairs.
    """

    variables: tuple[str, str]
    correlations: Array
    statistic: float
    p_value: float
    adjusted_p_value: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Correlations(Result):
    """Whether the correlation matrices are equal, and where they differ.

    Attributes
    ----------
    jennrich : CorrelationTest
        Jennrich's test, of all the correlations together.
    larntz_perlman : CorrelationTest
        The largest of the pairs' chi-squares, with a classical p-value by Sidak's rule.
    pairs : tuple of CorrelationPair
        Every pair of variables, from the one that differs most.
    matrices : ndarray, shape (k, p, p)
        The groups' correlation matrices.
    adjust : str
        How the p-values of `pairs` were adjusted.
    """

    jennrich: CorrelationTest
    larntz_perlman: CorrelationTest
    pairs: tuple[CorrelationPair, ...]
    matrices: Array
    adjust: str

    @property
    def resampled(self) -> Resampled | None:
        return self.jennrich.resampled


def _fisher(matrices: Array, sizes: Array) -> Array:
    """(m, pairs): each correlation's chi-square between the groups, on Fisher's z."""
    first, second = np.triu_indices(matrices.shape[-1], 1)
    z = np.arctanh(matrices[..., first, second])
    weights = sizes - 3
    mean_z = (weights @ z)[:, None] / weights.sum()
    return np.asarray(weights @ (z - mean_z) ** 2)


def _fit(matrices: Array, sizes: Array) -> Fit:
    """Jennrich's statistic, then Larntz and Perlman's, for m sets of correlation matrices."""
    common = weighted_mean(matrices, sizes)
    root = whitener(common)
    inverse = root @ transpose(root)
    z = inverse[:, None] @ (matrices - common[:, None])
    metric = np.eye(common.shape[-1]) + common * inverse
    by_group = (z * transpose(z)).sum(axis=(2, 3)) / 2 - mahalanobis(metric, diagonal(z))
    jennrich = by_group @ sizes
    larntz_perlman = _fisher(matrices, sizes).max(axis=1)
    statistics = np.column_stack([jennrich, larntz_perlman])
    return Fit(statistics, np.broadcast_to(common[:, None], matrices.shape))


def correlation(
    groups: Groups,
    *,
    adjust: Literal["holm", "hommel", "sidak", "bonferroni", "none"] = "holm",
    resamples: int = 0,
    rng: Seed = None,
    alpha: float = 0.05,
) -> Correlations:
    """Test equal correlations, by Jennrich (1970) and by Larntz and Perlman (1988).

    Parameters
    ----------
    groups : Groups
        The groups, as `read` returns them.
    adjust : {"holm", "hommel", "sidak", "bonferroni", "none"}, default "holm"
        How the p-values of the pairs are adjusted for their number.
    resamples : int, default 0
        The number of resamples, for a p-value that does not assume normality. From matrices alone
        they are normal draws, which still assume it.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Correlations
        The two tests, `jennrich` and `larntz_perlman`, and a test of each of the `pairs` of
        variables.

    Notes
    -----
    Group g of k has N_g rows and the p by p correlation matrix R_g. With R their weighted mean, Z_g
    = R⁻¹ (R_g - R) and d_g its diagonal, Jennrich's statistic is::

        Σ N_g (tr Z_g² / 2 - d_g' (I + R∘R⁻¹)⁻¹ d_g)

    In large normal samples its null distribution is chi-square on (k - 1) p (p - 1) / 2 degrees of
    freedom. Each single correlation has Σ (N_g - 3) (z_g - mean z)² on Fisher's z, with k - 1
    degrees of freedom. Larntz and Perlman refer the largest of those to Šidák's bound.

    References
    ----------
    .. [1] Jennrich RI (1970). An asymptotic chi-square test for the equality of two correlation
       matrices. Journal of the American Statistical Association 65, 904-912.
    .. [2] Larntz K, Perlman MD (1988). A simple test for the equality of correlation matrices.
       Statistical Decision Theory and Related Topics IV(2), 289-298.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> round(compcov.correlation(iris).jennrich.statistic, 2)
    58.71
    """
    groups = covariates.allowed_for(groups)
    cautions = needs.comparable_matrices(groups, axes=True)
    montecarlo.check_resamples(resamples)
    sizes = groups.df + 1  # a partial correlation counts one row less for each covariate
    for name, size, spent in zip(groups.names, groups.sizes, groups.sizes - sizes, strict=True):
        validity.enough_rows(name, size, _FEWEST_ROWS + spent, messages.TEST_OF_CORRELATIONS)
    scaled = groups.to_correlations()
    refit = partial(_fit, sizes=sizes)
    fit = refit(scaled.covariances[None])

    resampled_jennrich = resampled_largest = None
    if resamples:
        seed = montecarlo.seed_of(rng)
        resampled_jennrich, resampled_largest = resample(scaled, fit, refit, resamples, seed, alpha)
        cautions += caveat(groups)
    elif groups.sizes.min() < _JENNRICH_ROWS_PER_VARIABLE * groups.p:
        cautions.append(messages.JENNRICH_IN_SMALL_GROUPS)

    pair_df = groups.k - 1
    statistics = _fisher(scaled.covariances[None], sizes)[0]
    p_values = chi2_tails(statistics, pair_df)
    classical = chi2_test(fit.statistic, pair_df * len(statistics))
    jennrich = CorrelationTest(
        statistic=classical.statistic,
        df=classical.df,
        p_value=classical.p_value,
        resampled=resampled_jennrich,
    )
    if not resamples:
        cautions += tails.cautions(groups, pair_df * len(statistics))
    return Correlations(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        methods=(
            methods.CORRELATIONS,
            *p_value_methods(groups, methods.CORRELATION_TESTS, [jennrich]),
            methods.SINGLE_CORRELATIONS,
            *multiplicity.adjustment(adjust, len(statistics), "pairs"),
        ),
        jennrich=jennrich,
        larntz_perlman=CorrelationTest(
            statistic=float(statistics.max()),
            df=pair_df,
            p_value=float(adjusted(p_values, "sidak").min()),
            resampled=resampled_largest,
        ),
        pairs=_pairs(scaled, statistics, p_values, adjust),
        matrices=scaled.covariances,
        adjust=adjust,
    )


def _pairs(
    scaled: Groups, statistics: Array, p_values: Array, adjust: str
) -> tuple[CorrelationPair, ...]:
    first, second = np.triu_indices(scaled.p, 1)
    corrected = adjusted(p_values, adjust)
    return tuple(
        CorrelationPair(
            variables=(scaled.variables[first[i]], scaled.variables[second[i]]),
            correlations=scaled.covariances[:, first[i], second[i]],
            statistic=float(statistics[i]),
            p_value=float(p_values[i]),
            adjusted_p_value=float(corrected[i]),
        )
        for i in np.argsort(-statistics, kind="stable")
    )
