"""Groups: what every analysis starts from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from compcov import limits
from compcov.errors import CompcovError
from compcov.names import choose, listing
from compcov.stats import validity
from compcov.stats.linalg import Array, diagonal, to_correlation, weighted_mean
from compcov.stats.moments import Moments, cross, first_appearance, members


class Doubt(str):
    """A warning about something in the data that may make the results wrong."""


@dataclass(frozen=True, eq=False)
class Rows:
    """The individuals: values (N, p), each one's group (N,), and its name or row number (N,)."""

    values: Array
    codes: Array
    names: Array


@dataclass(frozen=True, eq=False, repr=False)
class Groups:
    """k groups measured on p variables.

    Attributes:
        names, variables: the k and the p names.
        sizes: (k,) sample sizes N.
        covariances: (k, p, p) unbiased matrices.
        means: (k, p), or None when only matrices are known.
        rows: the individuals, or None.
        factors: for each grouping column, its level in each group.
        standardized: the matrices are correlations, so the chi-square laws do not hold.
        warnings: what was guessed, dropped or doubted while reading.
    """

    names: tuple[str, ...]
    variables: tuple[str, ...]
    sizes: Array
    covariances: Array
    means: Array | None = None
    rows: Rows | None = None
    factors: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    standardized: bool = False
    dropped_rows: int = 0
    warnings: tuple[str, ...] = ()

    @classmethod
    def from_rows(
        cls,
        values: ArrayLike,
        labels: ArrayLike | Mapping[str, ArrayLike],
        *,
        variables: Sequence[str] | None = None,
    ) -> Groups:
        """From (N, p) values and N labels, or a mapping from factor names to N labels each."""
        table = validity.finite(values, "values")
        variables = getattr(values, "columns", None) if variables is None else variables
        table = table[:, None] if table.ndim == 1 else table
        if table.ndim != 2 or not table.size:
            raise CompcovError("The values must be a table: one row for each individual.")
        given = labels if isinstance(labels, Mapping) else {"group": labels}
        columns = {name: validity.labels(column, len(table)) for name, column in given.items()}
        codes, first = cross([first_appearance(column)[0] for column in columns.values()])
        factors = {name: tuple(map(str, column[first])) for name, column in columns.items()}
        moments = Moments(table.shape[1])
        moments.add(table, codes)
        sizes, means, covariances = moments.summary()
        return cls(
            names=tuple(map(":".join, zip(*factors.values(), strict=True))),
            variables=validity.names(variables, table.shape[1], "V"),
            sizes=sizes,
            covariances=covariances,
            means=means,
            rows=Rows(table, codes, np.arange(1, len(table) + 1)),
            factors=factors,
        )

    @classmethod
    def from_matrices(
        cls,
        covariances: ArrayLike,
        sizes: ArrayLike,
        *,
        means: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        variables: Sequence[str] | None = None,
    ) -> Groups:
        """From (k, p, p) unbiased covariance matrices and the k sample sizes N."""
        matrices = validity.finite(covariances, "matrices")
        counts = validity.finite(sizes, "sizes")
        if matrices.ndim != 3 or matrices.shape[1] != matrices.shape[2] or not matrices.size:
            raise CompcovError("The matrices must have shape (k, p, p): one square for each group.")
        k, p, _ = matrices.shape
        limits.GROUPS.check(k)
        limits.VARIABLES.check(p)
        if counts.shape != (k,) or ((counts < 1) | (counts % 1 != 0) | (counts > 1e15)).any():
            raise CompcovError(f"Give {k} sample sizes: a whole number from 1 for each matrix.")
        centres = None if means is None else validity.finite(means, "means")
        if centres is not None and centres.shape != (k, p):
            raise CompcovError(f"The means must have shape ({k}, {p}): one row for each group.")
        names, variables = validity.names(names, k, "G"), validity.names(variables, p, "V")
        checked = [
            validity.symmetric(matrix, variables, name)
            for matrix, name in zip(matrices, names, strict=True)
        ]
        sizes = counts.astype(np.int64)
        return cls(names, variables, sizes, np.array(checked), centres, factors={"group": names})

    def __repr__(self) -> str:
        sizes = listing(f"{name} ({n})" for name, n in zip(self.names, self.sizes, strict=True))
        return f"<Groups {sizes}; variables {listing(self.variables)}>"

    @property
    def k(self) -> int:
        return len(self.names)

    @property
    def p(self) -> int:
        return len(self.variables)

    @property
    def df(self) -> Array:
        """(k,) degrees of freedom N - 1: the groups' weights."""
        return self.sizes - 1

    @cached_property
    def pooled(self) -> Array:
        """(p, p) within-group covariance matrix."""
        if not self.df.any():
            raise CompcovError("Every group has one row only. Group by a column that repeats.")
        return weighted_mean(self.covariances, self.df)

    @cached_property
    def total(self) -> Array | None:
        """(p, p) covariance matrix of all the groups together; None without means."""
        if self.means is None or self.standardized:
            return None
        gaps = self.means - grand_mean(self)
        squares = self.pooled * self.df.sum() + (gaps.T * self.sizes) @ gaps
        return np.asarray(squares / (self.sizes.sum() - 1))

    def select(
        self,
        *,
        groups: str | Sequence[str] | None = None,
        variables: str | Sequence[str] | None = None,
    ) -> Groups:
        """Keep some groups, in their present order, or some variables, in the order given."""
        kept = self
        if groups is not None:
            kept = take(kept, sorted(choose(groups, self.names, "group")))
        if variables is not None:
            at = choose(variables, self.variables, "variable")
            kept = replace(
                kept,
                variables=tuple(self.variables[i] for i in at),
                covariances=kept.covariances[:, at][:, :, at],
                means=None if kept.means is None else kept.means[:, at],
                rows=kept.rows and replace(kept.rows, values=kept.rows.values[:, at]),
            )
        return kept

    def to_correlations(self) -> Groups:
        """The same groups, with each variable divided by its standard deviation in each group."""
        for name, size, matrix in zip(self.names, self.sizes, self.covariances, strict=True):
            validity.enough_rows(name, size, 2, "a correlation")
            validity.varying(matrix, self.variables, name)
        rows = self.rows
        if rows is not None:
            scales = np.sqrt(diagonal(self.covariances))
            rows = replace(rows, values=residuals(self) / scales[rows.codes])
        return replace(
            self,
            covariances=to_correlation(self.covariances),
            means=None if self.means is None else np.zeros_like(self.means),
            rows=rows,
            standardized=True,
        )


def grand_mean(groups: Groups) -> Array:
    assert groups.means is not None
    origin = groups.means[0]
    return np.asarray(origin + groups.sizes @ (groups.means - origin) / groups.sizes.sum())


def residuals(groups: Groups) -> Array:
    """(N, p) rows, each less its group's mean."""
    assert groups.rows is not None and groups.means is not None
    return np.asarray(groups.rows.values - groups.means[groups.rows.codes])


def centred_by_group(groups: Groups) -> list[Array]:
    """The residuals, as one (N_g, p) array for each group."""
    assert groups.rows is not None and groups.means is not None
    values, means = groups.rows.values, groups.means
    return [values[at] - means[g] for g, at in enumerate(members(groups.rows.codes, groups.k))]


def take(groups: Groups, at: list[int]) -> Groups:
    """The groups at some positions."""
    rows = groups.rows
    if rows is not None:
        recoded = np.full(groups.k, -1)
        recoded[at] = np.arange(len(at))
        codes = recoded[rows.codes]
        rows = Rows(rows.values[codes >= 0], codes[codes >= 0], rows.names[codes >= 0])
    return replace(
        groups,
        names=tuple(groups.names[g] for g in at),
        sizes=groups.sizes[at],
        covariances=groups.covariances[at],
        means=None if groups.means is None else groups.means[at],
        rows=rows,
        factors={name: tuple(row[g] for g in at) for name, row in groups.factors.items()},
    )


def without_rows(groups: Groups, dropped: Array) -> Groups:
    """The groups less some rows, given by position. Every group must keep one."""
    assert groups.rows is not None
    rows = Rows(*(np.delete(part, dropped, axis=0) for part in vars(groups.rows).values()))
    moments = Moments(groups.p)
    moments.add(rows.values, rows.codes)
    sizes, means, covariances = moments.summary()
    return replace(groups, rows=rows, sizes=sizes, means=means, covariances=covariances)


def transformed(groups: Groups, weights: Array, variables: Sequence[str]) -> Groups:
    """The groups on new variables, the (p, q) combinations `weights` of the old; without rows."""
    return replace(
        groups,
        variables=tuple(variables),
        covariances=weights.T @ groups.covariances @ weights,
        means=None if groups.means is None else groups.means @ weights,
        rows=None,
    )
