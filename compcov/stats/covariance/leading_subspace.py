"""ESP_S: do the q largest principal axes span the same subspace in every group?"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import nan

import numpy as np

from compcov.messages import covariance as messages
from compcov.methods import covariance as methods
from compcov.stats import covariates, needs, resampling
from compcov.stats.covariance.fitting.fit import Fit
from compcov.stats.covariance.fitting.solver import rotate, same_block
from compcov.stats.covariance.null_distributions.resampling import resample
from compcov.stats.covariance.outcome import Correction, CovarianceTest, outcome
from compcov.stats.covariance.partial import check_order
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal, eigen, transpose, weighted_mean
from compcov.stats.montecarlo import FIXED_SEED, Seed

_BOOTSTRAP_SHARE = 0.25  # of the resamples: see `Fit`
# The log ratio of two sample eigenvalues has a standard error of about 2 / √n. Within two of
# those, they could be in either order.
_CLOSE_EIGENVALUES = 4
# In degrees. Schott's null distribution is an expansion in the angles from the pooled subspace.
_WIDE_ANGLE = 20


@dataclass(frozen=True, kw_only=True, eq=False)
class LeadingSubspace(CovarianceTest):
    """The test of ESP_S(q): the same subspace for every group's first q axes.

    Attributes
    ----------
    q : int
        The number of leading axes.
    raw_statistic, scale : float
        Schott's statistic, and the divisor that turns it into `statistic`. `scale` and `statistic`
        are NaN if its moments are unusable.
    axes : ndarray, shape (q, p)
        The pooled axes that span the subspace, one a row.
    shares, common_shares : ndarray, shape (k,)
        The part of each group's variance on its own first q axes, and in the pooled subspace.
    angles : ndarray, shape (k,)
        The largest angle between each group's subspace and the pooled one, in degrees.
    ill_defined : bool
        Whether eigenvalues q and q + 1 are so close in some group that the test is unreliable.
    """

    q: int
    raw_statistic: float
    scale: float
    axes: Array
    shares: Array
    common_shares: Array
    angles: Array
    ill_defined: bool

    def directions(self) -> dict[str, Array]:
        return {"pooled axes": self.axes}


def _fit(covariances: Array, df: Array, q: int, unit: float) -> Fit:
    values, vectors = eigen(weighted_mean(covariances, df))
    # The trailing eigenvalues give the same sum as the leading ones, with less cancellation.
    separate = eigen(covariances)[0][..., q:].sum(axis=-1) @ df
    gain = np.maximum(df.sum() * values[:, q:].sum(axis=-1) - separate, 0)
    axes = transpose(vectors)
    is_trailing = np.arange(values.shape[1]) >= q
    blocks = np.broadcast_to(is_trailing, values.shape)
    fitted = rotate(covariances, axes) * same_block(blocks)[:, None]
    return Fit(gain[:, None] / unit, fitted, axes, blocks, least_bootstrap=_BOOTSTRAP_SHARE)


def _in_order(fit: Fit, q: int) -> Fit:
    """The hypothesis to resample from: in every group, the shared subspace is the leading one.

    A group that has it otherwise gets the nearest matrix that does, with tied eigenvalues.
    """
    fitted = fit.fitted.copy()
    for matrix in fitted[0]:
        (lead, u), (rest, w) = np.linalg.eigh(matrix[:q, :q]), np.linalg.eigh(matrix[q:, q:])
        if lead[0] < rest[-1]:
            tie = (lead[0] + rest[-1]) / 2
            matrix[:q, :q] = u * np.maximum(lead, tie) @ u.T
            matrix[q:, q:] = w * np.minimum(rest, tie) @ w.T
    return fit._replace(fitted=fitted)


def _moments(
    group_values: Array, pooled_values: Array, rotated: Array, df: Array, q: int
) -> tuple[float, float]:
    """Mean tr A and variance 2 tr A² of the statistic, which is asymptotically z'Az.

    docs/methods.md defines A. Its Kronecker structure spares us building it.
    """
    shares = (df / df.sum())[:, None, None]
    lead = group_values[:, :q, None]
    rest = group_values[:, None, q:]
    _, u = eigen(rotated[:, :q, :q])
    _, w = eigen(rotated[:, q:, q:])
    inverse_gaps = 1 / (pooled_values[:q, None] - pooled_values[q:])
    separate = lead * rest / (lead - rest)
    joint = shares * lead * rest * (u**2 @ inverse_gaps @ transpose(w**2))
    left = shares * transpose(u) @ (lead * u)
    right = transpose(w) * rest @ w
    squares = 0.0
    for i in range(q):
        band = np.einsum("gc,gbd->cbd", left[:, i], right, optimize=True)
        squares += np.einsum("b,cbd,cd->", inverse_gaps[i], band**2, inverse_gaps)
    variance = 2 * ((separate**2).sum() - 2 * (separate * joint).sum() + squares)
    return float(separate.sum() - joint.sum()), float(variance)


def _simulated_p_value(
    groups: Groups, fit: Fit, refit: Callable[[Array], Fit], alpha: float
) -> float:
    """The p-value from normal draws with a fixed seed. Their cost does not grow with the rows."""
    draws = resampling.for_null_distribution(groups)
    return resample(replace(groups, rows=None), fit, refit, draws, FIXED_SEED, alpha)[0].p_value


def leading_subspace(
    groups: Groups, q: int = 1, *, resamples: int = 0, rng: Seed = None, alpha: float = 0.05
) -> LeadingSubspace:
    """Test ESP_S(q): the first q principal axes span one subspace in all groups (Schott 1988).

    Parameters
    ----------
    groups : Groups
        The groups, as `read` returns them.
    q : int, default 1
        The number of leading axes, from 1 to p - 1.
    resamples : int, default 0
        The number of resamples, for a p-value that does not assume normality. From matrices alone
        they are normal draws, which still assume it.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    LeadingSubspace
        The `statistic`, its `df` and `recommended_p_value`, the pooled `axes`, and the groups'
        `angles` from them.

    Notes
    -----
    Group g of k has the p by p covariance matrix S_g, on n_g degrees of freedom. With S the pooled
    matrix, on n degrees of freedom, and t the sum of a matrix's q largest eigenvalues::

        T = Σ n_g t(S_g) - n t(S)

    The null distribution of T tends to that of a quadratic form in normal variables, and is
    approximated by the scaled chi-square with the same mean and variance. Schott treats two groups;
    the extension to more is compcov's own. Where a group's subspace lies over 20° from the pooled
    one, `corrected_p_value` is from simulated normal samples.

    References
    ----------
    .. [1] Schott JR (1988). Common principal component subspaces in two groups. Biometrika 75,
       229-236.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> round(compcov.leading_subspace(iris, q=1).statistic, 2)
    64.51
    """
    groups = covariates.allowed_for(groups)
    cautions = needs.comparable_matrices(groups, axes=True)
    check_order(q, groups.p)
    group_values, group_axes = eigen(groups.covariances)
    pooled_values, pooled_axes = eigen(groups.pooled)
    unit = float(pooled_values[q])
    refit = partial(_fit, df=groups.df, q=q, unit=unit)
    fit = refit(groups.covariances[None])
    with np.errstate(divide="ignore", invalid="ignore"):
        mean, variance = _moments(
            group_values / unit, pooled_values / unit, fit.fitted[0] / unit, groups.df, q
        )
    usable = 0 < mean < np.inf and 0 < variance < np.inf

    log_ratios = np.log(group_values[:, q - 1] / group_values[:, q])
    close = log_ratios < _CLOSE_EIGENVALUES / np.sqrt(groups.df)
    if close.any():
        cautions.append(messages.close_eigenvalues(q, np.array(groups.names)[close]))
    if usable:
        scale = variance / (2 * mean)
        df = max(1, round(mean / scale))
    else:
        scale = nan
        df = 0
    cosines = np.linalg.svd(group_axes[:, :q] @ pooled_axes[:q].T, compute_uv=False)[:, -1]
    angles = np.degrees(np.arccos(np.minimum(cosines, 1)))
    chi_square_fails = not usable or angles.max() > _WIDE_ANGLE
    if chi_square_fails:
        cautions.append(messages.SUBSPACES_FAR_APART)

    null = _in_order(fit, q)
    correction = None
    if chi_square_fails and not resamples and not groups.standardized:
        correction = Correction(_simulated_p_value(groups, null, refit, alpha), methods.SIMULATION)
    shared = outcome(
        groups,
        null,
        refit,
        model=f"ESP_S({q})",
        fitted_by=[methods.leading_subspace(groups.standardized, groups.k)],
        correction=correction,
        df=df,
        moments=None,
        statistic=fit.statistic / scale,
        cautions=cautions,
        resamples=resamples,
        rng=rng,
        alpha=alpha,
    )
    shared["fitted"] = fit.matrices()
    if not usable:
        shared["p_value"] = None
    total_variances = group_values.sum(axis=1)
    return LeadingSubspace(
        q=q,
        ill_defined=bool(close.any()),
        raw_statistic=fit.statistic * unit,
        scale=scale * unit,
        axes=pooled_axes[:q],
        shares=group_values[:, :q].sum(axis=1) / total_variances,
        common_shares=diagonal(fit.fitted[0])[:, :q].sum(axis=1) / total_variances,
        angles=angles,
        **shared,
    )
