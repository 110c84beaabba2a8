"""Do the groups differ in one variable, and by how much? No test here assumes equal variances."""

from dataclasses import dataclass
from itertools import combinations
from math import exp, lgamma, nan, sqrt

import numpy as np

from compcov.stats import studentized_range
from compcov.stats.distributions import FTest, f_test, t_above, t_two_sided
from compcov.stats.linalg import Array
from compcov.stats.measures.ancova import Ancova
from compcov.stats.measures.sample import Sample
from compcov.stats.small_groups import tiny_groups

MOST_PAIRED = 30  # groups: more have too many pairs to read


@dataclass(frozen=True)
class Estimate:
    """A mean, with NaN for what is undefined.

    Attributes
    ----------
    value, lower, upper : float
        The mean and its confidence limits.
    p_value : float
        Of the two-sided t test that it is zero.
    """

    value: float
    lower: float
    upper: float
    p_value: float


def estimate(value: float, variance: float, df: float, alpha: float) -> Estimate:
    if not (variance > 0 and df > 0):
        return Estimate(float(value), nan, nan, nan)
    error = sqrt(variance)
    margin = error * float(t_above(alpha / 2, np.array(df)))
    p_value = float(t_two_sided(np.array(value / error), df))
    return Estimate(float(value), float(value - margin), float(value + margin), p_value)


@dataclass(frozen=True)
class PairDifference:
    """Two groups on one variable, by Games and Howell's method or, with covariates, Tukey's.

    Attributes
    ----------
    groups : (str, str)
        Their names.
    difference : float
        The first mean less the second, at equal covariates.
    lower, upper, p_value : float
        Its confidence limits and test, which allow for the number of pairs.
    hedges_g : float
        The difference over `standard_deviation`, less its bias.
    standard_deviation : float
        Pooled within the two groups.
    """

    groups: tuple[str, str]
    difference: float
    lower: float
    upper: float
    hedges_g: float
    p_value: float
    standard_deviation: float


@dataclass(frozen=True, kw_only=True)
class Differences:
    """A test of equal means, and the pairs. NaN where `problem` says why there is no test.

    Attributes
    ----------
    f, df1, df2, p_value : float
        Welch's analysis of variance or, with covariates, Wald's F by HC3. Where some group is
        constant there may be no F, and the p-value is then that of the clearest pair.
    classical_p_value : float
        Of the F test that assumes equal variances.
    pairs : tuple of PairDifference
        The differences between the groups. Empty beyond 30 groups.
    slopes : FTest or None
        With covariates, the test that they have the same slopes in all groups.
    adjusted_means : dict of Estimate or None
        With covariates, those of the groups that were compared, by name.
    steadied : tuple of str
        The tiny groups that were given the pooled variance, their own being smaller.
    problem : str or None
        Why there is no test, if there is none.
    """

    f: float = nan
    df1: float = nan
    df2: float = nan
    p_value: float = nan
    classical_p_value: float = nan
    pairs: tuple[PairDifference, ...] = ()
    slopes: FTest | None = None
    adjusted_means: dict[str, Estimate] | None = None
    steadied: tuple[str, ...] = ()
    problem: str | None = None


def differences(sample: Sample, alpha: float) -> Differences:
    """Among the groups that have two values or more."""
    if (sample.sizes > 1).sum() < 2:
        return Differences(problem="fewer than two groups have two values")
    sample = sample.among(sample.sizes > 1)
    fit, k = Ancova(sample), len(sample.names)
    if not sample.squares[:, 0, 0].any():
        return Differences(problem="it is constant within the groups")
    if fit.confounded:
        return Differences(problem="a covariate differs only between the groups")
    if not fit.variance > 0:
        return Differences(problem="the covariates leave nothing to test")
    between = fit.hypothesis(fit.differences())[0, 0]
    classical = f_test(between / (k - 1) / fit.variance, k - 1, fit.df)
    means, adjusted = fit.means[:, 0], None
    if sample.has_covariates:
        covariance = fit.robust_covariance()
        lacking = fit.variance * np.diag(fit.spread) - np.diag(covariance)
        steadied = tiny_groups(sample.sizes) & (lacking > 0)
        covariance += np.diag(lacking * steadied)
        pairs = _pairs(sample, means, covariance, fit.df, alpha)
        test = _wald(fit, covariance)
        adjusted = {
            name: estimate(means[g], covariance[g, g], fit.df, alpha)
            for g, name in enumerate(sample.names)
        }
    else:
        steadied = tiny_groups(sample.sizes) & (sample.variances < fit.variance)
        variances = np.where(steadied, fit.variance, sample.variances)
        df = np.where(steadied, fit.df, sample.sizes - 1)
        pairs = _pairs(sample, means, np.diag(variances / sample.sizes), df, alpha)
        tests = _welch(sample, variances, df), _welch(sample, sample.variances, sample.sizes - 1)
        test = max(filter(None, tests), key=lambda test: test.p_value, default=None)
    if test is None:  # some group is constant: the clearest pair is a test too
        clearest = np.fmin.reduce([pair.p_value for pair in pairs], initial=nan)
        test = FTest(nan, nan, nan, float(clearest))
    return Differences(
        **vars(test),
        classical_p_value=classical.p_value,
        pairs=pairs,
        slopes=fit.equal_slopes() if sample.has_covariates else None,
        adjusted_means=adjusted,
        steadied=tuple(sample.names[g] for g in np.flatnonzero(steadied)),
    )


def _welch(sample: Sample, variances: Array, df: Array) -> FTest | None:
    if not variances.all():
        return None
    k, means = len(sample.names), sample.means[:, 0] - sample.means[0, 0]
    weights = sample.sizes / variances
    shares = weights / weights.sum()
    doubt = float(((1 - shares) ** 2 / df).sum()) / (k * k - 1)
    between = weights @ (means - shares @ means) ** 2 / (k - 1)
    return f_test(between / (1 + 2 * (k - 2) * doubt), k - 1, 1 / (3 * doubt))


def _wald(fit: Ancova, covariance: Array) -> FTest | None:
    weights = fit.differences()
    gaps, spread = weights @ fit.means[:, 0], weights @ covariance @ weights.T
    if np.linalg.matrix_rank(spread, hermitian=True) < len(gaps):
        return None
    return f_test(gaps @ np.linalg.solve(spread, gaps) / len(gaps), len(gaps), fit.df)


def _pairs(
    sample: Sample, means: Array, covariance: Array, df_of: Array | int, alpha: float
) -> tuple[PairDifference, ...]:
    """Games and Howell's, on the (k,) df of each group's variance; or Tukey's, on one for all."""
    k, own_df = len(sample.names), sample.sizes - 1
    pairs = []
    for g, h in combinations(range(k if k <= MOST_PAIRED else 0), 2):
        difference = float(means[g] - means[h])
        variance = covariance[g, g] + covariance[h, h] - 2 * covariance[g, h]
        pooled_df = int(own_df[g] + own_df[h])
        deviation = sqrt((sample.squares[g, 0, 0] + sample.squares[h, 0, 0]) / pooled_df)
        margin = p_value = hedges_g = nan
        if variance > 0 and deviation > 0:
            shares = covariance[[g, h], [g, h]] / variance
            df = df_of if isinstance(df_of, int) else 1 / float(shares**2 @ (1 / df_of[[g, h]]))
            margin = sqrt(variance) * studentized_range.above(alpha, k, df)
            p_value = studentized_range.tail(difference / sqrt(variance), k, df)
            hedges_g = difference / deviation * _unbiasing(pooled_df)
        limits = difference - margin, difference + margin
        names = sample.names[g], sample.names[h]
        pairs.append(PairDifference(names, difference, *limits, hedges_g, p_value, deviation))
    return tuple(pairs)


def _unbiasing(df: int) -> float:
    """Hedges's (1981) exact factor."""
    return exp(lgamma(df / 2) - lgamma((df - 1) / 2)) / sqrt(df / 2)
