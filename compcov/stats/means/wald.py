"""Wald's statistic for any hypothesis of a linear model, with each cell's own matrix."""

from typing import NamedTuple

import numpy as np

from compcov.stats.linalg import Array, whitener
from compcov.stats.means.linear_model import LinearModel


class Wald(NamedTuple):
    """`shares` (k, p, p) are the cells' parts in the covariance of the estimates."""

    statistic: float
    shares: Array


def wald(fit: LinearModel, contrasts: Array, matrices: Array) -> Wald:
    """For (q, m) `contrasts` of the coefficients, and the cells' (k, p, p) error matrices."""
    q, p = len(contrasts), matrices.shape[-1]
    weights = fit.variances_by_cell(contrasts)
    covariance = np.einsum("gab,gij->aibj", weights, matrices).reshape(q * p, q * p)
    root = whitener(covariance)
    statistic = float((((contrasts @ fit.coefficients).ravel() @ root) ** 2).sum())
    precision = (root @ root.T).reshape(q, p, q, p)
    factors = np.linalg.cholesky(matrices)
    pulls = np.einsum("gab,aibj->gij", weights, precision)
    return Wald(statistic, factors.transpose(0, 2, 1) @ pulls @ factors)
