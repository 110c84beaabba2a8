"""What every test of a covariance model returns."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from compcov.messages import covariance as messages
from compcov.messages import covariance_fitting as fitting_messages
from compcov.methods import covariance as methods
from compcov.methods.method import Method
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

not_converged = fitting_messages.not_converged


@dataclass(frozen=True, kw_only=True, eq=False)
class CovarianceTest(PValues, Result):
    """The test of a covariance model against unrelated matrices.

    `p_value` is from chi-square, and None where that null distribution does not hold.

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


class Correction(NamedTuple):
    """A corrected p-value, and the name of the method that gave it."""

    p_value: float | None
    name: str = methods.MATCHED_MOMENTS


def classical(groups: Groups, statistic: float, df: int) -> float | None:
    """The chi-square p-value. None for correlation matrices, where it does not hold."""
    return None if groups.standardized else chi2_tail(statistic, df)


def corrected(groups: Groups, statistic: float, df: int, moments: Moments | None) -> float | None:
    """The p-value from the statistic's `moments`. None if it is needless, or does not hold."""
    if groups.standardized or moments is None:
        return None
    return corrected_p_value(statistic, df, moments)


def p_value_methods(
    groups: Groups, name: str, tests: Iterable[PValues], correction: str = methods.MATCHED_MOMENTS
) -> tuple[Method, ...]:
    """The methods that gave the recommended p-values of the `tests`, each of them once."""
    used = []
    for test in tests:
        if test.resampled:
            studentised = groups.rows is not None
            used.append(methods.resampled(name, test.resampled.method, studentised=studentised))
        elif test.corrected_p_value is not None:
            used.append(methods.corrected(name, correction))
        elif test.p_value is not None:
            used.append(methods.chi_square(name))
    return tuple(dict.fromkeys(used))


def outcome(
    groups: Groups,
    fit: Fit,
    refit: Callable[[Array], Fit],
    *,
    model: str,
    fitted_by: Sequence[Method],
    df: int,
    moments: Moments | None,
    cautions: Sequence[Note],
    resamples: int,
    rng: Seed,
    alpha: float,
    statistic: float | None = None,
    correction: Correction | None = None,
) -> dict[str, Any]:
    """The fields of a `CovarianceTest`, from the model's `fit` to the data.

    `refit` fits the same model to resampled matrices. `statistic` is the one to report, where it
    is not that of `fit`. The corrected p-value comes from its `moments` in normal data, unless the
    test brings a `correction` of its own.
    """
    montecarlo.check_resamples(resamples)
    if statistic is None:
        statistic = fit.statistic
    notes: list[Note] = list(cautions)
    if groups.standardized:
        notes.append(messages.ON_CORRELATIONS)
    resampled = None
    if resamples:
        resampled = resample(groups, fit, refit, resamples, montecarlo.seed_of(rng), alpha)[0]
        notes += caveat(groups)
    else:
        notes += tails.cautions(groups, df)
    correction = correction or Correction(corrected(groups, statistic, df, moments))
    p_values = PValues(
        p_value=classical(groups, statistic, df),
        corrected_p_value=correction.p_value,
        resampled=resampled,
    )
    return {
        "model": model,
        "methods": (*fitted_by, *p_value_methods(groups, model, [p_values], correction.name)),
        "data": groups,
        "alpha": alpha,
        "cautions": tuple(notes),
        "statistic": statistic,
        "df": df,
        "p_value": p_values.p_value,
        "corrected_p_value": p_values.corrected_p_value,
        "resampled": resampled,
        "fitted": fit.matrices(),
    }
