"""The models that are fitted to rows with gaps, and why one cannot be."""

from functools import cached_property

import numpy as np

from compcov import limits, ways
from compcov.errors import DegenerateError
from compcov.names import count, listing
from compcov.notes import Remedy
from compcov.stats import needs
from compcov.stats.groups import Groups, too_wide
from compcov.stats.linalg import Array
from compcov.stats.missing import em
from compcov.stats.moments import members

_NAMED = 1e4 * em.SINGULAR  # a variable this well explained has a part in a singular fit
_LEAVE_ONE_OUT = Remedy("Leave one of them out", ways.VARIABLES)


class Models:
    """A fit that cannot be had raises `DegenerateError`, with the reason.

    Attributes:
        values: (N, p) measurements, less `centre` and over `scales`, with 0 in their gaps.
        inside: each group's rows.
        own_means: the layout in which each group has its own mean and slopes.
        common_slopes, one_mean: the slopes are shared; and the mean too.
        alone: each group's own layout.
    """

    def __init__(self, groups: Groups) -> None:
        rows = needs.rows(groups)
        measured = np.isin(groups.variables, groups.measurements)
        self.groups = groups
        self.missing = np.isnan(rows.values[:, measured])
        self.inside = members(rows.codes, groups.k)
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
    def alone(self) -> list[em.Layout]:
        return [em.Layout(self.missing[rows], self._design[rows]) for rows in self.inside]

    @cached_property
    def pooled(self) -> em.Fits:
        """One matrix, with each group's own mean and slopes."""
        return self.of_all(self.own_means)

    def of_all(self, layout: em.Layout) -> em.Fits:
        self._check(layout, "")
        for name, rows in zip(self.groups.names, self.inside, strict=True):
            self._check_seen(self.missing[rows], f" in group '{name}'")
        return self._converged(em.fit(layout, self.values[None]), "")

    def of_group(self, g: int, prior: Array | None = None) -> em.Fits:
        layout, where = self.alone[g], f" in group '{self.groups.names[g]}'"
        self._check(layout, where)
        return self._converged(
            em.fit(layout, self.values[None, self.inside[g]], prior=prior), where
        )

    @property
    def separable(self) -> bool:
        """Whether the groups can be told apart from the covariates."""
        return self.common_slopes.rank - self.one_mean.rank == self.groups.k - 1

    def unbounded(self, g: int) -> bool:
        """Whether a plane passes through all the group's complete rows.

        A matrix that is flat across that plane then has an infinite likelihood.
        """
        complete = int((~self.alone[g].missing.any(axis=1)).sum())
        return 0 < complete < self.values.shape[1] + self.alone[g].rank

    def _names(self, chosen: Array) -> str:
        return listing((self.groups.measurements[j] for j in np.flatnonzero(chosen)), 6)

    def _check_seen(self, missing: Array, where: str) -> None:
        if (unseen := (~missing).sum(axis=0) == 0).any():
            raise DegenerateError(
                f"There is no value of {self._names(unseen)}{where}.",
                Remedy("Choose other variables", ways.VARIABLES),
            )

    def _check(self, layout: em.Layout, where: str) -> None:
        n, p = layout.missing.shape
        if p > limits.VARIABLES.most:
            raise DegenerateError(too_wide(p))
        if n < p + layout.rank:
            raise DegenerateError(
                f"A matrix of {count(p, 'variable')} needs {p + layout.rank} rows{where}, "
                f"and has {n}.",
                ways.USE_COMPARE,
                ways.FEWER_VARIABLES,
            )
        self._check_seen(layout.missing, where)
        seen = (~layout.missing).astype(float)
        if len(apart := np.argwhere(np.triu(seen.T @ seen == 0))):
            names = self.groups.measurements
            pairs = listing((f"{names[i]} with {names[j]}" for i, j in apart), 4)
            raise DegenerateError(
                f"Never observed together{where}, so that their covariance is unknown: {pairs}.",
                _LEAVE_ONE_OUT,
            )

    def _converged(self, fits: em.Fits, where: str) -> em.Fits:
        if np.isfinite(fits.log_likelihood[0]):
            return fits
        left = em.unexplained(fits.matrices[0])
        if (left == 0).any():
            where = where or " within the groups"
            raise DegenerateError(
                f"There is no variation in {self._names(left == 0)}{where}.",
                Remedy("Choose other variables", ways.VARIABLES),
            )
        if left.min() <= em.SINGULAR:
            raise DegenerateError(
                f"The EM fit does not converge{where}: {self._names(left < _NAMED)} are tied by "
                "an exact sum, or too few rows have them all.",
                _LEAVE_ONE_OUT,
            )
        raise DegenerateError(
            f"The EM fit did not converge{where} in {em.MOST_STEPS:,} steps.",
            Remedy("Leave out the variables that lack most", ways.VARIABLES),
        )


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
