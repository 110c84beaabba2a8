"""Intraclass correlations of a single reading, from the mean squares of subjects by raters."""

from dataclasses import dataclass
from math import nan

from compcov.stats.distributions import f_above

_FEWEST_DF = 0.1  # below it, as for a negative estimate, Satterthwaite's approximation breaks down


@dataclass(frozen=True)
class Intraclass:
    """An intraclass correlation for a single measurement.

    Attributes
    ----------
    value, lower, upper : float
        The estimate and its confidence limits. NaN where they do not exist.
    """

    value: float = nan
    lower: float = nan
    upper: float = nan


UNKNOWN = Intraclass()


@dataclass(frozen=True)
class MeanSquares:
    """Those of a table of n subjects by k raters, each of whose cells is a mean of readings.

    `averaged_out` is the variance that a single reading has beyond such a mean, on `repeats_df`
    degrees of freedom. It is 0 where nobody repeats.
    """

    n: int
    k: int
    subjects: float
    raters: float
    error: float
    averaged_out: float = 0
    repeats_df: int = 0


def absolute(squares: MeanSquares, alpha: float) -> Intraclass:
    """ICC(2,1), in which the raters' biases count as error."""
    n, k = squares.n, squares.k
    return _correlation(squares, k / n, k - 1 - k / n, alpha)


def consistency(squares: MeanSquares, alpha: float) -> Intraclass:
    """ICC(3,1), which forgives each rater a constant bias."""
    return _correlation(squares, 0, squares.k - 1, alpha)


def _correlation(
    squares: MeanSquares, raters_weight: float, error_weight: float, alpha: float
) -> Intraclass:
    """The limits are Fleiss and Shrout's (1978), on Satterthwaite's degrees of freedom.

    They are exact where the error's is the only mean square beside the subjects'.
    """
    n, k, subjects, error = squares.n, squares.k, squares.subjects, squares.error
    raters, repeats = raters_weight * squares.raters, k * squares.averaged_out
    if not (raters or error or repeats):
        return Intraclass(1, 1, 1)
    others = raters + error_weight * error + repeats
    value = (subjects - error) / (subjects + others)
    df: float = (n - 1) * (k - 1)
    if raters or repeats:
        parts = [
            (value * raters, k - 1),
            ((1 + value * error_weight) * error, df),
            (value * repeats, squares.repeats_df),
        ]
        spread = sum(part**2 / its_df for part, its_df in parts if part)
        df = sum(part for part, _ in parts) ** 2 / spread if spread else 0
    if df < _FEWEST_DF:
        return Intraclass(value)
    factors = 1 / f_above(alpha / 2, n - 1, df), f_above(alpha / 2, df, n - 1)
    return Intraclass(value, *((f * subjects - error) / (f * subjects + others) for f in factors))
