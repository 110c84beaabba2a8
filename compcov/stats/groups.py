"""Groups: the sizes, means and covariance matrices that the tests of matrices need."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from compcov import limits
from compcov.errors import DegenerateError
from compcov.messages import groups as messages
from compcov.names import choose
from compcov.notes import Note
from compcov.stats import validity
from compcov.stats.linalg import Array, diagonal, rescale, weighted_mean
from compcov.stats.moments import Moments, cross, first_appearance, members
from compcov.stats.observations import Observations
from compcov.stats.rows import Levels, Occasions, Rows, Shapes, in_groups, index_names
from compcov.stats.study_design import Design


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
    """What the measurements' numbers are, and how they differ from the user's own.

    The transformations apply in the order of the fields, so that new individuals can follow.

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
    adjusted_for : tuple of str
        The covariates that have been taken out of the variables by regression.
    regression_df : ndarray, shape (k,), or None
        The degrees of freedom that this took from each group.
    units : mapping of str to str
        The units of the measurements whose cells had one.
    ages : tuple of str
        The measurements that are plainly an age, a time or a serial number, and were not asked for.
    labels : mapping of str to Levels
        Those of the measures whose values stand for labels.
    """

    shapes: Shapes | None = None
    logarithms: bool = False
    without_size: Array | None = None
    standards: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    reduction: Reduction | None = None
    adjusted_for: tuple[str, ...] = ()
    regression_df: Array | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    ages: tuple[str, ...] = ()
    labels: Mapping[str, Levels] = field(default_factory=dict)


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
        The complete individuals, if they are known and kept.
    factors : mapping of str to tuple of str
        For each grouping column, its level in each group.
    standardized : bool
        Whether the matrices are correlations, for which the chi-square distributions do not hold.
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
    source : Observations or None
        The long table that the rows come from, where it holds more than they do: incomplete
        individuals, or several rows for each. Read it as `observations`.
    design : Design
        What the user has said of the study.
    retracings : Groups or None
        The subjects who were traced again, on two occasions: their first values and the repeats, in
        the user's own units.
    categories : Groups or None
        The same individuals on the outcomes that are labels, which are none of the `variables`
        unless there is no other.
    once : Groups or None
        In a study with visits, the same individuals on the outcomes that were measured once.
    summary_sizes : ndarray, shape (k, p), or None
        From a table of n, mean and SD, each variable's own n; 0 where there is none. `sizes` are
        then the largest, and `covariances` are NaN off their diagonals.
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
    source: Observations | None = None
    design: Design = field(default_factory=Design)
    retracings: Groups | None = None
    categories: Groups | None = None
    summary_sizes: Array | None = None
    once: Groups | None = None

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
            raise messages.values_not_a_table()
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
            raise messages.matrices_not_square()
        k, p, _ = matrices.shape
        limits.GROUPS.check(k)
        limits.VARIABLES.check(p)
        if counts.shape != (k,) or ((counts < 1) | (counts % 1 != 0) | (counts > 1e15)).any():
            raise messages.wrong_sizes(k)
        centres = None if means is None else validity.finite(means, "means").copy()
        if centres is not None and centres.shape != (k, p):
            raise messages.wrong_means(k, p)
        names, variables = validity.names(names, k, "G"), validity.names(variables, p, "V")
        checked = [
            validity.symmetric(matrix, variables, name)
            for matrix, name in zip(matrices, names, strict=True)
        ]
        sizes = counts.astype(np.int64)
        return cls(names, variables, sizes, np.array(checked), centres, factors={"group": names})

    def __repr__(self) -> str:
        sizes = dict(zip(self.names, self.sizes.tolist(), strict=True))
        return messages.summary(sizes, self.measurements, list(self.covariates))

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
            raise messages.no_replicates()
        return weighted_mean(self.covariances, self.df)

    @cached_property
    def total(self) -> Array | None:
        """(p, p) covariance matrix of all the groups together; None without means."""
        if self.means is None or self.standardized:
            return None
        gaps = self.means - grand_mean(self)
        squares = self.pooled * self.df.sum() + (gaps.T * self.sizes) @ gaps
        return np.asarray(squares / (self.df.sum() + self.k - 1))

    @cached_property
    def observations(self) -> Observations | None:
        """The long table, with every value that there is. None if only matrices are known."""
        if self.rows is None:
            return None
        return self.source or _long_table(self, self.rows)

    @cached_property
    def with_gaps(self) -> Groups | None:
        """A view of `observations` as groups, if it has individuals that these lack."""
        if self.source is None or len(self.source.individuals.codes) == self.sizes.sum():
            return None
        return wide_view(self, self.source)

    @cached_property
    def no_matrices(self) -> Note | None:
        """Why `covariances` are NaN, if they are: gaps, too many variables, or only SDs."""
        if self.summary_sizes is not None and np.isnan(self.covariances).any():
            return messages.no_correlations(self.variables)
        if self.rows is None or not np.isnan(self.covariances[0, 0, 0]):
            return None
        gaps = np.isnan(self.rows.values)
        if not gaps.any():
            return messages.too_wide(self.p)
        complete = np.bincount(self.rows.codes[~gaps.any(axis=1)], minlength=self.k)
        if complete.all():
            return messages.some_rows_incomplete()
        missing = dict(zip(self.variables, gaps.sum(axis=0).tolist(), strict=True))
        emptied = [self.names[g] for g in np.flatnonzero(complete == 0)]
        return messages.no_complete_row(missing, emptied if complete.any() else ())

    @property
    def allowed_for(self) -> tuple[str, ...]:
        """The covariates that have been taken out of the variables already."""
        return self.scale.adjusted_for

    @property
    def spent_df(self) -> Array | None:
        """(k,) the degrees of freedom that those covariates took from each group, or None."""
        return self.scale.regression_df

    @property
    def units(self) -> Mapping[str, str]:
        """The units of the measurements whose cells had one."""
        return self.scale.units

    @property
    def ages(self) -> tuple[str, ...]:
        """The measurements that are plainly an age, a time or a serial number, unasked for."""
        return self.scale.ages

    def check_matrices(self) -> None:
        """Raise `DegenerateError`, with the reason, if the groups have no matrices."""
        if self.no_matrices:
            raise DegenerateError(self.no_matrices)
        if self.categories and self.variables == self.categories.variables:
            raise messages.only_categories(self.design.categories)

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
            validity.enough_rows(name, size, 2, messages.CORRELATION)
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
            source=None,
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


def controls(groups: Groups) -> tuple[str, ...]:
    """The groups that are the control, or that have it as their level of some factor."""
    control = groups.design.control
    if control in groups.names:
        return (control,)
    levels = next((levels for levels in groups.factors.values() if control in levels), ())
    return tuple(groups.names[g] for g, level in enumerate(levels) if level == control)


def variables_by_measure(groups: Groups) -> dict[str, tuple[str, ...]]:
    """For each measure, its variable on each occasion. Without occasions, it is its own."""
    if groups.occasions is None:
        return {name: (name,) for name in groups.measurements}
    names = np.array(groups.measurements, dtype=object).reshape(len(groups.occasions.measures), -1)
    return dict(zip(groups.occasions.measures, map(tuple, names), strict=True))


def measure_of(groups: Groups, variable: str) -> str:
    """The measure of which a variable is one occasion; or else the variable itself."""
    measures = variables_by_measure(groups).items()
    return next((measure for measure, names in measures if variable in names), variable)


def _long_table(groups: Groups, rows: Rows) -> Observations:
    measures = variables_by_measure(groups)
    occasions = groups.occasions.names if groups.occasions else ()
    n, t = len(rows.codes), len(occasions) or 1
    measured = np.isin(groups.variables, groups.measurements)
    values = rows.values if measured.all() else rows.values[:, measured]
    lines = [rows.cell_lines.get(name, rows.lines) for name in next(iter(measures.values()))]
    return Observations(
        measures=tuple(measures),
        values=values.reshape(n, -1, t).swapaxes(1, 2).reshape(n * t, -1),
        individual=np.repeat(np.arange(n), t),
        occasion=np.tile(np.arange(t), n),
        lines=np.column_stack(lines).ravel(),
        covariates=groups.covariates,
        covariate_values={
            groups.variables[j]: np.repeat(rows.values[:, j], t) for j in np.flatnonzero(~measured)
        },
        background={name: np.repeat(column, t) for name, column in rows.background.items()},
        individuals=replace(rows, values=np.empty((n, 0))),
        groups=groups.names,
        factors=groups.factors,
        occasions=occasions,
        dropped_rows=groups.dropped_rows,
        warnings=groups.warnings,
    )


def wide_view(groups: Groups, source: Observations) -> Groups:
    """One row for each individual of `source`, with the variables in the order of `groups`."""
    # A covariate may have labels, and so columns, that no complete individual has.
    variables = tuple(dict.fromkeys([*groups.variables, *source.covariate_values]))
    places = {name: j for j, name in enumerate([*groups.measurements, *source.covariate_values])}
    courses = source.courses.reshape(len(source.courses), -1)
    table = np.hstack([courses, source.individual_covariates])
    named = replace(
        groups,
        names=source.groups,
        variables=variables,
        factors=source.factors,
        covariates=source.covariates,
        dropped_rows=source.dropped_rows,
        warnings=source.warnings,
    )
    rows = replace(source.individuals, values=table[:, [places[name] for name in variables]])
    return replace(with_rows(named, rows), source=source)


def with_warnings(groups: Groups, *notes: Note, unless_about: Collection[str] = ()) -> Groups:
    """The groups with more warnings, and without those about some columns."""

    def revised(warnings: tuple[Note, ...]) -> tuple[Note, ...]:
        return (*(note for note in warnings if note.column not in unless_about), *notes)

    source = groups.source and replace(groups.source, warnings=revised(groups.source.warnings))
    return replace(groups, warnings=revised(groups.warnings), source=source)


def take(groups: Groups, kept: list[int]) -> Groups:
    """The groups at some positions."""
    names, spent = tuple(groups.names[g] for g in kept), groups.spent_df
    chosen = replace(
        groups,
        names=names,
        sizes=groups.sizes[kept],
        means=None if groups.means is None else groups.means[kept],
        rows=groups.rows and in_groups(groups.rows, kept, groups.k),
        factors={name: tuple(levels[g] for g in kept) for name, levels in groups.factors.items()},
        scale=replace(groups.scale, regression_df=None if spent is None else spent[kept]),
        source=groups.source and groups.source.of_groups(names),
        summary_sizes=None if groups.summary_sizes is None else groups.summary_sizes[kept],
        categories=_those_named(groups.categories, names),
        once=_those_named(groups.once, names),
    )
    if groups.no_matrices and groups.rows:
        return _summed_again(chosen)
    return replace(chosen, covariances=groups.covariances[kept])


def _those_named(groups: Groups | None, names: Collection[str]) -> Groups | None:
    inside = [g for g, name in enumerate(groups.names) if name in names] if groups else []
    return take(groups, inside) if groups and inside else None


def on_variables(groups: Groups, names: Sequence[str]) -> Groups:
    """The groups on some variables, named exactly. Other measurements have no occasions."""
    chosen, source = _on_columns(groups, names), groups.source
    if groups.occasions and chosen.measurements != groups.measurements:
        chosen = replace(chosen, occasions=None)
        source = (
            source and replace(wide_view(groups, source), occasions=None, source=None).observations
        )
    measures = list(variables_by_measure(chosen))
    return replace(chosen, source=source and source.of_columns(measures, chosen.covariates))


def on_measures(groups: Groups, measures: Sequence[str]) -> Groups:
    """The groups on some of their measures, in their present order and on every occasion."""
    others = (names for name, names in variables_by_measure(groups).items() if name not in measures)
    left_out = {name for names in others for name in names}
    return replace(
        _on_columns(groups, [name for name in groups.variables if name not in left_out]),
        occasions=groups.occasions and replace(groups.occasions, measures=tuple(measures)),
        source=groups.source and groups.source.of_columns(measures, groups.covariates),
    )


def _on_columns(groups: Groups, names: Sequence[str]) -> Groups:
    places = {name: j for j, name in enumerate(groups.variables)}
    kept, rows = [places[name] for name in names], groups.rows
    chosen = replace(
        groups,
        variables=tuple(names),
        means=None if groups.means is None else groups.means[:, kept],
        rows=rows and replace(rows, values=rows.values[:, kept]),
        covariates={
            name: columns
            for name, columns in groups.covariates.items()
            if set(columns) <= set(names)
        },
    )
    if groups.summary_sizes is not None:
        sizes = groups.summary_sizes[:, kept]
        chosen = replace(chosen, summary_sizes=sizes, sizes=sizes.max(axis=1))
    elif groups.no_matrices:
        return _summed_again(chosen)
    return replace(chosen, covariances=groups.covariances[:, kept][:, :, kept])


def _summed_again(groups: Groups) -> Groups:
    """A part of groups that had no matrices may have some."""
    assert groups.rows is not None
    return replace(with_rows(groups, groups.rows), source=groups.source)


def with_rows(groups: Groups, rows: Rows) -> Groups:
    """The groups on other rows, of which each must have one.

    With gaps or with too many variables there are no matrices, and a mean is of the known values.
    """
    limits.WIDE_VARIABLES.check(groups.p)
    if groups.p > limits.VARIABLES.most or np.isnan(rows.values).any():
        parts = [rows.values[inside] for inside in members(rows.codes, groups.k)]
        with np.errstate(invalid="ignore"):
            means = np.array([np.nansum(x, axis=0) / np.isfinite(x).sum(axis=0) for x in parts])
        sizes, covariances = np.array([len(part) for part in parts]), unknown(groups.k, groups.p)
    else:
        moments = Moments(groups.p)
        moments.add(rows.values, rows.codes)
        sizes, means, covariances = moments.summary()
    return replace(
        groups, rows=rows, sizes=sizes, means=means, covariances=covariances, source=None
    )


def unknown(k: int, p: int) -> Array:
    """(k, p, p) NaN, in no memory."""
    return np.broadcast_to(np.nan, (k, p, p))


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
        source=None,
    )
