"""Tests of equal means that let the covariance matrices differ."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compcov.notes import Note
from compcov.stats import covariates, needs
from compcov.stats.distributions import f_tail
from compcov.stats.groups import Groups, grand_mean
from compcov.stats.linalg import Array, mahalanobis, transpose, whitener
from compcov.stats.means.linear_model import LinearModel
from compcov.stats.means.wald import Wald, wald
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
    needs.means(groups)
    residual = covariates.allowed_for(groups)
    cautions = needs.comparable_matrices(residual)
    found = _adjusted(groups, residual) if groups.covariates else _weighted(groups)
    if groups.k == 2:
        test = _krishnamoorthy_yu(found, residual.df)
    else:
        test = _johansen(found, residual.df, groups.k - 1)
        if groups.sizes.min() < _ROWS_PER_VARIABLE * residual.p:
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


def _weighted(groups: Groups) -> Wald:
    """Wald's statistic about the weighted mean, which needs no matrix larger than p by p."""
    centres = needs.means(groups) - grand_mean(groups)
    spreads = groups.covariances / groups.sizes[:, None, None]
    bases = whitener(spreads)
    weights = bases @ transpose(bases)
    basis = whitener(weights.sum(axis=0))
    common = basis @ basis.T @ np.einsum("gij,gj->i", weights, centres)
    statistic = float(mahalanobis(spreads, (centres - common)[:, None]).sum())
    return Wald(statistic, np.eye(groups.p) - basis.T @ weights @ basis)


def _adjusted(groups: Groups, residual: Groups) -> Wald:
    fit = LinearModel(groups)
    contrasts = np.eye(len(fit.coefficients))[fit.columns[fit.terms[0].name]]
    return wald(fit, contrasts, residual.covariances)


def _krishnamoorthy_yu(found: Wald, group_df: Array) -> _Test:
    p = found.shares.shape[-1]
    df = (p + p**2) / _trace_sum(found.shares, group_df)
    df2 = df - p + 1
    f = found.statistic * df2 / (df * p)
    return _Test("Krishnamoorthy-Yu", found.statistic, f, p, df2)


def _johansen(found: Wald, group_df: Array, q: int) -> _Test:
    a = _trace_sum(found.shares, group_df) / 2
    df1 = found.shares.shape[-1] * q
    df2 = df1 * (df1 + 2) / (3 * a)
    f = found.statistic / (df1 + 2 * a - 6 * a / (df1 + 2))
    return _Test("Johansen", found.statistic, f, df1, df2)


def _trace_sum(shares: Array, df: Array) -> float:
    """The sum over groups of (tr M² + tr² M) / df, for symmetric M."""
    traces_of_squares = (shares**2).sum(axis=(1, 2))
    traces = np.trace(shares, axis1=1, axis2=2)
    return float((traces_of_squares + traces**2) @ (1 / df))
