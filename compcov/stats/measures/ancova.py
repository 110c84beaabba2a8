"""Group means at equal covariates, by least squares with common slopes."""

from math import nan

import numpy as np

from compcov.stats.distributions import FTest, f_test
from compcov.stats.linalg import Array, diagonal, rescale
from compcov.stats.measures.sample import Sample

_NULL_EIGENVALUE = 1e-10  # of the covariates' correlations: one is a combination of the others
_NOTHING_LEFT = 1e-12  # of a response's sum of squares, when the covariates explain it exactly
_FULL_LEVERAGE = 1 - 1e-9


def inverse_and_rank(squares: Array) -> tuple[Array, int]:
    """A generalised inverse that does not depend on the columns' units."""
    scales = np.sqrt(diagonal(squares))
    scales = np.where(scales > 0, scales, 1)
    values, vectors = np.linalg.eigh(rescale(squares, scales))
    real = values > _NULL_EIGENVALUE
    root = vectors[:, real] / np.sqrt(values[real]) / scales[:, None]
    return root @ root.T, int(real.sum())


def _residual_squares(squares: Array, width: int) -> tuple[Array, int]:
    """What the covariates leave of the responses' squares, and the df that they take."""
    inverse, rank = inverse_and_rank(squares[width:, width:])
    products = squares[width:, :width]
    left = squares[:width, :width] - products.T @ inverse @ products
    remains = diagonal(left) > _NOTHING_LEFT * diagonal(squares)[:width]
    return left * np.outer(remains, remains), rank


class Ancova:
    """Every group of the sample must have a row. Without covariates it is a one-way ANOVA.

    Attributes:
        means: (k, responses), at the covariates' mean in the sample.
        error, df: the residual sums of squares and products, and their degrees of freedom.
        spread: (k, k), which times the error variance is the covariance of the means.
        confounded: the groups differ in a covariate that does not vary within them.
    """

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        width, sizes = sample.width, sample.sizes
        within = sample.squares.sum(axis=0)
        self.inverse, rank = inverse_and_rank(within[width:, width:])
        self.slopes = self.inverse @ within[width:, :width]
        shifted = (sample.means - sample.means[0])[
            :, width:
        ]  # so that a constant gives exact zeros
        self.offsets = shifted - sizes @ shifted / sizes.sum()
        self.means = sample.means[:, :width] - self.offsets @ self.slopes
        self.error = _residual_squares(within, width)[0]
        self.df = int(sizes.sum()) - len(sizes) - rank
        self.spread = np.diag(1 / sizes) + self.offsets @ self.inverse @ self.offsets.T
        between = (self.offsets.T * sizes) @ self.offsets
        self.confounded = inverse_and_rank(within[width:, width:] + between)[1] > rank

    @property
    def variance(self) -> float:
        """Of the first response's errors."""
        return float(self.error[0, 0] / self.df) if self.df > 0 else nan

    def differences(self) -> Array:
        """(k - 1, k) weights: each group less the first."""
        identity = np.eye(len(self.means))
        return np.asarray(identity[1:] - identity[0])

    def hypothesis(self, weights: Array) -> Array:
        """The sums of squares and products for `weights @ means` being zero."""
        estimates = weights @ self.means
        return np.asarray(
            estimates.T @ np.linalg.solve(weights @ self.spread @ weights.T, estimates)
        )

    def robust_covariance(self) -> Array:
        """(k, k), of the first response's means, by HC3.

        Without rows, each group's own residual variance stands for its squared residuals.
        """
        sample, width = self.sample, self.sample.width
        pulls = self.offsets @ self.inverse
        if sample.values is None or sample.codes is None:
            own = [_residual_squares(squares, width) for squares in sample.squares]
            df = sample.sizes - 1 - np.array([rank for _, rank in own])
            variances = np.array([left[0, 0] for left, _ in own]) / np.maximum(df, 1)
            variances[df < 1] = self.variance
            middle = np.einsum("g,gij->ij", variances, sample.squares[:, width:, width:])
            return np.asarray(np.diag(variances / sample.sizes) + pulls @ middle @ pulls.T)
        centred = sample.values - sample.means[sample.codes]
        covariates = centred[:, width:]
        residuals = centred[:, 0] - covariates @ self.slopes[:, 0]
        shares = 1 / sample.sizes[sample.codes]
        leverages = shares + (covariates @ self.inverse * covariates).sum(axis=1)
        # A row that is fitted exactly says nothing of its error, and gets the usual variance.
        free = leverages < _FULL_LEVERAGE
        variances = np.full(len(residuals), self.variance)
        variances[free] = (residuals[free] / (1 - leverages[free])) ** 2
        weights = -pulls @ covariates.T
        weights[sample.codes, np.arange(len(shares))] += shares
        return np.asarray((weights * variances) @ weights.T)

    def equal_slopes(self) -> FTest | None:
        """Of the first response: each group's own regression against the common slopes."""
        own = [_residual_squares(squares, self.sample.width) for squares in self.sample.squares]
        error = sum(float(left[0, 0]) for left, _ in own)
        df = int(self.sample.sizes.sum()) - sum(1 + rank for _, rank in own)
        if not (0 < df < self.df and error > 0):
            return None
        gain = max(self.error[0, 0] - error, 0)
        return f_test(gain / (self.df - df) / (error / df), self.df - df, df)
