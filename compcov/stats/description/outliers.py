"""Individuals far from their group, and what they do to the verdicts."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from compcov import progress
from compcov.errors import DegenerateError
from compcov.messages import description as messages
from compcov.methods import description as methods
from compcov.methods.method import Method
from compcov.notes import Note
from compcov.stats import covariates, montecarlo, needs, resampling, validity
from compcov.stats.description import robust
from compcov.stats.description.sensitivity import Sensitivity, sensitivity, usual_verdicts
from compcov.stats.description.suspect_values import FEWEST_VALUES, screen_values
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, covariance, inverse_root, to_correlation, whitener
from compcov.stats.moments import members
from compcov.stats.montecarlo import Seed
from compcov.stats.result import PER_INDIVIDUAL, Result

# Robust distances rest on part of a group, so it needs this many times the p + 1 rows of a matrix.
_ROBUST_MULTIPLE = 3
_WRITTEN_DIGITS = 12  # undoing a logarithm leaves rounding errors beyond these


@dataclass(frozen=True)
class Cell:
    """A value to check, in the user's units.

    Attributes
    ----------
    name : str
        The individual.
    index : int
        Its row in the groups, from 0.
    group : str
        Its group.
    line : int
        The cell's line in the file.
    variable : str
        The cell's variable.
    value : float
        The value.
    usual_low, usual_high : float
        The range of the other values in its group.
    """

    name: str
    index: int
    group: str
    line: int
    variable: str
    value: float
    usual_low: float
    usual_high: float


@dataclass(frozen=True)
class Outlier(Cell):
    """An individual, and its cell to check first.

    The cell is its furthest suspect value or, failing one, the most out of line given the others.

    Attributes
    ----------
    classical, robust : float
        Its squared Mahalanobis distances within its group. NaN if there are none.
    cutoff : float
        The squared robust distance beyond which a row of that group is flagged.
    """

    classical: float
    robust: float
    cutoff: float

    @property
    def beyond_cutoff(self) -> bool:
        return self.robust > self.cutoff


@dataclass(frozen=True, kw_only=True, eq=False)
class Outliers(Result):
    """The suspect values, and the individuals far from their group by robust distance.

    Attributes
    ----------
    outliers : tuple of Outlier
        The individuals with a suspect value, then those only far by robust distance.
    suspect_values : tuple of Cell
        Every value that is far from the rest of its variable, furthest first.
    unscreened_variables : tuple of str
        Those whose single values could not be screened.
    unscreened_groups : tuple of str
        Those that have no robust distances.
    sensitivity : tuple of Sensitivity
        Tests with and without the outliers.
    resamples : int
        The resamples asked for in those tests.
    seed : int or None
        Their seed, if there were any.
    classical, robust : ndarray, shape (N,)
        Every row's squared distances. NaN in a group that does not allow them.
    """

    outliers: tuple[Outlier, ...]
    suspect_values: tuple[Cell, ...]
    unscreened_variables: tuple[str, ...]
    unscreened_groups: tuple[str, ...]
    sensitivity: tuple[Sensitivity, ...] = ()
    resamples: int = 0
    seed: int | None = None
    classical: Array = field(repr=False, metadata=PER_INDIVIDUAL)
    robust: Array = field(repr=False, metadata=PER_INDIVIDUAL)


class _Distances(NamedTuple):
    """Every row's squared Mahalanobis distances and cutoff, as (N,) arrays.

    `blamed` gives the variable most out of line in each row that is beyond its cutoff, and
    `unscreened` names the groups that have no robust distances.
    """

    classical: Array
    robust: Array
    cutoffs: Array
    blamed: dict[int, str]
    unscreened: list[str]


def outliers(
    groups: Groups, *, resamples: int = 0, rng: Seed = None, alpha: float = 0.05
) -> Outliers:
    """Suspect values, Mahalanobis distances within groups, and the tests without the outliers.

    A row is flagged when one of its values is far from the rest of its variable, or when its robust
    distance is too large. E, P, DST and the MANOVA are then run with and without those rows.

    Parameters
    ----------
    groups : Groups
        The groups, with their rows.
    resamples : int, default 0
        The number of resamples for each of those tests.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples.
    alpha : float, default 0.05
        The level of those tests, and the probability that any of the N rows passes the cutoff of
        robust distance under normality.

    Returns
    -------
    Outliers
        The `outliers`, the `suspect_values`, every row's `classical` and `robust` distance, and the
        `sensitivity` of the tests.

    Notes
    -----
    A single value is judged by Student's prediction bound from the other values of its group,
    widened to allow for mild skewness. A row's robust distance (x - m)' S⁻¹ (x - m) takes m and S
    from the minimum covariance determinant estimate on 75% of its group [1]_, reweighted. If h rows
    are then kept, the cutoff is p (h² - 1) / (h (h - p)) times the upper alpha / N point of F on p
    and h - p df.

    References
    ----------
    .. [1] Rousseeuw PJ, Van Driessen K (1999). A fast algorithm for the minimum covariance
       determinant estimator. Technometrics 41, 212-223.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> round(float(compcov.outliers(iris).classical.max()), 2)
    13.67
    """
    montecarlo.check_resamples(resamples)
    screened = find_outliers(groups, alpha=alpha)
    if not screened.outliers:
        return screened
    seed = montecarlo.seed_of(rng) if resamples else None
    run = partial(usual_verdicts, resamples=resamples, seed=seed, alpha=alpha)
    dropped = [outlier.index for outlier in screened.outliers]
    tests = sensitivity(groups, dropped, run(groups), run, alpha)
    cautions = list(screened.cautions)
    if tests and not resamples and (reason := resampling.why_chi_square_fails(screened.data)):
        cautions.append(messages.resampled_verdicts_may_differ(reason, resampling.USUAL))
    methods_used = list(screened.methods)
    if repeated := [test.name for test in tests if test.p_value_without is not None]:
        methods_used.append(methods.sensitivity(repeated, resamples, seed))
    return replace(
        screened,
        sensitivity=tests,
        resamples=resamples,
        seed=seed,
        cautions=tuple(cautions),
        methods=tuple(methods_used),
    )


def find_outliers(groups: Groups, *, alpha: float = 0.05) -> Outliers:
    """Screen single values and robust distances, without repeating any test."""
    needs.rows(groups)
    needs.level(alpha)
    suspects, unscreened_variables = suspect_cells(groups)
    residual = covariates.allowed_for(groups)
    distances = _distances(residual, alpha)
    first_cells: dict[int, Cell] = {}
    for cell in suspects:
        first_cells.setdefault(cell.index, cell)
    distant = sorted(
        distances.blamed.keys() - first_cells.keys(), key=lambda row: (-distances.robust[row], row)
    )
    blamed = {row: distances.blamed[row] for row in distant}
    cells = [*first_cells.values(), *_blamed_cells(groups, blamed, [*first_cells, *distant])]
    flagged = [
        Outlier(
            **vars(cell),
            classical=float(distances.classical[cell.index]),
            robust=float(distances.robust[cell.index]),
            cutoff=float(distances.cutoffs[cell.index]),
        )
        for cell in cells
    ]
    return Outliers(
        data=residual,
        alpha=alpha,
        cautions=tuple(_cautions(residual, unscreened_variables, distances.unscreened)),
        methods=_methods(groups, unscreened_variables, distances.unscreened),
        outliers=tuple(flagged),
        suspect_values=tuple(suspects),
        unscreened_variables=tuple(unscreened_variables),
        unscreened_groups=tuple(distances.unscreened),
        classical=distances.classical,
        robust=distances.robust,
    )


def suspect_cells(groups: Groups) -> tuple[list[Cell], list[str]]:
    """The suspect values of the numeric variables, and the variables that were not screened."""
    rows = needs.rows(groups)
    numeric = _numeric(groups)
    names = [name for name, kept in zip(groups.variables, numeric, strict=True) if kept]
    screen = screen_values(rows.values if numeric.all() else rows.values[:, numeric], rows.codes)
    cells = [
        _cell(groups, suspect.row, names[suspect.column], suspect.usual_low, suspect.usual_high)
        for suspect in screen.suspects
    ]
    return cells, [names[column] for column in screen.unscreened]


def _numeric(groups: Groups) -> Array:
    """Which variables are measurements or numeric covariates, and not indicators of a label."""
    return np.isin(groups.variables, [*groups.measurements, *groups.covariates])


def _blamed_cells(groups: Groups, blamed: dict[int, str], flagged: list[int]) -> list[Cell]:
    """The cell of each `blamed` row, with the range of its group's rows that are not `flagged`."""
    rows = needs.rows(groups)
    ranges = {}
    for g in set(rows.codes[list(blamed)].tolist()):
        usual = rows.codes == g
        usual[flagged] = False
        others = rows.values[usual if usual.any() else rows.codes == g]
        ranges[g] = np.column_stack([others.min(axis=0), others.max(axis=0)])
    return [
        _cell(groups, row, variable, *ranges[rows.codes[row]][groups.variables.index(variable)])
        for row, variable in blamed.items()
    ]


def _cell(groups: Groups, row: int, variable: str, low: float, high: float) -> Cell:
    rows = needs.rows(groups)
    value = rows.values[row, groups.variables.index(variable)]
    return Cell(
        name=str(rows.names[row]),
        index=row,
        group=groups.names[rows.codes[row]],
        line=int(rows.cell_lines.get(variable, rows.lines)[row]),
        variable=variable,
        value=_as_written(groups, variable, value),
        usual_low=_as_written(groups, variable, low),
        usual_high=_as_written(groups, variable, high),
    )


def _as_written(groups: Groups, variable: str, value: float) -> float:
    """A `value` in the user's own units, with any standardizing or logarithm undone."""
    scale = groups.scale
    if scale.reduction or scale.without_size is not None:
        return float(value)
    if variable not in groups.measurements or not (scale.logarithms or scale.standards):
        return float(value)
    mean, divisor = scale.standards.get(variable, (0.0, 1.0))
    # Rounded against the mean, so that a zero comes back as one.
    digits = _WRITTEN_DIGITS - int(np.log10(abs(mean) + divisor))
    value = round(float(mean + divisor * value), digits)
    return float(f"{np.exp(value):.{_WRITTEN_DIGITS - 2}g}") if scale.logarithms else value


def _distances(groups: Groups, alpha: float) -> _Distances:
    rows = needs.rows(groups)
    n, p = rows.values.shape
    positions = members(rows.codes, groups.k)
    centred = centred_by_group(groups)
    by_row = _Distances(np.full(n, np.nan), np.full(n, np.nan), np.full(n, np.nan), {}, [])
    for batch in progress.batches(messages.SEEKING_OUTLIERS, groups.k, 1):
        g = batch.start
        group_rows = positions[g]
        if len(group_rows) <= p + 1 or not _regular(groups.covariances[g]):
            by_row.unscreened.append(groups.names[g])
            continue
        white = centred[g] @ whitener(groups.covariances[g])
        by_row.classical[group_rows] = (white**2).sum(axis=1)

        fit = robust.robust_distances(white) if len(group_rows) >= _fewest_rows(p) else None
        if fit is None:
            by_row.unscreened.append(groups.names[g])
            continue
        distances, rows_kept = fit
        cutoff = robust.prediction_bound(rows_kept, p, alpha / n)
        by_row.robust[group_rows] = distances
        by_row.cutoffs[group_rows] = cutoff
        far = distances > cutoff
        if far.any():
            columns = _most_out_of_line(centred[g][far], centred[g][~far])
            for row, column in zip(group_rows[far].tolist(), columns, strict=True):
                by_row.blamed[row] = groups.variables[column]
    return by_row


def _fewest_rows(p: int) -> int:
    return _ROBUST_MULTIPLE * (p + 1)


def _regular(matrix: Array) -> bool:
    if not np.diag(matrix).all():
        return False
    return bool(np.linalg.eigvalsh(to_correlation(matrix))[0] > validity.SINGULAR)


def _most_out_of_line(far: Array, usual: Array) -> Array:
    """For each `far` row, the variable furthest from what its other variables predict.

    The regressions come from the `usual` rows, since the far ones would bend them their way.
    """
    root = inverse_root(covariance(usual))
    precision = root @ root.T
    residuals = np.abs((far - usual.mean(axis=0)) @ precision) / np.sqrt(np.diag(precision))
    return np.asarray(residuals.argmax(axis=1))


def _cautions(groups: Groups, variables: list[str], group_names: list[str]) -> list[Note]:
    """Cautions on the pooled matrix, and on the `variables` and groups that were not screened."""
    try:
        cautions = needs.regular_pooled(groups)
    except DegenerateError as error:
        cautions = [messages.no_distances(error.note)]
    if variables:
        cautions.append(messages.variables_not_screened(variables, FEWEST_VALUES))
    if group_names:
        cautions.append(messages.groups_not_screened(group_names, _fewest_rows(groups.p), groups.p))
    return cautions


def _methods(
    groups: Groups, unscreened_variables: list[str], unscreened_groups: list[str]
) -> tuple[Method, ...]:
    """The screens that could be applied to at least one variable or group."""
    screens = []
    if _numeric(groups).sum() > len(unscreened_variables):
        screens.append(methods.PREDICTION_BOUNDS)
    if groups.k > len(unscreened_groups):
        screens.append(methods.robust_distances(in_every_group=not unscreened_groups))
    return tuple(screens)
