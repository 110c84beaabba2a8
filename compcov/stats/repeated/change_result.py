"""The result of CHANGE."""

from dataclasses import dataclass
from math import nan

from compcov.compatibility import released
from compcov.methods.method import Method
from compcov.stats.linalg import Array
from compcov.stats.means.criteria import Criterion
from compcov.stats.measures.categories import ComparedCategory
from compcov.stats.measures.differences import Differences
from compcov.stats.model.contrasts import Estimate, Pair
from compcov.stats.montecarlo import Resampled
from compcov.stats.repeated.absences import Absence
from compcov.stats.repeated.joint import Sphericity
from compcov.stats.repeated.method_error import WithMethodError
from compcov.stats.repeated.paired_matrices import PairedMatrices


@dataclass(frozen=True, kw_only=True, eq=False)
class GroupChange(Estimate[float]):
    """One group's mean of last less first, with its confidence interval and paired t test.

    Attributes
    ----------
    name : str
        The group.
    n : int
        The number of its subjects who have the measure on both occasions.
    before, after, sd_before, sd_after : float
        Their means and standard deviations on the two occasions.
    sd : float
        The standard deviation of last less first.
    adjusted_p_value : float
        `p_value`, allowing for the number of measures.
    course : ndarray
        (occasions,) the means of those who have every occasion.
    median_before, median_after : float or None
        For a score, whose test is Wilcoxon's, and which has no interval.
    """

    name: str
    n: int
    before: float
    sd_before: float
    after: float
    sd_after: float
    sd: float
    adjusted_p_value: float = nan
    course: Array
    median_before: float | None = None
    median_after: float | None = None

    @released
    def change(self) -> float:
        """The `value`."""
        return self.value


@dataclass(frozen=True, kw_only=True, eq=False)
class MeasureChange:
    """One measure. Its numbers are NaN where they do not exist, and a caution says why.

    Attributes
    ----------
    name, unit : str
        Its name, and its unit if one is known.
    decimals : int
        How many its numbers deserve.
    groups : tuple of GroupChange
        Each group's change.
    p_value : float
        Of the test that the groups' changes are equal or, with one group, that there is none.
        It is adjusted for baseline if the allocation was random or by severity. In a study with no
        baseline it is that of `level`.
    method : Method or None
        Which test that is.
    adjusted_p_value : float
        The same, allowing for the number of measures.
    pairs : tuple of Pair
        The differences between the groups that go with that test.
    unadjusted, baseline_adjusted : Differences or None
        Between the groups' changes, as they are and adjusted for baseline. None with one group.
    sphericity : Sphericity or None
        Beyond two occasions, with the tests of the whole course.
    adjusted_course_p_value : float
        Greenhouse and Geisser's p-value of the interaction or, with one group, of the occasions,
        allowing for the number of measures.
    level : Differences or None
        Between the groups, in each subject's mean over the occasions. None with one group.
    adjusted_level_p_value : float
        Its p-value, allowing for the number of measures.
    is_score : bool
        Whether it is compared by ranks. Its pairs then have a `superiority`.
    final : Differences or None
        For a score, between the groups on the last occasion: what a randomised trial compares.
    """

    name: str
    unit: str
    decimals: int
    groups: tuple[GroupChange, ...]
    p_value: float
    method: Method | None
    adjusted_p_value: float
    pairs: tuple[Pair, ...]
    unadjusted: Differences | None
    baseline_adjusted: Differences | None
    sphericity: Sphericity | None
    adjusted_course_p_value: float = nan
    level: Differences | None = None
    adjusted_level_p_value: float = nan
    is_score: bool = False
    final: Differences | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Change(WithMethodError):
    """The joint tests take the `complete` subjects, and are None where they cannot be made.

    Attributes
    ----------
    variables : tuple of MeasureChange
        One for each measure or score.
    categories : tuple of ComparedCategory
        One for each outcome that is a label, on the last occasion. All are adjusted together.
    level, occasion, interaction : Criterion or None
        Wilks's tests of the groups, of the occasions, and of whether the groups change alike. They
        assume equal matrices in the groups.
    recommended_p_value : float or None
        Of the interaction, by `welch` on the changes where the groups allow it; with one group, of
        the occasions.
    resampled : Resampled or None
        That test, if it was resampled.
    matrices : PairedMatrices or None
        Whether the subjects vary in the same way on the first and last occasions.
    complete : int
        The number of subjects who have every value.
    absences : tuple of Absence
        The subjects who lack some value.
    adjust : str
        How the p-values allow for the number of measures.
    """

    variables: tuple[MeasureChange, ...]
    categories: tuple[ComparedCategory, ...] = ()
    level: Criterion | None = None
    occasion: Criterion | None = None
    interaction: Criterion | None = None
    recommended_p_value: float | None = None
    resampled: Resampled | None = None
    matrices: PairedMatrices | None = None
    complete: int
    absences: tuple[Absence, ...]
    adjust: str
