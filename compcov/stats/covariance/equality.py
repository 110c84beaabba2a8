"""E: are the matrices equal?"""

from dataclasses import dataclass
from functools import partial
from math import inf

import numpy as np

from compcov.compatibility import released
from compcov.methods import covariance as methods
from compcov.stats import covariates, needs
from compcov.stats.covariance.confidence_bounds import RatioLimit, variance_ratio_bounds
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
        The uncorrected chi-square, which is Box's M.
    likelihood_ratio_p_value : float or None
        Its p-value. None for correlation matrices.
    box_f : FTest or None
        Box's F approximation. None for correlation matrices.
    log_determinants : ndarray, shape (k,)
        The natural logarithm of the determinant of each group's matrix.
    pooled_log_determinant : float
        That of the pooled matrix.
    confidence_bounds : tuple of RatioLimit
        Upper confidence bounds on the ratio of two groups' variances: overall, then for the
        variable whose bound is largest. `not_excluded` is another name for them.
    """

    likelihood_ratio: float
    likelihood_ratio_p_value: float | None
    box_f: FTest | None
    log_determinants: Array
    pooled_log_determinant: float
    confidence_bounds: tuple[RatioLimit, ...] = ()

    @released
    def not_excluded(self) -> tuple[RatioLimit, ...]:
        """The same as `confidence_bounds`."""
        return self.confidence_bounds


def chi_square(fitted_logs: Array, covariances: Array, df: Array) -> Array:
    """(m, 1): the sum of n_g (log det C_g - log det S_g), given (m, k) values of log det C_g."""
    gaps = fitted_logs - log_determinant(covariances)
    return np.asarray(np.maximum((gaps * df).sum(axis=1, keepdims=True), 0))


def fit_equal(covariances: Array, df: Array) -> Fit:
    """The model of equal matrices, fitted to m sets of (k, p, p) matrices on (k,) `df`."""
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

    Notes
    -----
    Group g of k has the p by p covariance matrix S_g, on n_g degrees of freedom. With S the pooled
    matrix, on n degrees of freedom::

        M = Σ n_g (log det S - log det S_g)

        c = (Σ 1/n_g - 1/n) (2p² + 3p - 1) / (6 (p + 1) (k - 1))

    The statistic is (1 - c) M. In large normal samples its null distribution is chi-square on (k -
    1) p (p + 1) / 2 degrees of freedom. With heavy tails that p-value is far too small, whatever
    the sample size.

    References
    ----------
    .. [1] Box GEP (1949). A general distribution theory for a class of likelihood criteria.
       Biometrika 36, 317-346.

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
    box_m = fit.statistic
    df = (k - 1) * p * (p + 1) // 2
    # Box's constants.
    c1 = float((1 / n).sum() - 1 / n.sum()) * (2 * p**2 + 3 * p - 1) / (6 * (p + 1) * (k - 1))
    c2 = float((1 / n**2).sum() - 1 / n.sum() ** 2) * (p - 1) * (p + 2) / (6 * (k - 1))
    shared = outcome(
        groups,
        fit,
        refit,
        model="E",
        fitted_by=[methods.equality(groups.standardized)],
        df=df,
        moments=small_samples.of_equality(n, p).times(1 - c1),
        statistic=box_m * (1 - c1),
        cautions=cautions,
        resamples=resamples,
        rng=rng,
        alpha=alpha,
    )
    return Equality(
        likelihood_ratio=box_m,
        likelihood_ratio_p_value=classical(groups, box_m, df),
        box_f=None if groups.standardized else _box_f(box_m, df, c1, c2),
        log_determinants=log_determinant(groups.covariances),
        pooled_log_determinant=float(log_determinant(groups.pooled)),
        confidence_bounds=variance_ratio_bounds(groups, alpha),
        **shared,
    )


def _box_f(box_m: float, df: int, c1: float, c2: float) -> FTest:
    """Box's (1949) F approximation to the null distribution of M, from his two constants."""
    df2 = (df + 2) / max(abs(c2 - c1**2), _LEAST_DIVISOR)
    if c2 >= c1**2:
        return f_test(box_m * (1 - c1 - df / df2) / df, df, df2)
    bound = df2 / (1 - c1 + 2 / df2)
    if box_m < bound:
        return f_test(df2 * box_m / (df * (bound - box_m)), df, df2)
    return f_test(inf, df, df2)
