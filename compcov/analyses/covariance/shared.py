"""What the layouts of several covariance analyses share."""

from compcov import ways
from compcov.notes import Note
from compcov.render.document import Text
from compcov.stats.montecarlo import Resampled

WELCH_HINT = Text(Note("assumption", "", ways.USE_WELCH), "hint")


def resampled_p(resampled: Resampled | None) -> float | None:
    """The cell of a table's column of resampled p-values."""
    return None if resampled is None else resampled.p_value
