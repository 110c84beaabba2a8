"""The notes and refusals of summaries, principal components, normality and outliers."""

from collections.abc import Sequence

from compcov import ways
from compcov.errors import CompcovError
from compcov.names import listing
from compcov.notes import Note, Remedy

# Labels of progress bars.
TESTING_NORMALITY = "Testing normality"
MARDIA_SKEWNESS = "Mardia's skewness"
SEEKING_OUTLIERS = "Looking for outliers"

# Words that complete a shared message.
THIS_SUMMARY = "This summary"
OWN_ANALYSIS = "an analysis of its own"
GROUP = "group"


def no_total_matrix() -> CompcovError:
    return CompcovError("The total matrix needs means and covariances. Choose pooled instead.")


def normality_on_a_subsample(size: int) -> Note:
    fact = (
        f"Above {size:,} rows, Henze-Zirkler and Royston use a fixed random sample "
        "of that size. With so many rows even a harmless departure is significant."
    )
    return Note("fit", fact)


def normality_not_tested(reason: Note) -> Note:
    return reason.prefixed("Not tested.", "fit")


def no_distances(reason: Note) -> Note:
    return reason.prefixed("There are no distances.", "fit")


def resampled_verdicts_may_differ(reason: str, resamples: int) -> Note:
    way = ways.option("resamples", resamples)
    return Note("assumption", reason, Remedy("Resampled verdicts may differ: check them too", way))


def variables_not_screened(variables: Sequence[str], fewest_values: int) -> Note:
    fact = (
        f"Not screened for single values: {listing(variables)}. That needs {fewest_values} "
        "values, three of them different, and not mostly one value."
    )
    return Note("fit", fact, Remedy("Look at them yourself", ways.analysis("VISUD", "describe")))


def groups_not_screened(groups: Sequence[str], fewest_rows: int, p: int) -> Note:
    fact = (
        f"Not screened for odd combinations of values: {listing(groups)}. Robust "
        f"distances need {fewest_rows} rows in a group, and variables that vary "
        "among most of them."
    )
    remedies = [Remedy("Fewer variables need fewer rows", ways.VARIABLES)] if p > 1 else []
    return Note("fit", fact, *remedies)
