"""Tail areas and quantiles. scipy.special loads on first use, which keeps the start quick."""

from dataclasses import dataclass

import numpy as np

from compcov.stats.linalg import Array


def chi2_tail(statistic: float, df: float) -> float:
    """The upper tail probability of chi-square at `statistic`; 1 with no degrees of freedom."""
    from scipy.special import chdtrc

    return float(chdtrc(df, max(statistic, 0.0))) if df > 0 else 1.0


def chi2_tails(statistics: Array, df: float) -> Array:
    """The upper tail probabilities of chi-square at each of `statistics`."""
    from scipy.special import chdtrc

    return np.asarray(chdtrc(df, statistics))


def chi2_above(tail: float | Array, df: float) -> Array:
    """The critical values that chi-square exceeds with probability `tail`."""
    from scipy.special import chdtri

    return np.asarray(chdtri(df, tail))


def f_tail(f: float, df1: float, df2: float) -> float:
    """The upper tail probability of the F distribution at `f`."""
    from scipy.special import fdtrc

    return float(fdtrc(df1, df2, max(f, 0.0)))


def f_tails(f: Array, df1: float, df2: float | Array) -> Array:
    """The upper tail probabilities of the F distribution at each of `f`."""
    from scipy.special import fdtrc

    return np.asarray(fdtrc(df1, df2, np.maximum(f, 0.0)))


def f_above(tail: float, df1: float, df2: float) -> float:
    """The critical value that F exceeds with probability `tail`."""
    from scipy.special import betaincinv

    share = float(betaincinv(df2 / 2, df1 / 2, tail))
    return df2 * (1 - share) / (df1 * share)


def t_two_sided(t: Array, df: float | Array) -> Array:
    """The two-sided p-values of Student's `t`."""
    from scipy.special import stdtr

    return np.asarray(2 * stdtr(df, -np.abs(t)))


def t_above(tail: float, df: float | Array) -> Array:
    """The critical values that Student's t exceeds with probability `tail`."""
    from scipy.special import stdtrit

    return np.asarray(-stdtrit(df, tail))


def normal_tail(z: float) -> float:
    """The upper tail probability of the standard normal distribution at `z`."""
    from scipy.special import ndtr

    return float(ndtr(-z))


def normal_above(tail: float) -> float:
    """The critical value that a standard normal variable exceeds with probability `tail`."""
    from scipy.special import ndtri

    return float(-ndtri(tail))


def log_wishart_moments(df: Array, p: int) -> tuple[Array, Array]:
    """The mean and variance of log det S - log det Σ, for normal samples with each of `df`."""
    from scipy.special import digamma, polygamma

    halves = (df[:, None] - np.arange(p)) / 2
    return (digamma(halves) - np.log(df / 2)[:, None]).sum(axis=1), polygamma(1, halves).sum(axis=1)


@dataclass(frozen=True)
class FTest:
    """A test by the F distribution.

    Attributes
    ----------
    f : float
        The statistic.
    df1, df2 : float
        The degrees of freedom of its numerator and of its denominator.
    p_value : float
        The area of the upper tail.
    """

    f: float
    df1: float
    df2: float
    p_value: float


def f_test(f: float, df1: float, df2: float) -> FTest:
    return FTest(float(f), df1, df2, f_tail(f, df1, df2))


@dataclass(frozen=True)
class ChiSquareTest:
    """A test by the chi-square distribution.

    Attributes
    ----------
    statistic, df : float
        The chi-square, and its degrees of freedom.
    p_value : float
        The area of the upper tail.
    """

    statistic: float
    df: float
    p_value: float


def chi2_test(statistic: float, df: float) -> ChiSquareTest:
    return ChiSquareTest(max(float(statistic), 0.0), df, chi2_tail(statistic, df))
