"""The cautions shared by the tests of means that assume one covariance matrix."""

from compcov import ways
from compcov.errors import CompcovError
from compcov.notes import Note
from compcov.stats.covariance.equality import equality
from compcov.stats.groups import Groups

# Up to this ratio of sizes, unequal matrices move the level of Wilks's test little.
_EVEN_SIZES = 1.5
# Box's test has little power until a group has both this many rows, and this many per variable.
_TELLING_ROWS = 30
_TELLING_ROWS_PER_VARIABLE = 5


def unequal_matrices(groups: Groups, alpha: float) -> list[Note]:
    try:
        p_value = equality(groups).p_value
    except CompcovError:  # groups too small to tell
        return []
    if p_value is None or p_value > alpha:
        return []
    fact = "This assumes equal covariance matrices, which Box's test rejects."
    return [Note("assumption", fact, ways.USE_WELCH)]


def hidden_inequality(groups: Groups) -> list[Note]:
    """For groups in which Box's test found nothing: sizes at which that is no comfort."""
    smallest, largest = int(groups.sizes.min()), int(groups.sizes.max())
    p = len(groups.measurements)
    telling = smallest >= max(_TELLING_ROWS, _TELLING_ROWS_PER_VARIABLE * p)
    if telling or largest <= _EVEN_SIZES * smallest:
        return []
    fact = (
        f"With groups of {smallest:,} to {largest:,} rows, this relies on equal covariance "
        "matrices, and the smallest group is too small to confirm them."
    )
    welch_can_run = smallest > groups.p
    return [Note("assumption", fact, *([ways.USE_WELCH] if welch_can_run else []))]
