"""What several covariance analyses share."""

from collections.abc import Callable

from compcov import ways
from compcov.analyses.common.analysis import Unasked, Values
from compcov.notes import Note
from compcov.render.document import Text
from compcov.stats import advice, covariates
from compcov.stats.groups import Groups
from compcov.stats.montecarlo import Resampled

WELCH_HINT = Text(Note("assumption", "", ways.USE_WELCH), "hint")


def resampled_p(resampled: Resampled | None) -> float | None:
    """The cell of a table's column of resampled p-values."""
    return None if resampled is None else resampled.p_value


def plain_seconds(groups: Groups, values: Values) -> float:
    """One resample of a model without common axes. The constants come from timings."""
    k, p = groups.k, groups.p
    rows = 0 if groups.rows is None else int(groups.sizes.sum())
    return 1e-9 * (rows * (60 + 20 * p + 0.3 * p * p) + k * (3000 + 150 * p * p + p**3))


def axes_seconds(groups: Groups, values: Values) -> float:
    """One resample of a model whose axes are found by iteration."""
    k, p = groups.k, groups.p
    search = 3 if values.get("best") else 1
    return plain_seconds(groups, values) + 1e-9 * search * k * (10_000 + 1500 * p * p + 15 * p**3)


def in_doubt(seconds: Callable[[Groups, Values], float]) -> Unasked:
    return Unasked(
        lambda groups, values: advice.doubt_of_chi_square(covariates.allowed_for(groups)), seconds
    )
