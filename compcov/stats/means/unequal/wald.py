"""Wald's statistic for a hypothesis on means, each with its own matrix, and its F."""

from typing import NamedTuple

import numpy as np

from compcov.stats.distributions import FTest, f_test
from compcov.stats.linalg import Array, mahalanobis, transpose, whitener

KRISHNAMOORTHY_YU = "Krishnamoorthy-Yu"


class Wald(NamedTuple):
    """`shares` (k, p, p) are the cells' parts in the covariance of the q estimates."""

    statistic: float
    shares: Array
    q: int

    @property
    def method(self) -> str:
        return KRISHNAMOORTHY_YU if self.q == 1 else "Johansen"

    def f_test(self, group_df: Array) -> FTest:
        """With one variable, Welch's t squared or his analysis of variance."""
        p = self.shares.shape[-1]
        traces_of_squares = (self.shares**2).sum(axis=(1, 2))
        traces = np.trace(self.shares, axis1=1, axis2=2)
        trace_sum = float((traces_of_squares + traces**2) @ (1 / group_df))
        if self.q == 1:
            df = (p + p**2) / trace_sum
            df2 = df - p + 1
            return f_test(self.statistic * df2 / (df * p), p, df2)
        a = trace_sum / 2
        df1 = p * self.q
        f = self.statistic / (df1 + 2 * a - 6 * a / (df1 + 2))
        return f_test(f, df1, df1 * (df1 + 2) / (3 * a))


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
