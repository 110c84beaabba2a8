"""E: are the matrices equal?"""

from dataclasses import dataclass
from functools import partial
from math import inf

import numpy as np

from compcov.stats import covariates, needs
from compcov.stats.covariance.confidence_bounds import RatioLimit, ratio_limits
from compcov.stats.covariance.fitting.fit import Aspect, Fit
from compcov.stats.covariance.null_distributions import small_samples
from compcov.stats.covariance.outcome import CovarianceTest, classical, outcome
from compcov.stats.distributions import FTest, f_test
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, log_determinant, weighted_mean
from compcov.stats.montecarlo import Seed

_LEAST_DIVISOR = 1e-15  # keeps the second df of Box's F finite where c2 = c1²


@dataclass(frozen=True, kw_only=True, eq=False)
class Equality(CovarianceTest):
    """The test of E: equal matrices. `statistic` is Box's corrected chi-square.

    Attributes
    ----------
    likelihood_ratio : float
        The plain chi-square, which is Box's M.
    likelihood_ratio_p_value : float or None
        Its p-value. None for correlation matrices.
    box_f : FTest or None
        Box's F approximation. None for correlation matrices.
    log_determinants : ndarray, shape (k,)
        The natural logarithm of the determinant of each group's matrix.
    pooled_log_determinant : float
        That of the pooled matrix.
    not_excluded : tuple of RatioLimit
        How unequal the variances could still be: overall, then in the variable that leaves most
        doubt.
    """

    likelihood_ratio: float
    likelihood_ratio_p_value: float | None
    box_f: FTest | None
    log_determinants: Array
    pooled_log_determinant: float
    not_excluded: tuple[RatioLimit, ...] = ()


def chi_square(fitted_logs: Array, covariances: Array, df: Array) -> Array:
    """(m, 1): the sum of n_g (log det C_g - log det S_g), given (m, k) values of log det C_g."""
    gaps = fitted_logs - log_determinant(covariances)
    return np.asarray(np.maximum((gaps * df).sum(axis=1, keepdims=True), 0))


def fit_equal(covariances: Array, df: Array) -> Fit:
    pooled = weighted_mean(covariances, df)[:, None]
    statistics = chi_square(log_determinant(pooled), covariances, df)
    return Fit(statistics, np.broadcast_to(pooled, covariances.shape), aspects=(Aspect.WHOLE,))


def equality(
    groups: Groups, *, resamples: int = 0, rng: Seed = None, alpha: float = 0.05
) -> Equality:
    """Test that all the groups have one covariance matrix (Box 1949).

    Parameters
    ----------
    groups : Groups
        The groups, as `read` returns them.
    resamples : int, default 0
        The number of resamples, for a p-value that does not assume normality. From matrices alone
        they are normal draws, which still assume it.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Equality
        Box's chi-square `statistic`, its `df`, the `p_value` that needs normal data, and the
        `recommended_p_value` that the verdict uses.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> result = compcov.equality(iris)
    >>> round(result.statistic, 2), result.df
    (140.94, 20)
    """
    groups = covariates.allowed_for(groups)
    cautions = needs.comparable_matrices(groups)
    k, p = groups.k, groups.p
    n = groups.df.astype(float)
    refit = partial(fit_equal, df=n)
    fit = refit(groups.covariances[None])
    plain = fit.statistic
    df = (k - 1) * p * (p + 1) // 2
    # Box's constants.
    c1 = float((1 / n).sum() - 1 / n.sum()) * (2 * p**2 + 3 * p - 1) / (6 * (p + 1) * (k - 1))
    c2 = float((1 / n**2).sum() - 1 / n.sum() ** 2) * (p - 1) * (p + 2) / (6 * (k - 1))
    shared = outcome(
        groups,
        fit,
        refit,
        df=df,
        moments=small_samples.of_equality(n, p).times(1 - c1),
        statistic=plain * (1 - c1),
        cautions=cautions,
        resamples=resamples,
        rng=rng,
        alpha=alpha,
    )
    return Equality(
        model="E",
        likelihood_ratio=plain,
        likelihood_ratio_p_value=classical(groups, plain, df),
        box_f=None if groups.standardized else _box_f(plain, df, c1, c2),
        log_determinants=log_determinant(groups.covariances),
        pooled_log_determinant=float(log_determinant(groups.pooled)),
        not_excluded=ratio_limits(groups, alpha),
        **shared,
    )


def _box_f(plain: float, df: int, c1: float, c2: float) -> FTest:
    df2 = (df + 2) / max(abs(c2 - c1**2), _LEAST_DIVISOR)
    if c2 >= c1**2:
        return f_test(plain * (1 - c1 - df / df2) / df, df, df2)
    bound = df2 / (1 - c1 + 2 / df2)
    if plain < bound:
        return f_test(df2 * plain / (df * (bound - plain)), df, df2)
    return f_test(inf, df, df2)
