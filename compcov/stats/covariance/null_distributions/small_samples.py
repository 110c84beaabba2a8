"""The null distribution of the likelihood ratio in normal groups of any size.

With many variables, X² is much larger than its degrees of freedom even in groups of a hundred.
It is a sum and difference of terms whose mean and variance are known, so it is referred to the
multiple of a chi-square that has the same two moments.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from compcov.stats.distributions import chi2_tail, log_wishart_moments
from compcov.stats.linalg import Array

# In standard deviations of chi-square. A smaller excess in the mean leaves a 5% test under 6.2%.
_NEGLIGIBLE_SHIFT = 0.1


@dataclass(frozen=True)
class Moments:
    """The mean and variance of a likelihood ratio statistic, X², under its null hypothesis."""

    mean: float
    variance: float

    def __sub__(self, other: "Moments") -> "Moments":
        return Moments(self.mean - other.mean, self.variance - other.variance)

    def times(self, factor: float) -> "Moments":
        return Moments(self.mean * factor, self.variance * factor**2)


def _from_truth(df: Array, p: int) -> Moments:
    """Moments of the X² between true p by p matrices and their estimates, over all groups."""
    n = np.atleast_1d(df).astype(float)
    bias, variance = log_wishart_moments(n, p)
    return Moments(float(-(n * bias).sum()), float((n**2 * variance - 2 * n * p).sum()))


def of_equality(df: Array, p: int) -> Moments:
    """The exact moments of X² for equal matrices."""
    return _from_truth(df, p) - _from_truth(df.sum(), p)


def of_proportionality(df: Array, p: int) -> Moments:
    """The moments of X² for proportional matrices.

    Each constant is fitted like one variance, on p times the group's degrees of freedom.
    """
    return of_equality(df, p) - of_equality(df * p, 1)


def of_blocks(df: Array, widths: Sequence[int]) -> Moments:
    """The moments of X² for common axes that are cut into uncorrelated blocks of these widths.

    They are the exact moments for known axes, less one degree of freedom for each fitted angle.
    """
    p = sum(widths)
    angles = (p * p - sum(width**2 for width in widths)) / 2
    moments = _from_truth(df, p) - Moments(angles, 2 * angles)
    for width, blocks in Counter(widths).items():
        moments -= _from_truth(np.tile(df, blocks), width)
    return moments


def corrected_p_value(statistic: float, df: int, moments: Moments) -> float | None:
    """The p-value from a scaled chi-square with these moments. None if plain chi-square will do."""
    if moments.mean - df <= _NEGLIGIBLE_SHIFT * sqrt(2 * df) or moments.variance <= 0:
        return None
    scale = moments.variance / (2 * moments.mean)
    return chi2_tail(statistic / scale, moments.mean / scale)
