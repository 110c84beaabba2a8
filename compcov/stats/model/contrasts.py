"""Contrasts of a fit: estimates with confidence intervals and t tests, and Wald's F test."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace
from itertools import combinations
from math import isnan, nan
from typing import Any, Generic, TypeVar

import numpy as np

from compcov.compatibility import released
from compcov.stats import studentized_range
from compcov.stats.distributions import FTest, f_test, t_above, t_two_sided
from compcov.stats.linalg import Array, inverse_root
from compcov.stats.model.fit import Fit

Number = TypeVar("Number", float, Array)


@dataclass(frozen=True)
class Estimate(Generic[Number]):
    """A mean, a change or a difference; or arrays of them. NaN for what is undefined.

    Attributes
    ----------
    value, se, df : float or ndarray
        The estimate, its standard error, and the degrees of freedom of their ratio.
    lower, upper : float or ndarray
        Its confidence interval.
    p_value : float or ndarray
        Of the two-sided test that it is zero.
    """

    value: Number
    se: Number
    df: Number
    lower: Number
    upper: Number
    p_value: Number

    def fields(self) -> dict[str, Any]:
        """The six numbers by name, to make a record that extends this one."""
        return {field.name: getattr(self, field.name) for field in fields(Estimate)}


UNKNOWN = Estimate(nan, nan, nan, nan, nan, nan)


@dataclass(frozen=True, kw_only=True)
class Pair(Estimate[float]):
    """The difference between two groups on one variable: the first less the second.

    Attributes
    ----------
    groups : (str, str)
        Their names.
    standard_deviation : float
        Pooled within the two groups.
    hedges_g : float
        The difference over `standard_deviation`, less its bias.
    """

    groups: tuple[str, str]
    standard_deviation: float = nan
    hedges_g: float = nan

    @released
    def difference(self) -> float:
        """The `value`."""
        return self.value


def from_variance(
    values: Array, variances: Array, df: Array, alpha: float, *, among: int = 2
) -> Estimate[Array]:
    """Student's t intervals and tests, each at the level `alpha`.

    For differences between pairs of `among` means, they come from the studentized range, and hold
    together over all those pairs (Tukey's method, or Games and Howell's if the df differ).
    """
    defined = (variances > 0) & (df > 0)
    errors, df = np.sqrt(np.where(defined, variances, nan)), np.where(defined, df, nan)
    t = values / errors
    critical, p_values = t_above(alpha / 2, df), t_two_sided(t, df)
    for i in np.flatnonzero(defined) if among > 2 else ():
        critical[i] = studentized_range.above(alpha, among, df[i])
        p_values[i] = studentized_range.tail(t[i], among, df[i])
    margins = critical * errors
    return Estimate(values, errors, df, values - margins, values + margins, p_values)


def estimates(fit: Fit, contrasts: Array, alpha: float, *, among: int = 2) -> Estimate[Array]:
    """Each of the (q, m) contrasts of a fit, as `from_variance` gives them."""
    variances = np.einsum("qm,qm->q", contrasts @ fit.covariance, contrasts)
    values = contrasts @ fit.coefficients
    return from_variance(values, variances, fit.df(contrasts), alpha, among=among)


def on_each_response(fits: Sequence[Fit], contrasts: Array, alpha: float) -> Estimate[Array]:
    """(q, p) estimates of the same (q, m) contrasts, from a fit for each of p responses."""
    columns = [estimates(fit, contrasts, alpha).fields() for fit in fits]
    return Estimate(**{name: np.column_stack([c[name] for c in columns]) for name in columns[0]})


def bonferroni(several: Estimate[Array], tests: int) -> Estimate[Array]:
    """Estimates whose intervals are at alpha over the number of `tests`, with p-values to match."""
    return replace(several, p_value=np.minimum(1, tests * several.p_value))


def one_by_one(several: Estimate[Array]) -> list[Estimate[float]]:
    """The single estimates that arrays of shape (q,) hold."""
    columns = (column.tolist() for column in several.fields().values())
    return [Estimate(*numbers) for numbers in zip(*columns, strict=True)]


def row_by_row(table: Estimate[Array]) -> list[Estimate[Array]]:
    """The (p,) rows of (q, p) estimates."""
    return [Estimate(*rows) for rows in zip(*table.fields().values(), strict=True)]


def wald_test(fit: Fit, contrasts: Array) -> FTest | None:
    """The F test that all of (q, m) contrasts are zero.

    None if some mix of them has no error, or the fit has no degrees of freedom for them.
    """
    root = inverse_root(contrasts @ fit.covariance @ contrasts.T)
    if not root.any(axis=0).all():
        return None
    statistic = float(((contrasts @ fit.coefficients @ root) ** 2).sum())
    factor, df = fit.f_approximation(contrasts)
    if isnan(df):
        return None
    return f_test(factor * statistic / len(contrasts), len(contrasts), df)


def all_pairs(k: int) -> Array:
    """(pairs, k) weights of first less second, in the order of `itertools.combinations`."""
    first, second = np.triu_indices(k, 1)
    return np.asarray(np.eye(k)[first] - np.eye(k)[second])


def ordered_pairs(
    names: Sequence[str], controls: Collection[str] = ()
) -> tuple[list[tuple[str, str]], Array]:
    """Every pair of names, and its (pairs, k) weights. A control is second, and its pairs lead."""
    control = [name in controls for name in names]
    couples = [
        (h, g) if control[g] > control[h] else (g, h) for g, h in combinations(range(len(names)), 2)
    ]
    couples.sort(key=lambda couple: control[couple[0]] == control[couple[1]])
    weights = np.zeros((len(couples), len(names)))
    for row, couple in zip(weights, couples, strict=True):
        row[list(couple)] = 1, -1
    return [(names[g], names[h]) for g, h in couples], weights


def against(reference: int, k: int) -> Array:
    """(k - 1, k) weights of each other mean less one of them. All are zero if the k are equal."""
    return np.asarray(np.delete(np.eye(k), reference, axis=0) - np.eye(k)[reference])
