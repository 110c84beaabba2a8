"""Where the matrices differ, in terms of the measurements. This describes, and is no test."""

from dataclasses import dataclass

import numpy as np

from compcov.stats import case_selection, covariates
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, diagonal, to_correlation
from compcov.stats.model import least_squares

_NOTABLE = 2.5  # standard errors, between the two extreme groups
_MOST_SPREADS = 3
_MOST_PAIRED = 100  # variables, among which correlations are compared
_FEWEST_VALUES = 5
_LARGEST_R = 0.999


@dataclass(frozen=True)
class Heterogeneity:
    """A spread or a correlation that differs between two groups.

    Attributes
    ----------
    variables : tuple of str
        One variable for a standard deviation, or two for a correlation.
    groups : (str, str)
        The two extreme groups, the one with the larger value first.
    values : (float, float)
        The standard deviation or the correlation in each.
    """

    variables: tuple[str, ...]
    groups: tuple[str, str]
    values: tuple[float, float]


def heterogeneity(groups: Groups) -> tuple[Heterogeneity, ...]:
    """The spreads that differ most, then the correlation. Each is on all the values it has."""
    names = groups.measurements
    variances, sizes, correlations = _moments(groups)
    usable = (sizes >= _FEWEST_VALUES) & (variances > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.where(usable, np.log(variances), np.nan)
    clearest = [
        Heterogeneity((names[j],), _named(groups, ends), _two(np.sqrt(variances[ends, j])))
        for j, ends in _clearest(logs, 2 / np.maximum(sizes - 1, 1), _MOST_SPREADS, _NOTABLE)
    ]
    if correlations is None or len(names) < 2:
        return tuple(clearest)
    first, second = np.triu_indices(len(names), 1)
    r, both = correlations[:, first, second], usable[:, first] & usable[:, second]
    z = np.where(both, np.arctanh(np.clip(r, -_LARGEST_R, _LARGEST_R)), np.nan)
    errors = 1 / np.maximum(np.minimum(sizes[:, first], sizes[:, second]) - 3, 1)
    notable = np.sqrt(_NOTABLE**2 + np.log(len(first)))  # the largest of many is large
    for j, ends in _clearest(z, errors, 1, notable):
        pair = names[first[j]], names[second[j]]
        clearest.append(Heterogeneity(pair, _named(groups, ends), _two(r[ends, j])))
    return tuple(clearest)


def _two(values: Array) -> tuple[float, float]:
    return float(values[0]), float(values[1])


def _named(groups: Groups, ends: list[int]) -> tuple[str, str]:
    names = case_selection.available_cases(groups).names
    return names[ends[0]], names[ends[1]]


def _clearest(
    values: Array, variances: Array, most: int, notable: float
) -> list[tuple[int, list[int]]]:
    """The columns of (k, m) values whose highest and lowest are furthest apart, with those two."""
    columns = np.arange(len(values.T))
    high = np.nan_to_num(values, nan=-np.inf).argmax(axis=0)
    low = np.nan_to_num(values, nan=np.inf).argmin(axis=0)
    gaps = values[high, columns] - values[low, columns]
    clarity = np.nan_to_num(gaps / np.sqrt(variances[high, columns] + variances[low, columns]))
    order = np.argsort(-clarity)[:most]
    return [(int(j), [int(high[j]), int(low[j])]) for j in order if clarity[j] >= notable]


def _moments(groups: Groups) -> tuple[Array, Array, Array | None]:
    """(k, p) variances and sizes, and (k, p, p) correlations, less what covariates explain."""
    if groups.rows is None:
        residual = covariates.allowed_for(groups)
        sizes = np.repeat(residual.df[:, None] + 1, residual.p, axis=1)
        return diagonal(residual.covariances), sizes, to_correlation(residual.covariances)
    groups = case_selection.available_cases(groups)
    measured = np.isin(groups.variables, groups.measurements)
    variances, counts, correlations = [], [], []
    for centred in centred_by_group(groups):
        known, held = np.isfinite(centred[:, measured]), centred[:, ~measured]
        values = np.nan_to_num(centred[:, measured])
        regression = least_squares.from_rows(held, values)
        values = regression.residuals * known
        counts.append(known.sum(axis=0) - regression.rank)
        variances.append((values**2).sum(axis=0) / np.maximum(counts[-1] - 1, 1))
        if len(known.T) <= _MOST_PAIRED:
            squares = (values**2).T @ known  # of each variable, where the other is known too
            with np.errstate(divide="ignore", invalid="ignore"):
                correlations.append(values.T @ values / np.sqrt(squares * squares.T))
    return np.array(variances), np.array(counts), np.array(correlations) if correlations else None
