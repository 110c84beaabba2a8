"""Do the groups vary alike? The one verdict that the guide and the choice of a model rest on."""

from dataclasses import dataclass

from compcov.stats import montecarlo, resampling
from compcov.stats.adjustment import simes
from compcov.stats.covariance.equality import Equality, equality
from compcov.stats.covariance.spreads import Spreads, spreads
from compcov.stats.groups import Groups

_TESTS_AT_ONCE = 4  # share the time that one test may take


@dataclass(frozen=True, eq=False)
class Alike:
    """E and the look at single spreads, with the p-value of the two by Simes's rule."""

    p_value: float | None
    equality: Equality
    spreads: Spreads | None
    reason_to_resample: str | None


def vary_alike(groups: Groups, resamples: int | None, seed: int | None, alpha: float) -> Alike:
    """The groups have regular matrices and no covariates. What is None comes from the data."""
    reason = resampling.why_chi_square_may_fail(groups)
    if resamples is None:
        seconds = _TESTS_AT_ONCE * resampling.seconds_for_matrices(groups)
        resamples = resampling.always(seconds) if reason else 0
    if seed is None:
        seed = montecarlo.seed_from(groups.sizes, groups.covariances)
    equal = equality(groups, resamples=resamples, rng=seed, alpha=alpha)
    single = None if groups.standardized or groups.p == 1 else spreads(groups, alpha, axes=True)
    p_value = equal.recommended_p_value
    if single and p_value is not None:
        p_value = simes(p_value, single.p_value)
    if groups.p == 1 and not groups.standardized:  # E is then the test of that one spread
        single = spreads(groups, alpha, axes=False)
    return Alike(p_value, equal, single, reason)
