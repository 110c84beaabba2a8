"""When the chi-square p-values should give way to resampled ones."""

from math import sqrt

from compcov.errors import CompcovError
from compcov.names import listing
from compcov.stats.description.normality import Normality, normality
from compcov.stats.groups import Groups

RESAMPLES = 999

# Chi-square is a large-sample law. A group counts as large when it reaches both of these.
_LARGE_GROUP = 30
_ROWS_PER_VARIABLE = 5
# The more entries are compared, the slighter the kurtosis that misleads: see `doubt_of_chi_square`.
_SURE_OF_TAILS = 100

_FEWER_RESAMPLES = (499, 199)
_PATIENCE = 4  # seconds that resampling may take when it was not asked for


def affordable(seconds_each: float) -> int:
    """The resamples to draw unasked. It rests on an estimate, so that every machine agrees."""
    return next((n for n in (RESAMPLES, *_FEWER_RESAMPLES) if n * seconds_each <= _PATIENCE), 0)


def doubt_of_chi_square(groups: Groups) -> str | None:
    """`reason_to_resample`, or too few rows to rule out tails heavy enough to mislead."""
    enough = max(_SURE_OF_TAILS, round(2 * groups.p**2 * sqrt(groups.k - 1)))
    if groups.rows is not None and groups.sizes.min() < enough:
        return f"Chi-square relies on normality, which groups of under {enough:,} cannot confirm."
    return reason_to_resample(groups)  # last, since its tests of normality take time


def reason_to_resample(groups: Groups, checked: Normality | None = None) -> str | None:
    """A sentence saying why, or None if chi-square will do."""
    if groups.standardized:
        return "Chi-square p-values do not hold for correlation matrices."
    enough = max(_LARGE_GROUP, _ROWS_PER_VARIABLE * groups.p)
    small = [name for name, n in zip(groups.names, groups.sizes, strict=True) if n < enough]
    if small:
        return f"With under {enough} rows in {listing(small, 4)}, chi-square is only a rough guide."
    if groups.rows is None:
        return None
    try:
        rejected = (checked or normality(groups)).rejected
    except CompcovError:  # the test that follows will name the fault
        return None
    if rejected:
        return f"Normality is rejected in {listing(rejected, 4)}, and chi-square relies on it."
    return None
