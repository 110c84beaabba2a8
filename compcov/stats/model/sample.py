"""A sample: some responses and covariates in k groups, as least squares needs them."""

from dataclasses import dataclass

import numpy as np

from compcov.stats.groups import Groups
from compcov.stats.linalg import Array


@dataclass(frozen=True, eq=False)
class Sample:
    """Of its columns, the first `responses` are responses, and the others covariates.

    Attributes:
        names: those of the k groups.
        sizes: (k,), which may be 0.
        means: (k, columns), NaN for an empty group.
        squares: (k, columns, columns) sums of squares and products about those means.
        values, codes: the rows and their groups, if rows are known.
        subjects: whose each row is, if the groups are paired.
        controls: the groups that the others are compared with.
    """

    names: tuple[str, ...]
    responses: int
    sizes: Array
    means: Array
    squares: Array
    values: Array | None = None
    codes: Array | None = None
    subjects: Array | None = None
    controls: tuple[str, ...] = ()

    @classmethod
    def of(cls, groups: Groups) -> "Sample":
        """The groups' measurements and covariates, without rows. Unknown means are zero."""
        order = np.argsort(~np.isin(groups.variables, groups.measurements), kind="stable")
        means = np.zeros((groups.k, groups.p)) if groups.means is None else groups.means
        squares = groups.covariances[:, order][:, :, order] * groups.df[:, None, None]
        return cls(groups.names, len(groups.measurements), groups.sizes, means[:, order], squares)

    @property
    def has_covariates(self) -> bool:
        return len(self.means.T) > self.responses

    @property
    def variances(self) -> Array:
        """(k,) the variances of the first response. NaN in a group of under two."""
        return np.asarray(self.squares[:, 0, 0] / np.where(self.sizes > 1, self.sizes - 1, np.nan))

    def among(self, chosen: Array) -> "Sample":
        """The groups for which (k,) `chosen` is true."""
        if chosen.all():
            return self
        names = tuple(name for name, inside in zip(self.names, chosen, strict=True) if inside)
        moments = self.sizes[chosen], self.means[chosen], self.squares[chosen]
        if self.values is None or self.codes is None:
            return Sample(names, self.responses, *moments, controls=self.controls)
        rows = chosen[self.codes]
        codes = (np.cumsum(chosen) - 1)[self.codes[rows]]
        subjects = None if self.subjects is None else self.subjects[rows]
        return Sample(
            names, self.responses, *moments, self.values[rows], codes, subjects, self.controls
        )
