"""Classification rules. Each gives the log density of rows under each group, up to a constant."""

from typing import NamedTuple

import numpy as np

from compcov import progress
from compcov.errors import DegenerateError
from compcov.stats import needs
from compcov.stats.covariance.axes import find_axes, fit_blocks
from compcov.stats.covariance.outcome import not_converged
from compcov.stats.covariance.proportionality import fit_proportional
from compcov.stats.covariance.resampling import singular
from compcov.stats.covariance.solver import minimise
from compcov.stats.groups import Groups, residuals
from compcov.stats.linalg import (
    Array,
    diagonal,
    log_determinant,
    mahalanobis,
    relative_eigen,
    rescale,
    transpose,
    weighted_mean,
    whitener,
)

RULES = ("lda", "qda", "canonical", "cpc", "proportional")


class Training(NamedTuple):
    """m training sets: sizes (m, k), means (m, k, p) and covariance matrices (m, k, p, p)."""

    sizes: Array
    means: Array
    covariances: Array


class Rule:
    def __init__(self, groups: Groups, name: str, axes: int) -> None:
        self.groups, self.name, self.axes = groups, name, axes
        self.means = needs.means(groups)
        self.start = find_axes(groups).axes if name == "cpc" else None
        self.whole = Training(groups.sizes[None], self.means[None], groups.covariances[None])

    def log_densities(self, values: Array) -> Array:
        """(n, k), for (n, p) rows."""
        return np.asarray(self._densities(self.whole, values[None])[0])

    def _densities(self, training: Training, values: Array) -> Array:
        """(m, n, k), for (m, n, p) rows."""
        sizes, means, matrices = training
        if self.name in ("lda", "canonical"):
            pooled = weighted_mean(matrices, sizes - 1)
            basis = whitener(pooled)
            if self.name == "canonical":
                gaps = means - sizes[:, None] @ means / sizes.sum(axis=1)[:, None, None]
                between = transpose(gaps) @ (gaps * sizes[:, :, None])
                basis = transpose(relative_eigen(between, pooled)[1][:, : self.axes])
            places, centres = (values - means[:, :1]) @ basis, (means - means[:, :1]) @ basis
            squares = [((places - centres[:, [g]]) ** 2).sum(axis=2) for g in range(len(sizes.T))]
            return np.asarray(np.stack(squares, axis=2) / -2)
        matrices = self._fitted(matrices, sizes - 1)
        squares = [mahalanobis(matrices[:, g], values - means[:, [g]]) for g in range(len(sizes.T))]
        return np.asarray((np.stack(squares, axis=2) + log_determinant(matrices)[:, None]) / -2)

    def _fitted(self, matrices: Array, df: Array) -> Array:
        if self.name == "qda":
            return matrices
        if self.start is None:
            fit = fit_proportional(matrices, df)
        else:
            found = minimise(matrices, df, np.broadcast_to(self.start, matrices[:, 0].shape))
            fit = fit_blocks(matrices, df, found.axes, np.arange(self.groups.p), found.converged)
        if np.isnan(fit.statistics).any():
            raise not_converged(self.name)
        if fit.axes is None:
            return fit.fitted
        return np.asarray(fit.axes[:, None] @ fit.fitted @ transpose(fit.axes)[:, None])

    def left_out(self, densities: Array) -> Array:
        """(N, k) log densities of each row under the rule trained without it.

        `densities` are those under the whole rule. Raises DegenerateError if some row is needed.
        """
        groups, rows = self.groups, needs.rows(self.groups)
        shared = self.name in ("lda", "canonical")
        if groups.sizes.min() < (2 if shared else groups.p + 2):
            raise DegenerateError(f"Group '{groups.names[groups.sizes.argmin()]}' is too small.")
        own = (np.arange(len(rows.codes)), rows.codes)
        n, gaps = groups.sizes[rows.codes], residuals(groups)
        inflation = n / (n - 1)
        if self.name == "lda":
            df, basis = groups.df.sum(), whitener(groups.pooled)
            white, centres = gaps @ basis, (self.means - self.means[0]) @ basis
            length, toward = (white**2).sum(axis=1), white @ centres.T
            squares, products = -2 * densities, (length + toward[own])[:, None] - toward
            squares[own], products[own] = length * inflation**2, length * inflation
            pull = inflation / df / _remaining(inflation * length / df)
            return np.asarray((squares + pull[:, None] * products**2) * (df - 1) / df / -2)
        if self.name == "qda":
            logs = log_determinant(groups.covariances)[rows.codes]
            length = -2 * densities[own] - logs
            left = _remaining(inflation * length / (n - 1))
            logs = logs + groups.p * np.log((n - 1) / (n - 2)) + np.log(left)
            updated = densities.copy()
            updated[own] = (logs + length * inflation**2 * (n - 2) / (n - 1) / left) / -2
            return updated
        size = 300_000 // (groups.k * groups.p**2)
        refitted = [
            self._densities(self._without(gaps[at], rows.codes[at]), rows.values[at, None])[:, 0]
            for at in progress.batches("Leaving each row out", len(gaps), size)
        ]
        return np.vstack(refitted)

    def _without(self, gaps: Array, codes: Array) -> Training:
        sizes, means, matrices = (np.repeat(part, len(gaps), axis=0) for part in self.whole)
        own, n = (np.arange(len(gaps)), codes), self.groups.sizes[codes][:, None, None]
        sizes[own] -= 1
        means[own] -= gaps / (n[:, 0] - 1)
        lost = n / (n - 1) * gaps[:, :, None] * gaps[:, None, :]
        matrices[own] = ((n - 1) * matrices[own] - lost) / np.maximum(n - 2, 1)
        needed = (
            weighted_mean(matrices, sizes - 1)[:, None] if self.name == "canonical" else matrices
        )
        whole = self.groups.pooled if self.name == "canonical" else self.groups.covariances
        if singular(rescale(needed, np.sqrt(diagonal(whole)))).any():
            raise _indispensable()
        return Training(sizes, means, matrices)


def _indispensable() -> DegenerateError:
    return DegenerateError("Without one of the rows, a matrix is singular.")


def _remaining(leverage: Array) -> Array:
    if leverage.max() > 1 - 1e-9:
        raise _indispensable()
    return 1 - leverage
