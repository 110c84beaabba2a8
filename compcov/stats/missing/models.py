"""The models that are fitted to rows with gaps, and why one cannot be."""

from functools import cached_property

import numpy as np

from compcov import limits
from compcov.errors import DegenerateError
from compcov.messages import missing as messages
from compcov.messages.groups import too_wide
from compcov.stats import needs
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.missing import em
from compcov.stats.moments import members

_NAMED = 1e4 * em.SINGULAR  # a variable this well explained has a part in a singular fit


class Models:
    """The normal linear models of groups with gaps, and their EM fits.

    A fit that cannot be had raises `DegenerateError`, with the reason.

    Attributes
    ----------
    values : ndarray, shape (N, p)
        The measurements, less `centre` and over `scales`, with 0 in their gaps.
    group_rows : list of ndarray
        The positions of each group's rows.
    own_means, common_slopes, one_mean : Layout
        Of all the rows: with each group's own mean and slopes, with shared slopes, and with the
        mean shared too.
    group_layouts : list of Layout
        Of each group's rows alone.
    """

    def __init__(self, groups: Groups) -> None:
        rows = needs.rows(groups)
        measured = np.isin(groups.variables, groups.measurements)
        self.groups = groups
        self.missing = np.isnan(rows.values[:, measured])
        self.group_rows = members(rows.codes, groups.k)
        self.values, self.centre, self.scales = _standardized(rows.values[:, measured])
        covariates = _standardized(rows.values[:, ~measured])[0]
        self._design = np.column_stack([np.ones(len(covariates)), covariates])
        self._indicators = np.eye(groups.k)[rows.codes]

    @cached_property
    def own_means(self) -> em.Layout:
        crossed = self._indicators[:, :, None] * self._design[:, None, :]
        return em.Layout(self.missing, crossed.reshape(len(crossed), -1))

    @cached_property
    def common_slopes(self) -> em.Layout:
        return em.Layout(self.missing, np.hstack([self._indicators, self._design[:, 1:]]))

    @cached_property
    def one_mean(self) -> em.Layout:
        return em.Layout(self.missing, self._design)

    @cached_property
    def group_layouts(self) -> list[em.Layout]:
        return [em.Layout(self.missing[rows], self._design[rows]) for rows in self.group_rows]

    @cached_property
    def pooled(self) -> em.Fits:
        """The fit of one covariance matrix, with each group's own mean and slopes."""
        return self.of_all(self.own_means)

    def of_all(self, layout: em.Layout) -> em.Fits:
        """The fit of one covariance matrix to all the rows, with the means that `layout` gives."""
        self._check(layout, None)
        for name, rows in zip(self.groups.names, self.group_rows, strict=True):
            self._check_seen(self.missing[rows], name)
        return self._converged(em.fit(layout, self.values[None]), None)

    def of_group(self, g: int, prior: Array | None = None) -> em.Fits:
        """The fit of group g alone, penalized towards the matrix `prior` if one is given."""
        layout, group = self.group_layouts[g], self.groups.names[g]
        self._check(layout, group)
        return self._converged(
            em.fit(layout, self.values[None, self.group_rows[g]], prior=prior), group
        )

    @property
    def separable(self) -> bool:
        """Whether the groups can be told apart from the covariates."""
        return self.common_slopes.rank - self.one_mean.rank == self.groups.k - 1

    def unbounded(self, g: int) -> bool:
        """Whether the likelihood of group g has no maximum.

        That is so where a hyperplane passes through all its complete rows: a matrix that is flat
        across it has an infinite likelihood.
        """
        complete = int((~self.group_layouts[g].missing.any(axis=1)).sum())
        return 0 < complete < self.values.shape[1] + self.group_layouts[g].rank

    def _names(self, chosen: Array) -> list[str]:
        return [self.groups.measurements[j] for j in np.flatnonzero(chosen)]

    def _check_seen(self, missing: Array, group: str | None) -> None:
        if (unseen := (~missing).sum(axis=0) == 0).any():
            raise messages.never_observed(self._names(unseen), group)

    def _check(self, layout: em.Layout, group: str | None) -> None:
        n, p = layout.missing.shape
        if p > limits.VARIABLES.most:
            raise DegenerateError(too_wide(p))
        if n < p + layout.rank:
            raise messages.too_few_rows(p, p + layout.rank, n, group)
        self._check_seen(layout.missing, group)
        seen = (~layout.missing).astype(float)
        if len(apart := np.argwhere(np.triu(seen.T @ seen == 0))):
            names = self.groups.measurements
            raise messages.never_observed_together(((names[i], names[j]) for i, j in apart), group)

    def _converged(self, fits: em.Fits, group: str | None) -> em.Fits:
        if np.isfinite(fits.log_likelihood[0]):
            return fits
        unexplained = em.unexplained(fits.matrices[0])
        if (unexplained == 0).any():
            raise messages.no_variation(self._names(unexplained == 0), group)
        if unexplained.min() <= em.SINGULAR:
            raise messages.singular_fit(self._names(unexplained < _NAMED), group)
        raise messages.not_converged(em.MOST_STEPS, group)


def _standardized(values: Array) -> tuple[Array, Array, Array]:
    """The values with 0 in their gaps, and the centre and scales that were taken out."""
    seen = ~np.isnan(values)
    counts = np.maximum(seen.sum(axis=0), 1)
    first = np.nan_to_num(values[seen.argmax(axis=0), range(values.shape[1])])
    shifted = np.where(seen, values - first, 0.0)  # a constant is now exactly 0
    offset = shifted.sum(axis=0) / counts
    centred = np.where(seen, shifted - offset, 0.0)
    scales = np.abs(centred).sum(axis=0) / counts
    scales[scales == 0] = 1
    return centred / scales, first + offset, scales
