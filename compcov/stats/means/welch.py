"""Tests of equal means that let the covariance matrices differ."""

from dataclasses import dataclass

import numpy as np

from compcov.stats import needs
from compcov.stats.distributions import f_tail
from compcov.stats.groups import Groups, grand_mean
from compcov.stats.linalg import Array, mahalanobis, transpose, whitener
from compcov.stats.result import Result


@dataclass(frozen=True, kw_only=True, eq=False)
class Welch(Result):
    method: str
    statistic: float
    f: float
    df1: float
    df2: float
    p_value: float


def welch(groups: Groups, *, alpha: float = 0.05) -> Welch:
    """Krishnamoorthy and Yu's test (2004) for two groups, Johansen's (1980) for more."""
    centres = needs.means(groups) - grand_mean(groups)
    cautions = needs.comparable_matrices(groups)
    p, spreads = groups.p, groups.covariances / groups.sizes[:, None, None]
    if groups.k == 2:
        basis = whitener(spreads.sum(axis=0))
        statistic = float((((centres[0] - centres[1]) @ basis) ** 2).sum())
        df = (p + p**2) / _trace_sum(basis.T @ spreads @ basis, groups.df)
        method, df1, df2 = "Krishnamoorthy-Yu", p, df - p + 1
        f = statistic * df2 / (df * p)
    else:
        bases = whitener(spreads)
        weights = bases @ transpose(bases)
        basis = whitener(weights.sum(axis=0))
        common = basis @ basis.T @ np.einsum("gij,gj->i", weights, centres)
        statistic = float(mahalanobis(spreads, (centres - common)[:, None]).sum())
        a = _trace_sum(np.eye(p) - basis.T @ weights @ basis, groups.df) / 2
        method, df1 = "Johansen", p * (groups.k - 1)
        df2 = df1 * (df1 + 2) / (3 * a)
        f = statistic / (df1 + 2 * a - 6 * a / (df1 + 2))
        if groups.sizes.min() < 4 * p:
            cautions.append("With under four rows for each variable in a group, p is too small.")
    return Welch(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        method=method,
        statistic=statistic,
        f=f,
        df1=df1,
        df2=df2,
        p_value=f_tail(f, df1, df2),
    )


def _trace_sum(shares: Array, df: Array) -> float:
    """The sum over groups of (tr M² + tr² M) / df, for symmetric M."""
    return float(
        ((shares**2).sum(axis=(1, 2)) + np.trace(shares, axis1=1, axis2=2) ** 2) @ (1 / df)
    )
