"""The cautions shared by the tests of means that assume one covariance matrix."""

from compcov.errors import CompcovError
from compcov.messages import means as messages
from compcov.notes import Note
from compcov.stats import resampling
from compcov.stats.covariance.equality import equality
from compcov.stats.groups import Groups

# Up to this ratio of sizes, unequal matrices move the level of Wilks's test little.
_EVEN_SIZES = 1.5


def unequal_matrices(groups: Groups, alpha: float) -> list[Note]:
    """A caution if Box's test rejects equal covariance matrices."""
    try:
        p_value = equality(groups).p_value
    except CompcovError:  # groups too small to tell
        return []
    if p_value is None or p_value > alpha:
        return []
    return [messages.BOX_REJECTS]


def hidden_inequality(groups: Groups) -> list[Note]:
    """A caution if the groups are uneven in size, and too small for Box's test to have power."""
    smallest, largest = int(groups.sizes.min()), int(groups.sizes.max())
    enough = resampling.rows_for_chi_square(len(groups.measurements))
    if smallest >= enough or largest <= _EVEN_SIZES * smallest:
        return []
    welch_can_run = smallest > groups.p
    return [messages.equal_matrices_unconfirmed(smallest, largest, welch_can_run=welch_can_run)]
