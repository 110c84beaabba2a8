"""Does one measure, or one principal axis, vary more in some group?

E spreads its power over every cell of the matrices, and so misses this. Each variance is tested
twice, and the larger p-value counts, since each test fails alone: Brown and Forsythe's (1974), and
one of the log variances that allows for kurtosis (Layard 1973).
"""

from dataclasses import dataclass, field

import numpy as np

from compcov.stats.distributions import chi2_tail, f_tail, t_above
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, diagonal, to_correlation
from compcov.stats.model import least_squares

_FEWEST = 4  # values in a group
_NORMAL_KURTOSIS = 3.0
_ROUNDING = 1e-9  # of the largest eigenvalue


@dataclass(frozen=True, kw_only=True, eq=False)
class Spread:
    """The measure or the axis whose variances differ most clearly, and the group that is widest.

    Attributes
    ----------
    group : str
        That group.
    variable : str or None
        The measure, if it is one.
    correlations : dict of str to float
        If it is an axis, its correlation with each measure, the strongest first.
    ratio, lower, upper : float
        The group's SD over that of the others pooled, and a confidence interval. They describe it,
        and do not allow for its having been picked as the largest. Where the others are constant,
        the ratio is infinite and `lower` is NaN.
    scores : tuple of ndarray
        By group, the individuals on it, about their group's mean. JSON leaves them out.
    """

    group: str
    variable: str | None
    correlations: dict[str, float]
    ratio: float
    lower: float
    upper: float
    scores: tuple[Array, ...] = field(default=(), repr=False, metadata={"json": False})


@dataclass(frozen=True, kw_only=True, eq=False)
class Spreads:
    """The tests of each measure's variance and of each principal axis's.

    Attributes
    ----------
    p_value : float
        The smallest, times their number.
    by_variable : dict of str to float
        Each measure's, times the number of measures.
    clearest : Spread
        Where it is smallest.
    """

    p_value: float
    by_variable: dict[str, float]
    clearest: Spread


def spreads(groups: Groups, alpha: float, *, axes: bool) -> Spreads | None:
    """On every value, less what covariates explain. None if no variance can be compared.

    The `axes` are those of the pooled correlation matrix, and need complete rows.
    """
    names, parts = groups.measurements, _residuals(groups)
    directions, pooled = np.empty((len(names), 0)), np.empty((0, 0))
    if axes and len(names) > 1:
        pooled = groups.pooled
        roots, vectors = np.linalg.eigh(to_correlation(pooled))
        directions = vectors[:, roots > _ROUNDING * roots[-1]] / np.sqrt(diagonal(pooled))[:, None]
    if parts is None:
        along = np.einsum("ia,gij,ja->ga", directions, groups.covariances, directions)
        variances = np.hstack([diagonal(groups.covariances), along])
        weights = np.broadcast_to(groups.df[:, None] / (_NORMAL_KURTOSIS - 1), variances.shape)
        df, by_deviations = weights * (_NORMAL_KURTOSIS - 1), np.zeros(len(variances.T))
        floored = variances
    else:
        parts = [np.hstack([x, x @ directions]) if directions.size else x for x in parts]
        df, variances, weights = _moments(parts)
        by_deviations = _brown_forsythe(parts)
        floored = _above_zero(variances, parts)
    testable = ((floored > 0) & (df >= _FEWEST - 1)).all(axis=0) & ~np.isnan(by_deviations)
    if not testable.any():
        return None
    p_values = np.ones(len(testable))
    by_logarithms = _log_variances(floored[:, testable], weights[:, testable])
    p_values[testable] = np.maximum(by_logarithms, by_deviations[testable])
    j, tested = int(np.where(testable, p_values, 2).argmin()), testable[: len(names)].sum()
    correlations = {}
    if j >= len(names):
        axis = directions[:, j - len(names)]
        r = pooled @ axis / np.sqrt(diagonal(pooled) * (axis @ pooled @ axis))
        sign = np.sign(r[np.abs(r).argmax()])
        correlations = {names[i]: float(sign * r[i]) for i in np.argsort(-np.abs(r))}
    g, (ratio, lower, upper) = _widest(variances[:, j], df[:, j], weights[:, j], alpha)
    return Spreads(
        p_value=min(1.0, float(p_values[j] * testable.sum())),
        by_variable={
            name: min(1.0, float(p_values[i] * tested))
            for i, name in enumerate(names)
            if testable[i]
        },
        clearest=Spread(
            group=groups.names[g],
            variable=None if correlations else names[j],
            correlations=correlations,
            ratio=ratio,
            lower=lower,
            upper=upper,
            scores=tuple(x[:, j] * (sign if correlations else 1) for x in parts or ()),
        ),
    )


def _residuals(groups: Groups) -> list[Array] | None:
    if groups.rows is None:
        return None
    measured, parts = np.isin(groups.variables, groups.measurements), []
    for centred in centred_by_group(groups):
        values, held = centred[:, measured], np.nan_to_num(centred[:, ~measured])
        if held.size:
            values = least_squares.from_rows(held, np.nan_to_num(values)).residuals + 0 * values
        parts.append(values)
    return parts


def _moments(parts: list[Array]) -> tuple[Array, Array, Array]:
    """(k, m) degrees of freedom, variances, and the inverse variances of their logarithms.

    A small sample understates its kurtosis, so none is taken below the groups' mean, or below 3.
    """
    sizes = np.array([np.isfinite(x).sum(axis=0) for x in parts])
    units = np.fmax.reduce(np.abs(np.vstack(parts)), axis=0, initial=0)
    units = np.where(units > 0, units, 1)
    second, fourth = (
        np.array([np.nansum((x / units) ** r, axis=0) for x in parts]) for r in (2, 4)
    )
    kurtosis = sizes * fourth / np.where(second > 0, second, 1) ** 2
    kurtosis = np.maximum(np.maximum(kurtosis, kurtosis.mean(axis=0)), _NORMAL_KURTOSIS)
    df = np.maximum(sizes - 1, 1)
    return df, second / df * units**2, df / (kurtosis - 1)


def _above_zero(variances: Array, parts: list[Array]) -> Array:
    """A constant group takes the variance that rounding to the others' finest step could hide."""
    if variances.all():
        return variances
    steps = np.vstack([np.diff(np.sort(x, axis=0), axis=0) for x in parts])
    finest = np.where(steps > 0, steps, np.inf).min(axis=0, initial=np.inf)
    return np.where(variances > 0, variances, np.minimum(finest**2 / 12, variances.max(axis=0)))


def _log_variances(variances: Array, weights: Array) -> Array:
    logs = np.log(variances) + 1 / (2 * weights)
    statistics = (weights * (logs - np.average(logs, axis=0, weights=weights)) ** 2).sum(axis=0)
    return np.array([chi2_tail(float(statistic), len(logs) - 1) for statistic in statistics])


def _brown_forsythe(parts: list[Array]) -> Array:
    """The analysis of variance of each column's distances from its groups' medians."""
    sizes = np.array([np.isfinite(x).sum(axis=0) for x in parts])
    filled = [np.where(n > 0, x, 0) for x, n in zip(parts, sizes, strict=True)]
    distances = [np.abs(x - np.nanmedian(x, axis=0)) for x in filled]
    means = np.array([np.nanmean(x, axis=0) for x in distances])
    within = np.sum(
        [np.nansum((x - m) ** 2, axis=0) for x, m in zip(distances, means, strict=True)], axis=0
    )
    grand = (sizes * means).sum(axis=0) / np.maximum(sizes.sum(axis=0), 1)
    between, df1 = (sizes * (means - grand) ** 2).sum(axis=0), len(parts) - 1
    return np.array(
        [
            f_tail(b / df1 / (w / df2), df1, df2) if w > 0 and df2 > 0 else np.nan
            for b, w, df2 in zip(between, within, sizes.sum(axis=0) - len(parts), strict=True)
        ]
    )


def _widest(variances: Array, df: Array, weights: Array, alpha: float) -> tuple[int, list[float]]:
    """That group, and the ratio of its SD to the others' with its limits."""
    g = int(variances.argmax())
    others = np.arange(len(df)) != g
    if not variances[others].any():
        return g, [np.inf, np.nan, np.inf]
    ratio = variances[g] / np.average(variances[others], weights=df[others])
    margin = t_above(alpha / 2, df.sum(keepdims=True))[0] * np.sqrt(
        1 / weights[g] + 1 / weights[others].sum()
    )
    return g, np.sqrt(ratio * np.exp([0, -margin, margin])).tolist()
