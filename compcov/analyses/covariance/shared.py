"""What several covariance analyses share."""

from collections.abc import Callable

from compcov import ways
from compcov.analyses.common.analysis import Unasked, Values
from compcov.notes import Note
from compcov.render.document import Text
from compcov.stats import covariates, resampling
from compcov.stats.groups import Groups
from compcov.stats.montecarlo import Resampled

WELCH_HINT = Text(Note("assumption", "", ways.USE_WELCH), "hint")


def resampled_p(resampled: Resampled | None) -> float | None:
    """The cell of a table's column of resampled p-values."""
    return None if resampled is None else resampled.p_value


def plain_seconds(groups: Groups, values: Values) -> float:
    return resampling.seconds_for_matrices(groups)


def axes_seconds(groups: Groups, values: Values) -> float:
    return resampling.seconds_for_axes(groups, search=bool(values.get("best")))


def where_chi_square_may_fail(seconds: Callable[[Groups, Values], float]) -> Unasked:
    """Resample unasked where chi-square may fail. `seconds` gives the time of one resample."""
    return Unasked(
        lambda groups, values: resampling.why_chi_square_may_fail(covariates.allowed_for(groups)),
        seconds,
    )
