"""The groups' means with each group's own matrix: what every Welch-type test starts from."""

from functools import cached_property

import numpy as np

from compcov.stats import covariates, needs
from compcov.stats.groups import Groups, grand_mean
from compcov.stats.linalg import Array
from compcov.stats.model.linear_model import LinearModel


class CellMeans:
    """The means of k groups, at equal covariates.

    Attributes:
        residual: the groups less what the covariates explain, with their matrices and df.
        means: (k, p), less the general mean.
    """

    def __init__(self, groups: Groups) -> None:
        centres = needs.means(groups)
        self.groups = groups
        self.residual = covariates.allowed_for(groups)
        self.means: Array = centres - grand_mean(groups)
        if groups.covariates:
            fit, design_rows = self._common_slopes
            self.means = design_rows @ fit.coefficients

    @cached_property
    def _common_slopes(self) -> tuple[LinearModel, Array]:
        fit = LinearModel(self.groups)
        return fit, fit.levels(fit.terms[0])[2]

    def variances(self, weights: Array) -> Array:
        """(k, q, q): the covariance of (q, k) `weights @ means` is the sum of these, each times
        its group's matrix."""
        if not self.groups.covariates:
            return np.asarray(np.einsum("ag,bg,g->gab", weights, weights, 1 / self.groups.sizes))
        fit, design_rows = self._common_slopes
        return fit.variances_by_cell(weights @ design_rows)
