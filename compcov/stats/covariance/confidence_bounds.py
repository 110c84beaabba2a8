"""Upper confidence bounds on the ratio of two groups' variances."""

from dataclasses import dataclass

import numpy as np

from compcov.stats.distributions import log_wishart_moments, normal_above
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, diagonal, log_determinant, whitener

_ENOUGH_ROWS = 20_000  # to judge the tails


@dataclass(frozen=True)
class RatioLimit:
    """An upper confidence bound on the ratio of two groups' variances.

    Attributes
    ----------
    variable : str or None
        The variable. None for the geometric mean of the variances along the principal axes.
    groups : tuple of str
        The two groups.
    ratio : float
        The upper confidence limit of the variance in the first group over that in the second.
    """

    variable: str | None
    groups: tuple[str, str]
    ratio: float


def variance_ratio_bounds(groups: Groups, alpha: float) -> tuple[RatioLimit, ...]:
    """The bound for the variances overall, then the largest bound for a single variable.

    Each is the upper end of a 1 - alpha confidence interval, not adjusted for their number.
    Correlation matrices have no variances to compare, and get no bounds.
    """
    if groups.standardized:
        return ()
    p, df = groups.p, groups.df.astype(float)
    overall_inflation, inflations = _kurtosis_inflations(groups)
    bias, variance = log_wishart_moments(df, 1)
    logs = np.log(diagonal(groups.covariances)) - bias[:, None]
    singles = [
        _upper_bound(groups, name, logs[:, j], variance * inflations[j], alpha)
        for j, name in enumerate(groups.variables)
    ]
    widest = max(singles, key=lambda limit: limit.ratio)
    if p == 1:
        return (widest,)
    bias, variance = log_wishart_moments(df, p)
    sizes = (log_determinant(groups.covariances) - bias) / p
    return _upper_bound(groups, None, sizes, variance * overall_inflation / p**2, alpha), widest


def _kurtosis_inflations(groups: Groups) -> tuple[float, Array]:
    """How much more a log variance varies than in normal data: overall, and for each variable."""
    if groups.rows is None:
        return 1.0, np.ones(groups.p)
    step = 1 + int(groups.sizes.sum()) // _ENOUGH_ROWS
    rows = np.vstack([part[::step] for part in centred_by_group(groups)])
    lengths = ((rows @ whitener(groups.pooled)) ** 2).sum(axis=1)
    overall = lengths.var() / lengths.mean() ** 2 * groups.p / 2
    squares = rows**2 / np.diag(groups.pooled)
    with np.errstate(invalid="ignore"):
        return max(1.0, overall), np.fmax(1, squares.var(axis=0) / squares.mean(axis=0) ** 2 / 2)


def _upper_bound(
    groups: Groups, variable: str | None, logs: Array, variances: Array, alpha: float
) -> RatioLimit:
    """The upper confidence bound on the variance ratio of the group with the largest of `logs`.

    It is taken against whichever other group gives the highest bound.
    """
    top = int(np.argmax(logs))
    limits = logs[top] - logs + normal_above(alpha / 2) * np.sqrt(variances[top] + variances)
    limits[top] = -np.inf
    other = int(np.argmax(limits))
    with np.errstate(over="ignore"):
        ratio = float(np.exp(limits[other]))
    return RatioLimit(variable, (groups.names[top], groups.names[other]), ratio)
