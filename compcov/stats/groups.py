"""Groups: what every analysis starts from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from compcov import limits, ways
from compcov.errors import CompcovError, DegenerateError
from compcov.names import choose, listing
from compcov.notes import Note
from compcov.stats import validity
from compcov.stats.linalg import Array, diagonal, rescale, weighted_mean
from compcov.stats.moments import Moments, cross, first_appearance, members
from compcov.stats.rows import Occasions, Rows, Shapes, index_names


@dataclass(frozen=True, eq=False)
class Reduction:
    """Principal components in place of the user's `variables`.

    Attributes
    ----------
    variables : tuple of str
        The p variables that the components replace.
    axes : ndarray, shape (q, p)
        Orthonormal rows. The scores are `(values - centre) @ axes.T`.
    centre : ndarray, shape (p,)
        The origin of the scores.
    share : float
        The share of the total variance that the components keep.
    source : Groups or None
        The groups on those variables, where the components lose nothing of them.
    """

    variables: tuple[str, ...]
    axes: Array
    centre: Array
    share: float
    source: Groups | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Scale:
    """How the measurements differ from the user's numbers, so that new ones can follow.

    The steps apply in the order of the fields.

    Attributes
    ----------
    shapes : Shapes or None
        The superimposition, if the measurements are landmarks.
    logarithms : bool
        Whether natural logarithms were taken.
    without_size : ndarray, shape (p, p), or None
        The matrix that takes size out of the logarithms.
    standards : mapping of str to (float, float)
        By variable, the mean that was taken off and the divisor.
    reduction : Reduction or None
        The principal components that replace the variables.
    """

    shapes: Shapes | None = None
    logarithms: bool = False
    without_size: Array | None = None
    standards: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    reduction: Reduction | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Groups:
    """k groups measured on p variables.

    Attributes
    ----------
    names, variables : tuple of str
        The names of the k groups and of the p variables.
    sizes : ndarray, shape (k,)
        The sample sizes N.
    covariances : ndarray, shape (k, p, p)
        The unbiased matrices.
    means : ndarray, shape (k, p), or None
        None when only matrices are known.
    rows : Rows or None
        The individuals, if they are known and kept.
    factors : mapping of str to tuple of str
        For each grouping column, its level in each group.
    standardized : bool
        Whether the matrices are correlations, for which the chi-square laws do not hold.
    dropped_rows : int
        How many were left out for a missing value.
    warnings : tuple of Note
        What was done, guessed, dropped or doubted on the way from the file.
    covariates : mapping of str to tuple of str
        For each column to allow for, the variables that hold it: itself, or one of 0 and 1 for each
        of its labels but the first. The other variables are `measurements`.
    occasions : Occasions or None
        How the measurements repeat, if they do.
    scale : Scale
        How the measurements were transformed.
    allowed_for : tuple of str
        The covariates that have been taken out of the variables already.
    spent_df : ndarray, shape (k,), or None
        The degrees of freedom that this took from each group.
    with_gaps : Groups or None
        The same study with its incomplete rows too, if any were dropped and rows are kept. The
        analyses that use every value start from it.
    no_matrices : Note or None
        Why `covariances` are NaN, if they are: the rows have gaps, or too many variables. Only some
        analyses take such groups.
    ages : tuple of str
        The measurements that are plainly the individuals' age, and that nobody asked for.
    units : mapping of str to str
        The units of the measurements whose cells had one.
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
    warnings: tuple[Note, ...] = ()
    covariates: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    occasions: Occasions | None = None
    scale: Scale = field(default_factory=Scale)
    allowed_for: tuple[str, ...] = ()
    spent_df: Array | None = None
    with_gaps: Groups | None = None
    no_matrices: Note | None = None
    ages: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def from_rows(
        cls,
        values: ArrayLike,
        labels: ArrayLike | Mapping[str, ArrayLike],
        *,
        variables: Sequence[str] | None = None,
    ) -> Groups:
        """Make groups from the individuals' values and labels.

        Parameters
        ----------
        values : array_like, shape (N, p)
            One row for each individual, with no missing value.
        labels : array_like, shape (N,), or mapping of str to array_like
            Each row's group, or N labels for each factor by name. Factors are crossed.
        variables : sequence of str, optional
            The p names. By default the columns of a frame, or V1, V2 and so on.

        Returns
        -------
        Groups
            The groups, in the order in which they first appear.

        Examples
        --------
        >>> groups = compcov.Groups.from_rows([1, 3, 4, 8], ["a", "a", "b", "b"])
        >>> groups.means.tolist()
        [[2.0], [6.0]]
        """
        table = validity.finite(values, "values").copy()
        if variables is None:
            variables = getattr(values, "columns", None)
        if table.ndim == 1:
            table = table[:, None]
        if table.ndim != 2 or not table.size:
            raise CompcovError("The values must be a table: one row for each individual.")
        n, p = table.shape
        given = labels if isinstance(labels, Mapping) else {"group": labels}
        columns = {name: validity.labels(column, n) for name, column in given.items()}
        codes, first = cross([first_appearance(column)[0] for column in columns.values()])
        factors = {name: tuple(map(str, column[first])) for name, column in columns.items()}
        numbers, index = np.arange(1, n + 1), index_names(values)
        rows = Rows(table, codes, numbers if index is None else index, numbers - 1, numbers)
        named = cls(
            names=tuple(map(":".join, zip(*factors.values(), strict=True))),
            variables=validity.names(variables, p, "V"),
            sizes=np.bincount(codes),
            covariances=unknown(len(first), p),
            factors=factors,
        )
        return with_rows(named, rows)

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
        """Make groups from their covariance matrices and sizes.

        Parameters
        ----------
        covariances : array_like, shape (k, p, p)
            The unbiased matrices, with the divisor N - 1.
        sizes : array_like, shape (k,)
            The sample sizes N.
        means : array_like, shape (k, p), optional
            The means, which the analyses of means need.
        names, variables : sequence of str, optional
            The k and the p names. By default G1, G2 and V1, V2 and so on.

        Returns
        -------
        Groups
            The groups, without rows.

        Examples
        --------
        >>> matrices = [[[2, 1], [1, 2]], [[4, 0], [0, 4]]]
        >>> compcov.Groups.from_matrices(matrices, [20, 20]).pooled.tolist()
        [[3.0, 0.5], [0.5, 3.0]]
        """
        matrices = validity.finite(covariances, "matrices")
        counts = validity.finite(sizes, "sizes")
        if matrices.ndim != 3 or matrices.shape[1] != matrices.shape[2] or not matrices.size:
            raise CompcovError("The matrices must have shape (k, p, p): one square for each group.")
        k, p, _ = matrices.shape
        limits.GROUPS.check(k)
        limits.VARIABLES.check(p)
        if counts.shape != (k,) or ((counts < 1) | (counts % 1 != 0) | (counts > 1e15)).any():
            raise CompcovError(f"Give {k} sample sizes: a whole number from 1 for each matrix.")
        centres = None if means is None else validity.finite(means, "means").copy()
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
        allowing = f"; covariates {listing(self.covariates)}" if self.covariates else ""
        return f"<Groups {sizes}; variables {listing(self.measurements)}{allowing}>"

    @property
    def k(self) -> int:
        """The number of groups."""
        return len(self.names)

    @property
    def p(self) -> int:
        """The number of variables, covariates included."""
        return len(self.variables)

    @cached_property
    def measurements(self) -> tuple[str, ...]:
        """The variables that are not covariates."""
        others = {name for names in self.covariates.values() for name in names}
        return tuple(name for name in self.variables if name not in others)

    @property
    def covariate_columns(self) -> list[str]:
        """The variables that are not measurements."""
        measured = set(self.measurements)
        return [name for name in self.variables if name not in measured]

    @property
    def df(self) -> Array:
        """(k,) degrees of freedom, N - 1 less any spent on covariates: the groups' weights."""
        return self.sizes - 1 if self.spent_df is None else self.sizes - 1 - self.spent_df

    @cached_property
    def pooled(self) -> Array:
        """(p, p) within-group covariance matrix."""
        self.check_matrices()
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
        return np.asarray(squares / (self.df.sum() + self.k - 1))

    def check_matrices(self) -> None:
        """Raise `DegenerateError`, with the reason, if the groups have no matrices."""
        if self.no_matrices:
            raise DegenerateError(self.no_matrices)

    def select(
        self,
        *,
        groups: str | Sequence[str] | None = None,
        variables: str | Sequence[str] | None = None,
    ) -> Groups:
        """Keep some groups or some variables. Covariates stay.

        Parameters
        ----------
        groups : str or sequence of str, optional
            The groups to keep, which stay in their present order. By default all.
        variables : str or sequence of str, optional
            The measurements to keep, in the order given. By default all.

        Returns
        -------
        Groups
            The selection. The original is unchanged.

        Examples
        --------
        >>> iris = compcov.read("sample:iris", "species")
        >>> iris.select(groups=["setosa", "virginica"], variables="petal_width").covariances.shape
        (2, 1, 1)
        """
        kept = self
        if groups is not None:
            kept = take(kept, sorted(choose(groups, self.names, "group")))
        if variables is not None:
            measured = self.measurements
            chosen = [measured[j] for j in choose(variables, measured, "variable")]
            kept = on_variables(kept, chosen + self.covariate_columns)
            if kept.no_matrices and kept.no_matrices.kind == "fit" and kept.rows:
                kept = replace(with_rows(kept, kept.rows), with_gaps=kept.with_gaps)
        return kept

    def to_correlations(self) -> Groups:
        """The same groups, with each measurement divided by its standard deviation in each.

        Returns
        -------
        Groups
            `standardized` groups, whose `covariances` are correlations and whose means are 0.

        Examples
        --------
        >>> iris = compcov.read("sample:iris", "species")
        >>> round(float(iris.to_correlations().covariances[0, 0, 1]), 3)
        0.743
        """
        self.check_matrices()
        measured = np.isin(self.variables, self.measurements)
        for name, size, matrix in zip(self.names, self.sizes, self.covariances, strict=True):
            validity.enough_rows(name, size, 2, "a correlation")
            validity.varying(matrix[np.ix_(measured, measured)], self.measurements, name)
        scales = np.where(measured, np.sqrt(diagonal(self.covariances)), 1)
        rows = self.rows
        if rows is not None:
            rows = replace(rows, values=residuals(self) / scales[rows.codes])
        return replace(
            self,
            covariances=rescale(self.covariances, scales),
            means=None if self.means is None else np.zeros_like(self.means),
            rows=rows,
            standardized=True,
            with_gaps=None,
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
    return [values[rows] - means[g] for g, rows in enumerate(members(groups.rows.codes, groups.k))]


def take(groups: Groups, kept: list[int]) -> Groups:
    """The groups at some positions."""
    rows = groups.rows
    if rows is not None:
        recoded = np.full(groups.k, -1)
        recoded[kept] = np.arange(len(kept))
        codes = recoded[rows.codes]
        rows = replace(rows, codes=codes).take(codes >= 0)
    names, wider = tuple(groups.names[g] for g in kept), groups.with_gaps
    return replace(
        groups,
        names=names,
        with_gaps=wider and take(wider, [wider.names.index(name) for name in names]),
        sizes=groups.sizes[kept],
        covariances=unknown(len(kept), groups.p)
        if groups.no_matrices
        else groups.covariances[kept],
        means=None if groups.means is None else groups.means[kept],
        rows=rows,
        factors={name: tuple(levels[g] for g in kept) for name, levels in groups.factors.items()},
        spent_df=None if groups.spent_df is None else groups.spent_df[kept],
    )


def on_variables(groups: Groups, names: Sequence[str]) -> Groups:
    """The groups on some of their variables, named exactly."""
    places = {name: j for j, name in enumerate(groups.variables)}
    kept = [places[name] for name in names]
    rows, wider = groups.rows, groups.with_gaps
    if groups.no_matrices:
        matrices = unknown(groups.k, len(kept))
    else:
        matrices = groups.covariances[:, kept][:, :, kept]
    if wider:  # it may hold labels of a covariate that no complete row has
        held = [name for name, columns in groups.covariates.items() if set(columns) <= set(names)]
        labels = [column for name in held for column in wider.covariates[name]]
        wider = on_variables(wider, list(dict.fromkeys([*names, *labels])))
    chosen = replace(
        groups,
        variables=tuple(names),
        covariances=matrices,
        with_gaps=wider,
        means=None if groups.means is None else groups.means[:, kept],
        rows=None if rows is None else replace(rows, values=rows.values[:, kept]),
        covariates={
            name: columns
            for name, columns in groups.covariates.items()
            if set(columns) <= set(names)
        },
    )
    return chosen if chosen.measurements == groups.measurements else replace(chosen, occasions=None)


def with_rows(groups: Groups, rows: Rows) -> Groups:
    """The groups on other rows. Every group must have one."""
    if groups.p > limits.VARIABLES.most:
        return rows_only(groups, rows, too_wide(groups.p))
    moments = Moments(groups.p)
    moments.add(rows.values, rows.codes)
    sizes, means, covariances = moments.summary()
    return replace(
        groups,
        rows=rows,
        sizes=sizes,
        means=means,
        covariances=covariances,
        with_gaps=None,
        no_matrices=None,
    )


def too_wide(p: int) -> Note:
    limits.WIDE_VARIABLES.check(p)
    fact = f"{p:,} variables is over the limit of {limits.VARIABLES.most} for their matrices."
    return Note("fit", fact, *ways.without_matrices(), ways.FEWER_VARIABLES)


def unknown(k: int, p: int) -> Array:
    """(k, p, p) NaN, in no memory."""
    return np.broadcast_to(np.nan, (k, p, p))


def rows_only(groups: Groups, rows: Rows, reason: Note) -> Groups:
    """The groups on rows that have no matrices. Their means are of the values that there are."""
    parts = [rows.values[inside] for inside in members(rows.codes, groups.k)]
    with np.errstate(invalid="ignore"):
        means = [np.nansum(part, axis=0) / np.isfinite(part).sum(axis=0) for part in parts]
    return replace(
        groups,
        rows=rows,
        sizes=np.array([len(part) for part in parts]),
        means=np.array(means),
        covariances=unknown(groups.k, groups.p),
        with_gaps=None,
        no_matrices=reason,
    )


def without_rows(groups: Groups, dropped: Array) -> Groups:
    """The groups less some rows, given by position."""
    assert groups.rows is not None
    return with_rows(
        groups, groups.rows.take(np.delete(np.arange(len(groups.rows.codes)), dropped))
    )


def transformed(groups: Groups, weights: Array, variables: Sequence[str]) -> Groups:
    """The groups, without rows, on the (measurements, q) combinations `weights`.

    Covariates stay, after the new variables.
    """
    measured = np.isin(groups.variables, groups.measurements)
    combinations = np.zeros((groups.p, len(variables)))
    combinations[measured] = weights
    combinations = np.hstack([combinations, np.eye(groups.p)[:, ~measured]])
    others = groups.covariate_columns
    return replace(
        groups,
        variables=(*variables, *others),
        covariances=combinations.T @ groups.covariances @ combinations,
        means=None if groups.means is None else groups.means @ combinations,
        rows=None,
        occasions=None,
        with_gaps=None,
    )
