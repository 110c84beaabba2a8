"""What every test of a covariance model returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from compcov.errors import CompcovError
from compcov.notes import Note
from compcov.stats import montecarlo
from compcov.stats.covariance.fitting.fit import Fit
from compcov.stats.covariance.null_distributions import tails
from compcov.stats.covariance.null_distributions.resampling import caveat, resample
from compcov.stats.covariance.null_distributions.small_samples import Moments, corrected_p_value
from compcov.stats.distributions import chi2_tail
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.montecarlo import Seed
from compcov.stats.recommended import PValues
from compcov.stats.result import Result

ON_CORRELATIONS = Note(
    "assumption",
    "Chi-square p-values do not hold for correlation matrices: only resampled ones are given.",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class CovarianceTest(PValues, Result):
    """A model against unrelated matrices.

    `p_value` is from chi-square, and None where that law does not hold.

    Attributes
    ----------
    model : str
        The model's name, such as "E", "DST" or "DSP(2)".
    statistic : float
        The chi-square.
    df : int
        Its degrees of freedom.
    fitted : ndarray, shape (k, p, p)
        Each group's matrix under the model.
    """

    model: str
    statistic: float
    df: int
    fitted: Array

    def __post_init__(self) -> None:
        Result.__post_init__(self)
        PValues.__post_init__(self)


def classical(groups: Groups, statistic: float, df: int) -> float | None:
    return None if groups.standardized else chi2_tail(statistic, df)


def corrected(groups: Groups, statistic: float, df: int, moments: Moments | None) -> float | None:
    if groups.standardized or moments is None:
        return None
    return corrected_p_value(statistic, df, moments)


def not_converged(model: str) -> CompcovError:
    return CompcovError(
        f"The fit of {model} did not converge, so there is no result. The matrices may be nearly "
        "singular: leave out a redundant variable, or put the variables in similar units."
    )


def outcome(
    groups: Groups,
    fit: Fit,
    refit: Callable[[Array], Fit],
    *,
    df: int,
    moments: Moments | None,
    cautions: Sequence[Note],
    resamples: int,
    rng: Seed,
    alpha: float,
    statistic: float | None = None,
) -> dict[str, Any]:
    """The fields that all tests share.

    `statistic` is for a test that corrects that of `fit`. `moments` are its own, in normal data.
    """
    montecarlo.check_resamples(resamples)
    if statistic is None:
        statistic = fit.statistic
    notes: list[Note] = list(cautions)
    if groups.standardized:
        notes.append(ON_CORRELATIONS)
    resampled = None
    if resamples:
        resampled = resample(groups, fit, refit, resamples, montecarlo.seed_of(rng), alpha)[0]
        notes += caveat(groups)
    else:
        notes += tails.cautions(groups, df)
    return {
        "data": groups,
        "alpha": alpha,
        "cautions": tuple(notes),
        "statistic": statistic,
        "df": df,
        "p_value": classical(groups, statistic, df),
        "corrected_p_value": corrected(groups, statistic, df, moments),
        "resampled": resampled,
        "fitted": fit.matrices(),
    }
