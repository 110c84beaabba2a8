"""The caution shared by the tests of means that assume one covariance matrix."""

from compcov.errors import CompcovError
from compcov.stats.covariance.equality import WELCH_ADVICE, equality
from compcov.stats.groups import Groups


def unequal_matrices(groups: Groups, alpha: float) -> list[str]:
    try:
        p_value = equality(groups).p_value
    except CompcovError:  # groups too small to tell
        return []
    if p_value is None or p_value > alpha:
        return []
    return [f"This assumes equal covariance matrices, which Box's test rejects. {WELCH_ADVICE}"]
