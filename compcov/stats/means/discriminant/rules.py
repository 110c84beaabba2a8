"""Classification rules. Each gives the log density of rows under each group, up to a constant."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from compcov import progress
from compcov.messages import discriminant as messages
from compcov.stats import needs
from compcov.stats.covariance.fitting.axes import find_axes, fit_blocks
from compcov.stats.covariance.fitting.solver import minimise
from compcov.stats.covariance.null_distributions.resampling import singular
from compcov.stats.covariance.outcome import not_converged
from compcov.stats.covariance.proportionality import constants_of, fit_proportional
from compcov.stats.distributions import f_tails
from compcov.stats.groups import Groups, grand_mean, residuals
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
from compcov.stats.means.discriminant.shrinkage import Shrunk

RULES = ("lda", "qda", "canonical", "cpc", "proportional", "shrinkage")
LINEAR_RULES = ("lda", "canonical")  # they use the pooled matrix for every group

_VALUES_PER_BATCH = 300_000  # entries of the matrices refitted at once, to keep memory small
_FULL_LEVERAGE = 1 - 1e-9  # 1 up to rounding: without such a row the matrix is singular


class Training(NamedTuple):
    """m training sets: sizes (m, k), means (m, k, p) and covariance matrices (m, k, p, p)."""

    sizes: Array
    means: Array
    covariances: Array


class View(NamedTuple):
    """What is known of an individual: the variables at `columns`, or (p, q) `combinations`."""

    columns: Array | slice = slice(None)
    combinations: Array | None = None

    def of(self, rows: Array) -> Array:
        return rows[..., self.columns] if self.combinations is None else rows @ self.combinations

    def of_matrices(self, matrices: Array) -> Array:
        return self.of(transpose(self.of(matrices)))


class ShrinkageRule:
    """Linear discriminant analysis on a pooled matrix that is shrunk toward its diagonal."""

    def __init__(self, groups: Groups) -> None:
        self.groups = groups
        self.rows = needs.complete_rows(groups)
        self.means = needs.means_alone(groups)
        self.whole = Shrunk(self.rows.values, self.rows.codes, self.means)

    def log_densities(self, values: Array) -> Array:
        """The (n, k) log densities of (n, p) rows under each group, up to a constant."""
        return self.whole.distances(values) / -2

    def left_out(self, densities: Array) -> Array:
        """(N, k) log densities of each row under the rule trained without it."""
        _check_sizes(self.groups, 2)
        return self.whole.left_out / -2

    def coefficients(self) -> Array:
        """(k, p) slopes of the groups' log densities, less their average."""
        return self.whole.solve(self.means - grand_mean(self.groups))

    def judge(self, values: Array, view: View) -> tuple[Array, Array]:
        """(n, k) log densities and typicalities, by the rule trained on what `view` shows."""
        shrunk = self.whole
        if view.combinations is not None or values.shape[1] < self.groups.p:
            shrunk = Shrunk(view.of(self.rows.values), self.rows.codes, view.of(self.means))
        distances = shrunk.distances(values)
        return distances / -2, shrunk.typicalities(distances)


class Rule:
    """A rule on normal densities, whose `name` says how the groups' matrices are modelled."""

    def __init__(self, groups: Groups, name: str, axes: int) -> None:
        self.groups = groups
        self.name = name
        self.axes = axes
        self.means = needs.means(groups)
        # The fit to all the rows, from which every refit starts: its axes, or its constants.
        self.start = find_axes(groups).axes if name == "cpc" else None
        if name == "proportional":
            fit = fit_proportional(groups.covariances[None], groups.df)
            self.start = constants_of(fit.fitted[0])
        self.whole = Training(groups.sizes[None], self.means[None], groups.covariances[None])

    def log_densities(self, values: Array) -> Array:
        """The (n, k) log densities of (n, p) rows under each group, up to a constant."""
        return np.asarray(self._densities(self.whole, values[None])[0])

    def coefficients(self) -> Array | None:
        """(k, p) slopes of the groups' log densities, less their average, for a linear rule."""
        if self.name not in LINEAR_RULES:
            return None
        basis = self._basis(self.whole)[0]
        return np.asarray((self.means - grand_mean(self.groups)) @ basis @ basis.T)

    def judge(self, values: Array, view: View) -> tuple[Array, Array]:
        """(n, k) log densities and typicalities of rows, of which `view` alone is known.

        The densities are the margins of the rule's. A typicality is Hotelling's test of one
        individual against a group, on the pooled matrix or, if they may differ, the group's own.
        """
        groups, q = self.groups, values.shape[1]
        means, matrices = self._model
        matrices = view.of_matrices(matrices)
        squares = _distances(values, view.of(means), matrices)
        densities = (squares + log_determinant(matrices)) / -2
        if self.name in LINEAR_RULES:
            df = groups.df.sum()
        else:
            df, matrices = groups.df, view.of_matrices(groups.covariances)
        t2 = _distances(values, view.of(self.means), matrices) * groups.sizes / (groups.sizes + 1)
        return densities, f_tails(t2 * (df - q + 1) / (df * q), q, df - q + 1)

    @cached_property
    def _model(self) -> tuple[Array, Array]:
        """The rule's normal distributions: (k, p) means, and a matrix for all or one for each."""
        groups, slopes = self.groups, self.coefficients()
        if slopes is None:
            return self.means, self._fitted(groups.covariances[None], groups.df[None])[0]
        return grand_mean(groups) + slopes @ groups.pooled, groups.pooled[None]

    def _densities(self, training: Training, values: Array) -> Array:
        """The (m, n, k) log densities of (m, n, p) rows, each set under its own training set."""
        if self.name in LINEAR_RULES:
            return self._linear_densities(training, values)
        sizes, means, matrices = training
        matrices = self._fitted(matrices, sizes - 1)
        squares = [
            mahalanobis(matrices[:, g], values - means[:, [g]]) for g in range(self.groups.k)
        ]
        return np.asarray((np.stack(squares, axis=2) + log_determinant(matrices)[:, None]) / -2)

    def _basis(self, training: Training) -> Array:
        """(m, p, axes) directions of unit variance, in which a linear rule measures distances."""
        sizes, means, matrices = training
        pooled = weighted_mean(matrices, sizes - 1)
        basis = whitener(pooled)
        if self.name == "canonical":
            deviations = means - sizes[:, None] @ means / sizes.sum(axis=1)[:, None, None]
            between = transpose(deviations) @ (deviations * sizes[:, :, None])
            _, vectors = relative_eigen(between, pooled)
            basis = transpose(vectors[:, : self.axes])
        return basis

    def _linear_densities(self, training: Training, values: Array) -> Array:
        means, basis = training.means, self._basis(training)
        origin = means[:, :1]
        places = (values - origin) @ basis
        centres = (means - origin) @ basis
        squares = [((places - centres[:, [g]]) ** 2).sum(axis=2) for g in range(self.groups.k)]
        return np.asarray(np.stack(squares, axis=2) / -2)

    def _fitted(self, matrices: Array, df: Array) -> Array:
        """The groups' `matrices` as a quadratic rule models them, for m training sets."""
        if self.name == "qda":
            return matrices
        assert self.start is not None
        if self.name == "proportional":
            fit = fit_proportional(matrices, df, self.start)
        else:
            solution = minimise(matrices, df, np.broadcast_to(self.start, matrices[:, 0].shape))
            fit = fit_blocks(
                matrices, df, solution.axes, np.arange(self.groups.p), solution.converged
            )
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
        _check_sizes(groups, 2 if self.name in LINEAR_RULES else groups.p + 2)
        if self.name == "lda":
            return self._lda_left_out(densities, rows.codes)
        if self.name == "qda":
            return self._qda_left_out(densities, rows.codes)
        deviations = residuals(groups)
        batch_size = _VALUES_PER_BATCH // (groups.k * groups.p**2)
        refitted = []
        for batch in progress.batches(messages.LEAVING_OUT, len(deviations), batch_size):
            training = self._without(deviations[batch], rows.codes[batch])
            refitted.append(self._densities(training, rows.values[batch, None])[:, 0])
        return np.vstack(refitted)

    def _lda_left_out(self, densities: Array, codes: Array) -> Array:
        """Leave-one-out log densities, by a rank-one update of the pooled matrix for each row."""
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
        """Leave-one-out log densities, by updating each row's density under its true group."""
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

    def _without(self, deviations: Array, codes: Array) -> Training:
        """One training set for each row, given as its residual and its group."""
        sizes, means, matrices = (np.repeat(part, len(deviations), axis=0) for part in self.whole)
        true_group = (np.arange(len(deviations)), codes)
        n = self.groups.sizes[codes][:, None, None]
        sizes[true_group] -= 1
        means[true_group] -= deviations / (n[:, 0] - 1)
        lost = n / (n - 1) * deviations[:, :, None] * deviations[:, None, :]
        matrices[true_group] = ((n - 1) * matrices[true_group] - lost) / np.maximum(n - 2, 1)
        if self.name == "canonical":
            needed = weighted_mean(matrices, sizes - 1)[:, None]
            whole = self.groups.pooled
        else:
            needed = matrices
            whole = self.groups.covariances
        if singular(rescale(needed, np.sqrt(diagonal(whole)))).any():
            raise messages.singular_without_a_row()
        return Training(sizes, means, matrices)


def train(groups: Groups, name: str, axes: int | None) -> Rule | ShrinkageRule:
    return ShrinkageRule(groups) if name == "shrinkage" else Rule(groups, name, axes or 0)


def _distances(values: Array, means: Array, matrices: Array) -> Array:
    """(n, k) squared distances, on one matrix for all the groups or one for each."""
    bases = np.broadcast_to(whitener(matrices), (len(means), *matrices.shape[1:]))
    pairs = zip(means, bases, strict=True)
    return np.column_stack([(((values - mean) @ basis) ** 2).sum(axis=1) for mean, basis in pairs])


def _check_sizes(groups: Groups, fewest: int) -> None:
    if groups.sizes.min() < fewest:
        raise messages.group_too_small(groups.names[groups.sizes.argmin()])


def _remaining(leverage: Array) -> Array:
    """1 - `leverage`. Refuses a row without which a matrix would be singular."""
    if leverage.max() > _FULL_LEVERAGE:
        raise messages.singular_without_a_row()
    return 1 - leverage
