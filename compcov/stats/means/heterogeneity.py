"""The caution shared by the tests of means that assume one covariance matrix."""

from compcov import ways
from compcov.errors import CompcovError
from compcov.notes import Note
from compcov.stats.covariance.equality import equality
from compcov.stats.groups import Groups


def unequal_matrices(groups: Groups, alpha: float) -> list[Note]:
    try:
        p_value = equality(groups).p_value
    except CompcovError:  # groups too small to tell
        return []
    if p_value is None or p_value > alpha:
        return []
    fact = "This assumes equal covariance matrices, which Box's test rejects."
    return [Note("assumption", fact, ways.USE_WELCH)]
