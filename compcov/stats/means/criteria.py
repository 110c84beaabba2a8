"""The four multivariate criteria and their F statistics, from the roots of E⁻¹H."""

from dataclasses import dataclass
from math import exp, expm1, nan, sqrt

import numpy as np

from compcov.methods import means as methods
from compcov.stats.distributions import f_tail
from compcov.stats.linalg import Array

HL_APPROXIMATIONS = ("mckeon", "pillai-samson")


@dataclass(frozen=True)
class Criterion:
    """A multivariate criterion, with its F test.

    Attributes
    ----------
    value : float
        The criterion, such as Wilks's lambda.
    f, df1, df2, p_value : float
        Its F test. All but `df1` are NaN where it is undefined.
    kind : str
        Whether F is "exact", "approximate", an "upper bound" or "undefined".
    """

    value: float
    f: float
    df1: float
    df2: float
    p_value: float
    kind: str


def _criterion(value: float, ratio: float, df1: float, df2: float, kind: str) -> Criterion:
    """`ratio` is F df1 / df2."""
    if df2 <= 0:
        return Criterion(value, nan, df1, nan, nan, "undefined")
    f = ratio * df2 / df1
    return Criterion(value, f, df1, df2, f_tail(f, df1, df2), kind)


def _kind(exact: bool) -> str:
    return "exact" if exact else "approximate"


def wilks(roots: Array, p: int, df: int, error_df: int, *, skip: int = 0) -> Criterion:
    """Wilks's lambda with Rao's F, on the roots after the first `skip`."""
    log = float(np.log1p(roots[skip:]).sum())
    span = error_df + df - (p + df + 1) / 2
    p, df = p - skip, df - skip
    power = sqrt((p**2 * df**2 - 4) / (p**2 + df**2 - 5)) if p**2 + df**2 > 5 else 1.0
    df2 = span * power - p * df / 2 + 1
    kind = _kind(min(p, df) <= 2 and not skip)
    return _criterion(float(np.exp(-log)), expm1(log / power), p * df, df2, kind)


def pillai(roots: Array, p: int, df: int, error_df: int) -> Criterion:
    s = min(p, df)
    trace = float((roots / (1 + roots)).sum())
    rest = float((1 / (1 + roots)).sum())
    return _criterion(trace, trace / rest, p * df, s * (error_df - p + s), _kind(s == 1))


def hotelling_lawley(
    roots: Array, p: int, df: int, error_df: int, approximation: str = "mckeon"
) -> Criterion:
    """McKeon's F needs error_df > p + 3; below that, Pillai and Samson's is used."""
    s = min(p, df)
    trace = float(roots.sum())
    if approximation == "mckeon" and s > 1 and error_df > p + 3:
        shape = (error_df + df - p - 1) * (error_df - 1) / ((error_df - p - 3) * (error_df - p))
        df2 = 4 + (p * df + 2) / (shape - 1)
        return _criterion(trace, trace * (error_df - p - 1) / (df2 - 2), p * df, df2, "approximate")
    return _criterion(trace, trace / s, p * df, s * (error_df - p - 1) + 2, _kind(s == 1))


def roy(roots: Array, p: int, df: int, error_df: int) -> Criterion:
    root = float(roots[0])
    r = max(p, df)
    kind = "exact" if min(p, df) == 1 else methods.UPPER_BOUND
    return _criterion(root, root, r, error_df + df - r, kind)


@dataclass(frozen=True)
class Association:
    """Effect sizes, from 0 to 1 before adjustment, for an effect with s roots.

    Attributes
    ----------
    r2, tau2 : float
        From Wilks's lambda: 1 - Λ, and 1 - Λ^(1/s).
    zeta2 : float
        From the Hotelling-Lawley trace U: U / (s + U).
    xi2 : float
        From Pillai's trace V: V / s.
    """

    r2: float
    tau2: float
    zeta2: float
    xi2: float

    def adjusted(self, p: int, df: int, error_df: int) -> "Association":
        """Less the bias under no effect. With one df, each is a regression's adjusted R²."""
        remaining = error_df - np.arange(p)
        log_null_wilks = float(np.log(remaining / (remaining + df)).sum())
        total = error_df + df
        inflation = total / (total - max(p, df))
        return Association(
            r2=1 - (1 - self.r2) * exp(-log_null_wilks),
            tau2=1 - (1 - self.tau2) * exp(-log_null_wilks / min(p, df)),
            zeta2=1 - (1 - self.zeta2) * inflation,
            xi2=1 - (1 - self.xi2) * inflation,
        )


def association(roots: Array) -> Association:
    s = len(roots)
    log = float(np.log1p(roots).sum())
    trace = float(roots.sum())
    xi2 = float((roots / (1 + roots)).mean())
    return Association(-expm1(-log), -expm1(-log / s), trace / (s + trace), xi2)
