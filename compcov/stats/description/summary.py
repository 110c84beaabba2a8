"""Each group's summary and matrices."""

from dataclasses import dataclass

import numpy as np

from compcov.messages import description as messages
from compcov.methods import description as methods
from compcov.stats import covariates
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, to_correlation
from compcov.stats.moments import members
from compcov.stats.result import Result


@dataclass(frozen=True, eq=False)
class GroupSummary:
    """The summary of one group.

    Attributes
    ----------
    name : str
        The group.
    n : int
        Its size.
    means : ndarray, shape (p,), or None
        None where only matrices are known.
    standard_deviations : ndarray, shape (p,)
        With the divisor n - 1.
    minima, medians, maxima : ndarray, shape (p,), or None
        None without individuals.
    covariance, correlation : ndarray, shape (p, p)
        Its matrices. NaN for a group of one row.
    """

    name: str
    n: int
    means: Array | None
    standard_deviations: Array
    minima: Array | None
    medians: Array | None
    maxima: Array | None
    covariance: Array
    correlation: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Summary(Result):
    """Each group's summary, and the matrices of all of them.

    Attributes
    ----------
    groups : tuple of GroupSummary
        One for each group.
    pooled, total : ndarray, shape (p, p), or None
        The covariance matrix within the groups, and of all of them together. Both need a group of
        two rows or more, and `total` needs means.
    """

    groups: tuple[GroupSummary, ...]
    pooled: Array | None
    total: Array | None


def describe(groups: Groups, *, alpha: float = 0.05) -> Summary:
    """Sizes, means, standard deviations and matrices, by group, pooled and in total.

    Parameters
    ----------
    groups : Groups
        The groups, as `read` returns them.
    alpha : float, default 0.05
        The significance level, which is kept on the result.

    Returns
    -------
    Summary
        A summary of each of the `groups`, and the `pooled` and `total` covariance matrices.

    Notes
    -----
    With N rows in k groups, a group's matrix S_g has the divisor n_g - 1, and the pooled matrix is
    Σ (n_g - 1) S_g / (N - k). The total matrix is about the grand mean, with the divisor N - 1. The
    median of an even number of values is midway between the middle two, as in definition 7 of [1]_.

    References
    ----------
    .. [1] Hyndman RJ, Fan Y (1996). Sample quantiles in statistical packages. The American
       Statistician 50, 361-365.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> compcov.describe(iris).groups[0].means.round(2).tolist()
    [5.01, 3.43, 1.46, 0.25]
    """
    cautions = covariates.ignored(groups, messages.THIS_SUMMARY)
    groups = covariates.measured(groups)
    rows = groups.rows
    positions = [] if rows is None else members(rows.codes, groups.k)
    summaries = []
    for g, name in enumerate(groups.names):
        minima = medians = maxima = None
        if rows is not None:
            minima, medians, maxima = np.quantile(rows.values[positions[g]], [0, 0.5, 1], axis=0)
        if groups.df[g] > 0:
            matrix = groups.covariances[g].copy()
        else:  # one row has no spread
            matrix = np.full((groups.p, groups.p), np.nan)
        summaries.append(
            GroupSummary(
                name=name,
                n=int(groups.sizes[g]),
                means=None if groups.means is None else groups.means[g],
                standard_deviations=np.sqrt(np.diag(matrix)),
                minima=minima,
                medians=medians,
                maxima=maxima,
                covariance=matrix,
                correlation=to_correlation(matrix),
            )
        )
    has_spread = bool(groups.df.any())
    return Summary(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        methods=(methods.summary(means=groups.means is not None, quantiles=rows is not None),),
        groups=tuple(summaries),
        pooled=groups.pooled if has_spread else None,
        total=groups.total if has_spread else None,
    )
