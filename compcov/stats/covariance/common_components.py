"""DST: do the groups share all their principal axes?"""

from dataclasses import dataclass

import numpy as np

from compcov.methods import covariance as methods
from compcov.stats import covariates, needs
from compcov.stats.covariance.fitting.axes import (
    find_axes,
    fit_blocks,
    ranking_cautions,
    refit_axes,
)
from compcov.stats.covariance.fitting.fit import Fit
from compcov.stats.covariance.fitting.solver import rotate
from compcov.stats.covariance.null_distributions import small_samples
from compcov.stats.covariance.outcome import CovarianceTest, outcome
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal, to_correlation
from compcov.stats.montecarlo import Seed


@dataclass(frozen=True, kw_only=True, eq=False)
class AxesTest(CovarianceTest):
    """A test of a model with common axes.

    Attributes
    ----------
    axes : ndarray, shape (p, p)
        The common axes, one a row, by decreasing pooled variance.
    variances : ndarray, shape (k, p)
        Each group's variances on them.
    correlations : ndarray, shape (k, p, p)
        The correlations left between them, in each group.
    converged : bool
        Always True: only a converged fit becomes a result.
    """

    axes: Array
    variances: Array
    correlations: Array
    converged: bool = True

    def directions(self) -> dict[str, Array]:
        return {"common axes": self.axes}


@dataclass(frozen=True, kw_only=True, eq=False)
class CommonComponents(AxesTest):
    """The test of DST: the same principal axes in every group.

    Attributes
    ----------
    starts, starts_at_best : int
        How many starting points were tried, and how many led to the best fit.
    """

    starts: int
    starts_at_best: int


def common_components(
    groups: Groups, *, resamples: int = 0, rng: Seed = None, alpha: float = 0.05
) -> CommonComponents:
    """Test Flury's (1988) common principal components: the same axes, with free variances.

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
    CommonComponents
        The likelihood ratio `statistic`, its `df` and `recommended_p_value`, the common `axes`, and
        each group's `variances` on them.

    Notes
    -----
    Group g of k has the p by p covariance matrix S_g, on n_g degrees of freedom. The model fits C_g
    = B diag(B' S_g B) B', with one orthogonal matrix B for all the groups, which minimises the
    likelihood ratio statistic::

        X² = Σ n_g (log det C_g - log det S_g)

    In large normal samples its null distribution is chi-square on (k - 1) p (p - 1) / 2 degrees of
    freedom. In smaller ones, `corrected_p_value` is from a scaled chi-square with the mean and
    variance of X².

    References
    ----------
    .. [1] Flury B (1988). Common Principal Components and Related Multivariate Models. Wiley.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> result = compcov.common_components(iris)
    >>> round(result.statistic, 2), result.df
    (63.91, 12)
    """
    groups = covariates.allowed_for(groups)
    cautions = needs.comparable_matrices(groups, axes=True)
    p = groups.p
    common = find_axes(groups)
    rotated = rotate(groups.covariances, common.axes)
    blocks = np.arange(p)  # each axis is a block

    def refit(covariances: Array) -> Fit:
        axes, converged = refit_axes(covariances, groups.df, common.axes)
        return fit_blocks(covariances, groups.df, axes, blocks, converged)

    shared = outcome(
        groups,
        fit_blocks(groups.covariances, groups.df, common.axes[None], blocks),
        refit,
        model="DST",
        fitted_by=[methods.common_components(groups.standardized, common.starts)],
        df=(groups.k - 1) * p * (p - 1) // 2,
        moments=small_samples.of_blocks(groups.df, [1] * p),
        cautions=[*cautions, *common.cautions, *ranking_cautions(groups, diagonal(rotated))],
        resamples=resamples,
        rng=rng,
        alpha=alpha,
    )
    return CommonComponents(
        axes=common.axes.T,
        variances=diagonal(rotated),
        correlations=to_correlation(rotated),
        starts=common.starts,
        starts_at_best=common.starts_at_best,
        **shared,
    )
