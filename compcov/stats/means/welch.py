"""Tests of equal means that let the covariance matrices differ."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compcov.notes import Note
from compcov.stats import needs
from compcov.stats.distributions import f_tail
from compcov.stats.groups import Groups, grand_mean
from compcov.stats.linalg import Array, mahalanobis, transpose, whitener
from compcov.stats.result import Result

_ROWS_PER_VARIABLE = 4  # with fewer in a group, Johansen's test rejects too often


@dataclass(frozen=True, kw_only=True, eq=False)
class Welch(Result):
    method: str
    statistic: float
    f: float
    df1: float
    df2: float
    p_value: float


class _Test(NamedTuple):
    method: str
    statistic: float
    f: float
    df1: float
    df2: float


def welch(groups: Groups, *, alpha: float = 0.05) -> Welch:
    """Krishnamoorthy and Yu's test (2004) for two groups, Johansen's (1980) for more."""
    centres = needs.means(groups) - grand_mean(groups)
    cautions = needs.comparable_matrices(groups)
    spreads = groups.covariances / groups.sizes[:, None, None]
    if groups.k == 2:
        test = _krishnamoorthy_yu(centres, spreads, groups.df)
    else:
        test = _johansen(centres, spreads, groups.df)
        if groups.sizes.min() < _ROWS_PER_VARIABLE * groups.p:
            fact = "With under four rows for each variable in a group, p is too small."
            cautions.append(Note("assumption", fact))
    return Welch(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        method=test.method,
        statistic=test.statistic,
        f=test.f,
        df1=test.df1,
        df2=test.df2,
        p_value=f_tail(test.f, test.df1, test.df2),
    )


def _krishnamoorthy_yu(centres: Array, spreads: Array, group_df: Array) -> _Test:
    """`spreads` are the (2, p, p) covariance matrices of the two `centres`."""
    p = centres.shape[1]
    basis = whitener(spreads.sum(axis=0))
    statistic = float((((centres[0] - centres[1]) @ basis) ** 2).sum())
    df = (p + p**2) / _trace_sum(basis.T @ spreads @ basis, group_df)
    df2 = df - p + 1
    f = statistic * df2 / (df * p)
    return _Test("Krishnamoorthy-Yu", statistic, f, p, df2)


def _johansen(centres: Array, spreads: Array, group_df: Array) -> _Test:
    """`spreads` are the (k, p, p) covariance matrices of the k `centres`."""
    k, p = centres.shape
    bases = whitener(spreads)
    weights = bases @ transpose(bases)
    basis = whitener(weights.sum(axis=0))
    common = basis @ basis.T @ np.einsum("gij,gj->i", weights, centres)
    statistic = float(mahalanobis(spreads, (centres - common)[:, None]).sum())
    a = _trace_sum(np.eye(p) - basis.T @ weights @ basis, group_df) / 2
    df1 = p * (k - 1)
    df2 = df1 * (df1 + 2) / (3 * a)
    f = statistic / (df1 + 2 * a - 6 * a / (df1 + 2))
    return _Test("Johansen", statistic, f, df1, df2)


def _trace_sum(shares: Array, df: Array) -> float:
    """The sum over groups of (tr M² + tr² M) / df, for symmetric M."""
    traces_of_squares = (shares**2).sum(axis=(1, 2))
    traces = np.trace(shares, axis1=1, axis2=2)
    return float((traces_of_squares + traces**2) @ (1 / df))
