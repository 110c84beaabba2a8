"""Wald's statistic for means that each have a matrix of their own, and Welch's F for it.

With one variable these are Welch's t test and his analysis of variance. With several they are
Krishnamoorthy and Yu's test for one contrast, and Johansen's for more.
"""

from typing import NamedTuple

import numpy as np

from compcov.stats.distributions import FTest, f_test
from compcov.stats.linalg import Array, mahalanobis, transpose, whitener


def f_approximation(shares: Array, q: int, group_df: Array) -> tuple[float, float]:
    """The factor that makes an F of Wald's statistic over pq, and the denominator df of that F.

    `shares` (k, p, p) are the groups' parts in the covariance of q contrasts on p variables.
    """
    p = shares.shape[-1]
    traces = np.trace(shares, axis1=1, axis2=2)
    a = float(((shares**2).sum(axis=(1, 2)) + traces**2) @ (1 / group_df)) / 2
    if q == 1:
        df = (p + p**2) / (2 * a)
        return (df - p + 1) / df, df - p + 1
    df1 = p * q
    return df1 / (df1 + 2 * a - 6 * a / (df1 + 2)), df1 * (df1 + 2) / (3 * a)


class Wald(NamedTuple):
    """Wald's statistic for q contrasts, with the `shares` that `f_approximation` takes."""

    statistic: float
    shares: Array
    q: int

    def f_test(self, group_df: Array) -> FTest:
        df1 = self.q * self.shares.shape[-1]
        factor, df2 = f_approximation(self.shares, self.q, group_df)
        return f_test(factor * self.statistic / df1, df1, df2)


def wald(estimates: Array, variances: Array, matrices: Array) -> Wald:
    """For (q, p) estimates, whose covariance is the sum over the cells of the Kronecker products
    of (k, q, q) `variances` and (k, p, p) `matrices`."""
    q, p = estimates.shape
    root = whitener(_covariance(variances, matrices))
    statistic = float(((estimates.ravel() @ root) ** 2).sum())
    precision = (root @ root.T).reshape(q, p, q, p)
    factors = np.linalg.cholesky(matrices)
    pulls = np.einsum("gab,aibj->gij", variances, precision)
    return Wald(statistic, transpose(factors) @ pulls @ factors, q)


def equal_means(means: Array, spreads: Array) -> Wald:
    """That (k, p) independent means are equal, given their (k, p, p) covariance matrices.

    Taken about the weighted mean, it needs no matrix larger than p by p.
    """
    k, p = means.shape
    bases = whitener(spreads)
    weights = bases @ transpose(bases)
    basis = whitener(weights.sum(axis=0))
    common = basis @ basis.T @ np.einsum("gij,gj->i", weights, means)
    statistic = float(mahalanobis(spreads, (means - common)[:, None]).sum())
    return Wald(statistic, np.eye(p) - basis.T @ weights @ basis, k - 1)


def statistics(means: Array, spreads: Array, weights: Array | None) -> Array:
    """Wald's statistic alone, for many sets of (..., k, p) means and (..., k, p, p) spreads.

    The hypothesis is that (q, k) `weights @ means` is zero, or for None that the means are equal.
    """
    if weights is None:
        precisions = np.linalg.inv(spreads)
        columns = means[..., None]
        common = np.linalg.solve(precisions.sum(axis=-3), (precisions @ columns).sum(axis=-3))
        gaps = columns - common[..., None, :, :]
        return np.asarray((gaps * (precisions @ gaps)).sum(axis=(-3, -2, -1)))
    estimates = (weights @ means).reshape(*means.shape[:-2], -1, 1)
    covariance = _covariance(np.einsum("ag,bg->gab", weights, weights), spreads)
    return np.asarray((estimates * np.linalg.solve(covariance, estimates)).sum(axis=(-2, -1)))


def _covariance(variances: Array, matrices: Array) -> Array:
    """The sum of Kronecker products, from (k, q, q) `variances` and (..., k, p, p) `matrices`."""
    *leading, k, p, _ = matrices.shape
    q = variances.shape[-1]
    sums = variances.reshape(k, q * q).T @ matrices.reshape(*leading, k, p * p)
    blocks = sums.reshape(*leading, q, q, p, p).swapaxes(-3, -2)
    return np.asarray(blocks.reshape(*leading, q * p, q * p))
