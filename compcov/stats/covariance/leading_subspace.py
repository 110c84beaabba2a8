"""ESP_S: do the q largest principal axes span the same subspace in every group?"""

from dataclasses import dataclass
from functools import partial
from math import nan

import numpy as np

from compcov.names import listing
from compcov.stats import needs
from compcov.stats.covariance.outcome import CovarianceTest, outcome
from compcov.stats.covariance.partial import check_order
from compcov.stats.covariance.resampling import Fit
from compcov.stats.covariance.solver import rotate, same_block
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal, eigen, transpose, weighted_mean
from compcov.stats.montecarlo import Seed


@dataclass(frozen=True, kw_only=True, eq=False)
class LeadingSubspace(CovarianceTest):
    """`statistic` is Schott's `raw_statistic` over `scale`; NaN if the moments are unusable.

    `axes` (q, p) span the pooled subspace. For each group, `shares` is the part of its variance
    on its own first q axes, `common_shares` the part in the pooled subspace, and `angles` the
    largest angle between the two, in degrees.
    """

    q: int
    raw_statistic: float
    scale: float
    axes: Array
    shares: Array
    common_shares: Array
    angles: Array
    ill_defined: bool


def _fit(covariances: Array, df: Array, q: int, unit: float) -> Fit:
    values, vectors = eigen(weighted_mean(covariances, df))
    # The trailing eigenvalues give the same sum as the leading ones, with less cancellation.
    own = eigen(covariances)[0][..., q:].sum(axis=-1) @ df
    gain = np.maximum(df.sum() * values[:, q:].sum(axis=-1) - own, 0)
    axes, blocks = transpose(vectors), np.broadcast_to(np.arange(len(values.T)) >= q, values.shape)
    fitted = rotate(covariances, axes) * same_block(blocks)[:, None]
    return Fit(gain[:, None] / unit, fitted, axes, blocks, bootstrap_share=0.25)


def _moments(own: Array, pooled: Array, rotated: Array, df: Array, q: int) -> tuple[float, float]:
    """Mean tr A and variance 2 tr A² of the statistic, which is asymptotically z'Az.

    docs/methods.md defines A. Its Kronecker structure spares us building it.
    """
    shares = (df / df.sum())[:, None, None]
    lead, rest = own[:, :q, None], own[:, None, q:]
    u, w = eigen(rotated[:, :q, :q])[1], eigen(rotated[:, q:, q:])[1]
    inverse_gaps = 1 / (pooled[:q, None] - pooled[q:])
    separate = lead * rest / (lead - rest)
    joint = shares * lead * rest * (u**2 @ inverse_gaps @ transpose(w**2))
    left, right = shares * transpose(u) @ (lead * u), transpose(w) * rest @ w
    squares = 0.0
    for i in range(q):
        band = np.einsum("gc,gbd->cbd", left[:, i], right, optimize=True)
        squares += np.einsum("b,cbd,cd->", inverse_gaps[i], band**2, inverse_gaps)
    variance = 2 * ((separate**2).sum() - 2 * (separate * joint).sum() + squares)
    return float(separate.sum() - joint.sum()), float(variance)


def leading_subspace(
    groups: Groups, q: int = 1, *, resamples: int = 0, rng: Seed = None, alpha: float = 0.05
) -> LeadingSubspace:
    """Test ESP_S(q), by Schott's (1988) statistic, for any number of groups."""
    cautions = needs.comparable_matrices(groups, axes=True)
    check_order(q, groups.p)
    (own, own_axes), (pooled, axes) = eigen(groups.covariances), eigen(groups.pooled)
    unit = float(pooled[q])
    refit = partial(_fit, df=groups.df, q=q, unit=unit)
    fit = refit(groups.covariances[None])
    with np.errstate(divide="ignore", invalid="ignore"):
        mean, variance = _moments(own / unit, pooled / unit, fit.fitted[0] / unit, groups.df, q)
    usable = 0 < mean < np.inf and 0 < variance < np.inf
    scale = variance / (2 * mean) if usable else nan
    # Two sample eigenvalues within about two standard errors could be in either order.
    close = np.log(own[:, q - 1] / own[:, q]) < 4 / np.sqrt(groups.df)
    if close.any():
        cautions.append(
            f"Eigenvalues {q} and {q + 1} are close in {listing(np.array(groups.names)[close])}, "
            "so this subspace is ill defined and the test unreliable. Try another q."
        )
    if not usable:
        cautions.append("The statistic's estimated mean is not positive: no chi-square p-value.")
    shared = outcome(
        groups,
        fit,
        refit,
        df=max(1, round(mean / scale)) if usable else 0,
        statistic=float(fit.statistics[0, 0]) / scale,
        cautions=cautions,
        resamples=resamples,
        rng=rng,
        alpha=alpha,
    )
    cosines = np.linalg.svd(own_axes[:, :q] @ axes[:q].T, compute_uv=False)[:, -1]
    return LeadingSubspace(
        model=f"ESP_S({q})",
        q=q,
        ill_defined=bool(close.any()),
        raw_statistic=float(fit.statistics[0, 0]) * unit,
        scale=scale * unit,
        axes=axes[:q],
        shares=own[:, :q].sum(axis=1) / own.sum(axis=1),
        common_shares=diagonal(fit.fitted[0])[:, :q].sum(axis=1) / own.sum(axis=1),
        angles=np.degrees(np.arccos(np.minimum(cosines, 1))),
        **(shared if usable else shared | {"p_value": None}),
    )
