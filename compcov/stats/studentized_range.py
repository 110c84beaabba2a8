"""The studentized range distribution, for Tukey's and Games-Howell's methods.

It is given on the scale of the largest |t| among all pairs of k means, which is the range over √2.
SciPy has it, but takes a tenth of a second for one quantile, and a table needs hundreds.
"""

from functools import cache
from math import comb, exp, log, sqrt

import numpy as np
from numpy.polynomial import Chebyshev

from compcov.stats.distributions import t_above, t_two_sided
from compcov.stats.linalg import Array

# Both integrals are smooth and die away fast, so the trapezoid rule is accurate to about 1e-8.
_NORMAL_GRID = np.linspace(-8, 8, 81)
_SCALE_GRID = np.linspace(-2.9, 1.45, 88)
_STRETCH = 4  # the scale's grid is this times a sinh, to reach the long left tail of few df
_DEGREE = 16  # of the polynomial in 1 / df that interpolates the quantiles
_SMALLEST = 1e-200  # beyond, the integrand underflows, and Bonferroni's bound is given


def tail(t: float, k: int, df: float) -> float:
    """The probability that the largest |t| among all pairs of k equal means is at least |`t`|."""
    from scipy.special import gammaln, ndtr

    single = float(t_two_sided(np.array(t), df))
    bound = min(1.0, comb(k, 2) * single)
    if k == 2 or single < _SMALLEST or t == 0:
        return bound
    # Over the logarithm of the estimated SD, about the place where the integrand peaks.
    spread = _STRETCH / sqrt(2 * df)
    logs = log(df / (df + t * t)) / 2 + spread * np.sinh(_SCALE_GRID)
    steps = spread * np.cosh(_SCALE_GRID) * (_SCALE_GRID[1] - _SCALE_GRID[0])
    constant = log(2) + df / 2 * log(df / 2) - gammaln(df / 2)
    weights = steps * np.exp(constant + df * logs - df / 2 * np.exp(2 * logs))
    # Over the largest of the k normal means: some other lies more than the range below it.
    ranges = (sqrt(2) * abs(t) * np.exp(logs))[:, None]
    largest = ranges / 2 + _NORMAL_GRID
    below = ndtr(largest)
    with np.errstate(divide="ignore"):
        some_far = -np.expm1((k - 1) * np.log1p(-np.minimum(ndtr(largest - ranges) / below, 1)))
    density = k * np.exp(-(largest**2) / 2) / sqrt(2 * np.pi) * below ** (k - 1)
    chances = (density * some_far).sum(axis=1) * (_NORMAL_GRID[1] - _NORMAL_GRID[0])
    return float(np.clip(weights @ chances, single, bound))


def above(alpha: float, k: int, df: float) -> float:
    """The critical value that the largest |t| exceeds with probability `alpha`, for `df` >= 1."""
    single = float(t_above(alpha / 2, np.array(df)))
    return single if k == 2 else single * exp(_log_ratios(alpha, k)(1 / df))


@cache
def _log_ratios(alpha: float, k: int) -> Chebyshev:
    def of(inverse_df: Array) -> Array:
        return np.array([_log_ratio(alpha, k, 1 / inverse) for inverse in inverse_df])

    return Chebyshev.interpolate(of, _DEGREE, domain=[0, 1])


def _log_ratio(alpha: float, k: int, df: float) -> float:
    """The log ratio of the critical value for k means to that of a single t test.

    The secant method finds it, starting from the single test's value and from Bonferroni's.
    """
    single, bonferroni = (float(t_above(alpha / n / 2, np.array(df))) for n in (1, comb(k, 2)))
    old, new = 0.0, log(bonferroni / single)
    old_miss = log(tail(single, k, df) / alpha)
    while abs(new - old) > 1e-9:
        miss = log(tail(single * exp(new), k, df) / alpha)
        if miss == old_miss:
            break
        old, old_miss, new = new, miss, new - miss * (new - old) / (miss - old_miss)
    return new
