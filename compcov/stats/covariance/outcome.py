"""What every test of a covariance model returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from compcov.errors import CompcovError
from compcov.notes import Note
from compcov.stats import montecarlo
from compcov.stats.covariance.resampling import Fit, caveat, resample
from compcov.stats.distributions import chi2_tail
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.result import Result

ON_CORRELATIONS = Note(
    "assumption",
    "Chi-square p-values do not hold for correlation matrices: only resampled ones are given.",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class CovarianceTest(Result):
    """A model against unrelated matrices. `fitted` is (k, p, p).

    `p_value` is from chi-square, and None where that law does not hold.
    """

    model: str
    statistic: float
    df: int
    p_value: float | None
    resampled: Resampled | None
    fitted: Array

    @property
    def recommended_p_value(self) -> float | None:
        """The resampled p-value where there is one."""
        return self.resampled.p_value if self.resampled else self.p_value


def classical(groups: Groups, statistic: float, df: int) -> float | None:
    return None if groups.standardized else chi2_tail(statistic, df)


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
    cautions: Sequence[Note],
    resamples: int,
    rng: Seed,
    alpha: float,
    statistic: float | None = None,
) -> dict[str, Any]:
    """The fields that all tests share. `statistic` is for a test that corrects that of `fit`."""
    montecarlo.check_resamples(resamples)
    if statistic is None:
        statistic = fit.statistic
    notes: list[Note] = list(cautions)
    if groups.standardized:
        notes.append(ON_CORRELATIONS)
    resampled = None
    if resamples:
        resampled = resample(groups, fit, refit, resamples, montecarlo.seed_of(rng))[0]
        notes += caveat(groups)
    return {
        "data": groups,
        "alpha": alpha,
        "cautions": tuple(notes),
        "statistic": statistic,
        "df": df,
        "p_value": classical(groups, statistic, df),
        "resampled": resampled,
        "fitted": fit.matrices(),
    }
