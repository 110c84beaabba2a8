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
LINEAR_RULES = ("lda", "canonical")  # they use the pooled matrix for every group

_VALUES_PER_BATCH = 300_000  # entries of the matrices refitted at once, to keep memory small
_FULL_LEVERAGE = 1 - 1e-9  # 1 up to rounding: without such a row the matrix is singular


class Training(NamedTuple):
    """m training sets: sizes (m, k), means (m, k, p) and covariance matrices (m, k, p, p)."""

    sizes: Array
    means: Array
    covariances: Array


class Rule:
    def __init__(self, groups: Groups, name: str, axes: int) -> None:
        self.groups = groups
        self.name = name
        self.axes = axes
        self.means = needs.means(groups)
        self.start = find_axes(groups).axes if name == "cpc" else None
        self.whole = Training(groups.sizes[None], self.means[None], groups.covariances[None])

    def log_densities(self, values: Array) -> Array:
        """(n, k), for (n, p) rows."""
        return np.asarray(self._densities(self.whole, values[None])[0])

    def _densities(self, training: Training, values: Array) -> Array:
        """(m, n, k), for (m, n, p) rows."""
        if self.name in LINEAR_RULES:
            return self._linear_densities(training, values)
        sizes, means, matrices = training
        matrices = self._fitted(matrices, sizes - 1)
        squares = [
            mahalanobis(matrices[:, g], values - means[:, [g]]) for g in range(self.groups.k)
        ]
        return np.asarray((np.stack(squares, axis=2) + log_determinant(matrices)[:, None]) / -2)

    def _linear_densities(self, training: Training, values: Array) -> Array:
        sizes, means, matrices = training
        pooled = weighted_mean(matrices, sizes - 1)
        basis = whitener(pooled)
        if self.name == "canonical":
            gaps = means - sizes[:, None] @ means / sizes.sum(axis=1)[:, None, None]
            between = transpose(gaps) @ (gaps * sizes[:, :, None])
            _, vectors = relative_eigen(between, pooled)
            basis = transpose(vectors[:, : self.axes])
        origin = means[:, :1]
        places = (values - origin) @ basis
        centres = (means - origin) @ basis
        squares = [((places - centres[:, [g]]) ** 2).sum(axis=2) for g in range(self.groups.k)]
        return np.asarray(np.stack(squares, axis=2) / -2)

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
        groups = self.groups
        rows = needs.rows(groups)
        fewest = 2 if self.name in LINEAR_RULES else groups.p + 2
        if groups.sizes.min() < fewest:
            raise DegenerateError(f"Group '{groups.names[groups.sizes.argmin()]}' is too small.")
        if self.name == "lda":
            return self._lda_left_out(densities, rows.codes)
        if self.name == "qda":
            return self._qda_left_out(densities, rows.codes)
        gaps = residuals(groups)
        batch_size = _VALUES_PER_BATCH // (groups.k * groups.p**2)
        refitted = []
        for batch in progress.batches("Leaving each row out", len(gaps), batch_size):
            training = self._without(gaps[batch], rows.codes[batch])
            refitted.append(self._densities(training, rows.values[batch, None])[:, 0])
        return np.vstack(refitted)

    def _lda_left_out(self, densities: Array, codes: Array) -> Array:
        """Without refitting: a row changes the pooled matrix by a matrix of rank one."""
        groups = self.groups
        true_group = (np.arange(len(codes)), codes)
        n = groups.sizes[codes]
        inflation = n / (n - 1)
        df = groups.df.sum()
        basis = whitener(groups.pooled)
        white = residuals(groups) @ basis
        centres = (self.means - self.means[0]) @ basis
        length = (white**2).sum(axis=1)
        toward = white @ centres.T
        squares = -2 * densities
        squares[true_group] = length * inflation**2
        products = (length + toward[true_group])[:, None] - toward
        products[true_group] = length * inflation
        pull = inflation / df / _remaining(inflation * length / df)
        return np.asarray((squares + pull[:, None] * products**2) * (df - 1) / df / -2)

    def _qda_left_out(self, densities: Array, codes: Array) -> Array:
        """Without refitting: a row changes the density under its true group only."""
        groups = self.groups
        true_group = (np.arange(len(codes)), codes)
        n = groups.sizes[codes]
        inflation = n / (n - 1)
        logs = log_determinant(groups.covariances)[codes]
        length = -2 * densities[true_group] - logs
        left = _remaining(inflation * length / (n - 1))
        logs = logs + groups.p * np.log((n - 1) / (n - 2)) + np.log(left)
        updated = densities.copy()
        updated[true_group] = (logs + length * inflation**2 * (n - 2) / (n - 1) / left) / -2
        return updated

    def _without(self, gaps: Array, codes: Array) -> Training:
        """One training set for each row, given as its residual and its group."""
        sizes, means, matrices = (np.repeat(part, len(gaps), axis=0) for part in self.whole)
        true_group = (np.arange(len(gaps)), codes)
        n = self.groups.sizes[codes][:, None, None]
        sizes[true_group] -= 1
        means[true_group] -= gaps / (n[:, 0] - 1)
        lost = n / (n - 1) * gaps[:, :, None] * gaps[:, None, :]
        matrices[true_group] = ((n - 1) * matrices[true_group] - lost) / np.maximum(n - 2, 1)
        if self.name == "canonical":
            needed = weighted_mean(matrices, sizes - 1)[:, None]
            whole = self.groups.pooled
        else:
            needed = matrices
            whole = self.groups.covariances
        if singular(rescale(needed, np.sqrt(diagonal(whole)))).any():
            raise _indispensable()
        return Training(sizes, means, matrices)


def _indispensable() -> DegenerateError:
    return DegenerateError("Without one of the rows, a matrix is singular.")


def _remaining(leverage: Array) -> Array:
    if leverage.max() > _FULL_LEVERAGE:
        raise _indispensable()
    return 1 - leverage
