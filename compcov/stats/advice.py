"""When the chi-square p-values should give way to resampled ones."""

from compcov.errors import CompcovError
from compcov.names import listing
from compcov.stats.description.normality import Normality, normality
from compcov.stats.groups import Groups

RESAMPLES = 999


def reason_to_resample(groups: Groups, checked: Normality | None = None) -> str | None:
    """A sentence saying why, or None if chi-square will do."""
    if groups.standardized:
        return "Chi-square p-values do not hold for correlation matrices."
    enough = max(30, 5 * groups.p)
    if small := [name for name, n in zip(groups.names, groups.sizes, strict=True) if n < enough]:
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
