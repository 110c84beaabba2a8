"""P: are the matrices multiples of one another?"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from compcov.messages import covariance_fitting as messages
from compcov.methods import covariance as methods
from compcov.stats import covariates, needs
from compcov.stats.covariance.equality import chi_square
from compcov.stats.covariance.fitting.fit import Fit
from compcov.stats.covariance.null_distributions import small_samples
from compcov.stats.covariance.outcome import CovarianceTest, outcome
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, log_determinant, transpose, weighted_mean, whitener
from compcov.stats.montecarlo import Seed

_MAX_ITERATIONS = 20_000
_TOLERANCE = 1e-9  # the relative change at which the constants have settled


@dataclass(frozen=True, kw_only=True, eq=False)
class Proportionality(CovarianceTest):
    """The test of P: matrices that are multiples of one another.

    Attributes
    ----------
    constants : ndarray, shape (k,)
        What multiplies the first group's fitted matrix to give each group's.
    """

    constants: Array


def fit_proportional(covariances: Array, df: Array, start: Array | None = None) -> Fit:
    """Flury's (1986) alternation on (m, k, p, p) matrices; `df` is (k,) or (m, k).

    `start` holds (k,) constants near the answer, if some are known.
    """
    m, k, p, _ = covariances.shape
    df = np.broadcast_to(df, (m, k))
    # In coordinates where the pooled matrix is the identity, the tolerance has no units.
    basis = whitener(weighted_mean(covariances, df))[:, None]
    white = transpose(basis) @ covariances @ basis
    constants = np.trace(white, axis1=2, axis2=3)
    if start is not None:
        constants[:] = start
    active = np.arange(m)  # the sets that have not yet converged
    for _ in range(_MAX_ITERATIONS):
        old = constants[active]
        matrices = white[active]
        root = whitener(weighted_mean(matrices / old[:, :, None, None], df[active]))
        constants[active] = np.einsum("mij,mgij->mg", root @ transpose(root), matrices) / p
        change = np.abs(constants[active] / old - 1).max(axis=1)
        active = active[change > _TOLERANCE]
        if not len(active):
            break
    constants = (constants / constants[:, :1])[:, :, None, None]
    fitted = constants * weighted_mean(covariances / constants, df)[:, None]
    statistics = chi_square(log_determinant(fitted), covariances, df)
    statistics[active] = np.nan
    return Fit(statistics, fitted)


def constants_of(fitted: Array) -> Array:
    """(..., k) proportionality constants of fitted matrices, relative to the first group's."""
    return np.asarray(fitted[..., 0, 0] / fitted[..., :1, 0, 0])


def proportionality(
    groups: Groups, *, resamples: int = 0, rng: Seed = None, alpha: float = 0.05
) -> Proportionality:
    """Test that the matrices differ only by a constant each: one shape, several sizes.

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
    Proportionality
        The likelihood ratio `statistic`, its `df` and `recommended_p_value`, and the groups'
        `constants`.

    Notes
    -----
    Group g of k has the p by p covariance matrix S_g, on n_g degrees of freedom. The model fits C_g
    = c_g C by maximum likelihood, with c_1 = 1. The likelihood ratio statistic is::

        X² = Σ n_g (log det C_g - log det S_g)

    In large normal samples its null distribution is chi-square on (k - 1) (p² + p - 2) / 2 degrees
    of freedom. In smaller ones, `corrected_p_value` is from a scaled chi-square with the mean and
    variance of X².

    References
    ----------
    .. [1] Flury B (1988). Common Principal Components and Related Multivariate Models. Wiley.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> compcov.proportionality(iris).constants.round(2).tolist()
    [1.0, 1.49, 2.55]
    """
    groups = covariates.allowed_for(groups)
    cautions = needs.comparable_matrices(groups, axes=True)
    refit = partial(fit_proportional, df=groups.df)
    fit = refit(groups.covariances[None])
    if np.isnan(fit.statistics).any():
        raise messages.not_converged("P")
    df = (groups.k - 1) * (groups.p**2 + groups.p - 2) // 2
    shared = outcome(
        groups,
        fit,
        refit,
        model="P",
        fitted_by=[methods.proportionality(groups.standardized)],
        df=df,
        moments=small_samples.of_proportionality(groups.df, groups.p),
        cautions=cautions,
        resamples=resamples,
        rng=rng,
        alpha=alpha,
    )
    return Proportionality(constants=constants_of(fit.fitted[0]), **shared)
