"""The model `groups + covariates`, whose coefficients are the groups' adjusted means.

With one mean for each group, only the slopes need solving for, and they come from the sums of
squares within the groups. So this stays quick for thousands of groups or of variables, and it
allows for a covariate that repeats others. Without covariates it is the one-way analysis of
variance.
"""

from dataclasses import dataclass
from functools import cached_property
from math import nan

import numpy as np

from compcov.stats.distributions import FTest, f_test
from compcov.stats.linalg import Array, inverse_root
from compcov.stats.model import least_squares, welch
from compcov.stats.model.fit import Fit, OrdinaryFit
from compcov.stats.model.sample import Sample

_FULL_LEVERAGE = 1 - 1e-9


class GroupMeans:
    """Every group of the sample must have a row.

    Attributes:
        means: (k, p) at the covariates' mean in the sample, by slopes that the groups share.
        slopes: (covariates, p).
        error, df: the (p, p) residual sums of squares and products, and their degrees of freedom.
    """

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        p, sizes = sample.responses, sample.sizes
        self._common, self.error = least_squares.from_squares(sample.squares.sum(axis=0), p)
        self.slopes = self._common.coefficients
        shifted = (sample.means - sample.means[0])[:, p:]  # so that a constant gives exact zeros
        self._offsets = shifted - sizes @ shifted / sizes.sum()
        # How each adjusted mean moves with the covariates' cross-products with the response.
        self._pulls = self._offsets @ self._common.inverse
        self.means: Array = sample.means[:, :p] - self._offsets @ self.slopes
        self.df = int(sizes.sum()) - len(sizes) - int(self._common.rank)

    @property
    def confounded(self) -> bool:
        """Whether the groups differ in a covariate that does not vary within them."""
        p, offsets = self.sample.responses, self._offsets
        total = (
            self.sample.squares[:, p:, p:].sum(axis=0) + (offsets.T * self.sample.sizes) @ offsets
        )
        return bool(inverse_root(total).any(axis=0).sum() > self._common.rank)

    @property
    def variance(self) -> float:
        """The pooled variance of the first response's errors."""
        return float(self.error[0, 0] / self.df) if self.df > 0 else nan

    @cached_property
    def separate_regressions(self) -> tuple[least_squares.Solution, Array]:
        """Each group's own regression on the covariates, and its (k, p, p) residual squares."""
        return least_squares.from_squares(self.sample.squares, self.sample.responses)

    @property
    def separate_df(self) -> Array:
        """(k,) the residual degrees of freedom of each group's own regression."""
        return np.asarray(self.sample.sizes - 1 - self.separate_regressions[0].rank)

    def hypothesis(self, contrasts: Array) -> Array:
        """(p, p) sums of squares and products for (q, k) `contrasts @ means` being zero."""
        values = contrasts @ self.means
        unscaled = contrasts @ self._covariance(np.ones(len(self.means))) @ contrasts.T
        return np.asarray(values.T @ np.linalg.solve(unscaled, values))

    def variance_parts(self, contrasts: Array) -> Array:
        """(k, q, q): the covariance of (q, k) `contrasts @ means` is the sum of these, each times
        its group's error variance."""
        pulls, p = contrasts @ self._pulls, self.sample.responses
        of_means = np.einsum("ag,bg,g->gab", contrasts, contrasts, 1 / self.sample.sizes)
        return np.asarray(of_means + pulls @ self.sample.squares[:, p:, p:] @ pulls.T)

    def variance_weights(self, contrasts: Array, metric: Array | None = None) -> Array:
        """(k, q) the diagonals of `variance_parts`, each first multiplied by a (q, q) `metric`."""
        other = contrasts if metric is None else metric @ contrasts
        p = self.sample.responses
        moved = (contrasts @ self._pulls) @ self.sample.squares[:, p:, p:]
        of_slopes = np.einsum("gqc,qc->gq", moved, other @ self._pulls)
        return np.asarray((contrasts * other / self.sample.sizes).T + of_slopes)

    def _covariance(self, variances: Array) -> Array:
        """(k, k) of the means of one response, whose errors have these (k,) variances."""
        p = self.sample.responses
        middle = np.einsum("g,gij->ij", variances, self.sample.squares[:, p:, p:])
        of_slopes = self._pulls @ middle @ self._pulls.T
        return np.asarray(np.diag(variances / self.sample.sizes) + of_slopes)

    def pooled_fit(self) -> OrdinaryFit:
        """Of the first response, with one variance for all: the classical analysis."""
        variances = np.full(len(self.means), self.variance)
        return OrdinaryFit(self.means[:, 0], self._covariance(variances), self.df)

    def welch_fit(self, variances: Array, df: Array, response: int = 0) -> "WelchFit":
        """Of one response, with (k,) variances of the groups' own, on (k,) degrees of freedom."""
        return WelchFit(self.means[:, response], self._covariance(variances), self, variances, df)

    def robust_fit(self) -> OrdinaryFit:
        """Of the first response, with heteroscedasticity-consistent errors (HC3).

        Without rows, each group's own residual variance stands for its squared residuals.
        """
        sample = self.sample
        if sample.values is None or sample.codes is None:
            df, squares = self.separate_df, self.separate_regressions[1][:, 0, 0]
            variances = np.where(df < 1, self.variance, squares / np.maximum(df, 1))
            return OrdinaryFit(self.means[:, 0], self._covariance(variances), self.df)
        centred = sample.values - sample.means[sample.codes]
        covariates = centred[:, sample.responses :]
        residuals = centred[:, 0] - covariates @ self.slopes[:, 0]
        shares = 1 / sample.sizes[sample.codes]
        leverages = shares + ((covariates @ self._common.root) ** 2).sum(axis=1)
        # A row that is fitted exactly says nothing of its error, and gets the pooled variance.
        free = leverages < _FULL_LEVERAGE
        variances = np.full(len(residuals), self.variance)
        variances[free] = (residuals[free] / (1 - leverages[free])) ** 2
        weights = -self._pulls @ covariates.T
        weights[sample.codes, np.arange(len(shares))] += shares
        return OrdinaryFit(self.means[:, 0], (weights * variances) @ weights.T, self.df)

    def equal_slopes(self) -> FTest | None:
        """The test that the groups share their slopes, on the first response."""
        error = float(self.separate_regressions[1][:, 0, 0].sum())
        df = int(self.separate_df.sum())
        if not (0 < df < self.df and error > 0):
            return None
        gain = max(self.error[0, 0] - error, 0)
        return f_test(gain / (self.df - df) / (error / df), self.df - df, df)


@dataclass(frozen=True, eq=False)
class WelchFit(Fit):
    """Each group has a variance of its own, on degrees of freedom of its own."""

    model: GroupMeans
    variances: Array
    group_df: Array

    def df(self, contrasts: Array) -> Array:
        """Welch and Satterthwaite's. A group without degrees of freedom makes them zero."""
        parts = self.model.variance_weights(contrasts) * self.variances[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = parts / parts.sum(axis=0)
            terms = np.where(shares > 0, shares**2 / self.group_df[:, None], 0)
            return np.asarray(1 / terms.sum(axis=0))

    def f_approximation(self, contrasts: Array) -> tuple[float, float]:
        """Welch's (1951)."""
        root = inverse_root(contrasts @ self.covariance @ contrasts.T)
        shares = self.model.variance_weights(contrasts, root @ root.T).sum(axis=1) * self.variances
        return welch.f_approximation(shares[:, None, None], len(contrasts), self.group_df)
