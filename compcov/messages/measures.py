"""On single measures: compared between groups, followed over occasions, or measured again."""

from collections.abc import Iterable, Mapping, Sequence

from compcov import ways
from compcov.names import count, listing
from compcov.notes import Note, Remedy, Way

COMPARING = "Comparing"

# The units of transformed measurements.
STANDARD_DEVIATIONS = "SD"
LOG_UNITS = "log units"

# Why a variable has no test.
TOO_FEW_VALUES = "fewer than two groups have two values"
CONSTANT = "it is constant within the groups"
CONFOUNDED = "a covariate differs only between the groups"
NOTHING_WITHIN_SUBJECTS = "too few subjects have two groups, or all differ by the same amount"
NO_SPREAD = "everyone has the same value"
ONE_LABEL = "everyone has the same label"
LABELS_WITHIN_SUBJECTS = (
    "a subject's rows are not independent, and more than two labels have no mean. Recode them to "
    "two, or make them a score"
)
NOTHING_LEFT = "the covariates leave nothing to test"

# Words that complete the caution on a close call.
TEST_OF_PAIRED_MATRICES = "The test of the first and last occasions' matrices"
FEW_AND_SKEWED = "subjects are few for the measures and the data are skewed"

NO_JOINT_TEST = Note("fit", "Too few subjects are complete to test all the measures together.")
JOINT_TEST_POOLED = Note(
    "assumption",
    "The groups are too small for a matrix each, so the test of all the measures together assumes "
    "that their changes vary alike. The tests of single measures do not.",
)

_MOST_SUBJECTS_NAMED = 20
_TEXTBOOK = Way("--textbook", "--textbook after the code", "textbook=True")


def no_test(variables: Sequence[str], problem: str) -> Note:
    return Note("fit", f"No test for {listing(variables)}: {problem}.", column=variables[0])


def variance_floor(groups: Iterable[str]) -> Note:
    fact = (
        f"Too few values for a sure variance in {listing(groups, 6)}: where it is below the "
        "pooled one, that is used. Distrust a close call there."
    )
    remedy = Remedy("To match SPSS or R, ask for the textbook test", _TEXTBOOK)
    return Note("assumption", fact, remedy)


def unequal_slopes(variables: Sequence[str]) -> Note:
    fact = (
        f"The slopes differ between the groups for {listing(variables)}. The difference then "
        "depends on the covariates, and the one shown is an average."
    )
    return Note("assumption", fact)


def hidden_by_small_groups(small: Iterable[str], pairs: Mapping[str, tuple[str, str]]) -> Note:
    """`pairs` has, by variable, two larger groups that clearly differ."""
    where = listing((f"{name} ({' vs '.join(pair)})" for name, pair in pairs.items()), 6)
    fact = (
        f"So few values in {listing(small)} weaken the test of all the groups, which misses what a "
        f"pair of larger ones shows in {where}."
    )
    remedy = Remedy("Compare the larger groups alone", ways.option("only"))
    return Note("fit", fact, remedy, severity="doubt")


def too_many_for_pairs(most: int) -> Note:
    fact = f"Pairs are not compared among more than {most} groups."
    return Note("fit", fact, Remedy("Choose some", ways.option("only")))


def group_untested(group: str, variables: Sequence[str]) -> Note:
    fact = f"{group} has under two values of {listing(variables, 6)}, and is not tested there."
    return Note("gaps", fact)


def skewed(variables: Sequence[str]) -> Note:
    fact = (
        f"Skewed, or with a far value: {listing(variables)}. In small groups the p-values of "
        "means can then mislead."
    )
    return Note("assumption", fact, Remedy("Look for slips", ways.analysis("OUTLIERS", "outliers")))


def ranks_ignore(covariates: Iterable[str]) -> Note:
    return Note("roles", f"Medians and the rank test do not allow for {listing(covariates)}.")


def regression_to_the_mean(measures: Sequence[str]) -> Note:
    fact = (
        f"The groups differed from the start in {listing(measures)}, and adjusted for baseline "
        "the changes do not clearly differ. If the groups were chosen by their first values, or "
        "drawn at random, that may be regression to the mean and no effect."
    )
    return Note("assumption", fact, severity="doubt", column=measures[0])


def no_whole_course(group: str, measures: Sequence[str]) -> Note:
    fact = (
        f"Nobody in {group} has {listing(measures, 6)} on every occasion, so that group is left "
        "out of the tests of the whole course."
    )
    return Note("gaps", fact)


def constant_change(measure: str, change: float) -> Note:
    fact = f"No test for {measure}: every subject changed by {change:+.6g}."
    return Note("fit", fact, column=measure)


def missed_occasions(missed: Sequence[tuple[str, Sequence[str]]]) -> Note:
    """`missed` pairs each subject's name with its occasions."""
    names = (f"{_subject(name)} ({', '.join(occasions)})" for name, occasions in missed)
    named = listing(names, _MOST_SUBJECTS_NAMED)
    remedy = Remedy("A mixed model uses the visits that they have", ways.analysis("MIXED", "mixed"))
    return Note("gaps", f"{count(len(missed), 'subject')} missed an occasion: {named}.", remedy)


def some_value_missing(subjects: Sequence[str]) -> Note:
    named = listing(map(_subject, subjects), _MOST_SUBJECTS_NAMED)
    fact = (
        f"Some value is missing for {count(len(subjects), 'subject')}: {named}. Each measure "
        "takes all those who have it."
    )
    return Note("gaps", fact)


def _subject(name: str) -> str:
    return f"no. {name}" if name.isdigit() else name


def covariates_unused(outcomes: Sequence[str], covariates: Sequence[str]) -> Note:
    fact = (
        f"Rank and exact tests take no covariate, so those of {listing(outcomes)} do not allow for "
        f"{listing(covariates)}."
    )
    return Note("assumption", fact)


def scores_as_measures(names: Sequence[str]) -> Note:
    fact = (
        f"Groups chosen by severity must be compared at equal first values, which ranks cannot do. "
        f"So {listing(names)} is taken as measured on a scale."
    )
    return Note("assumption", fact)


def baseline_unused(outcomes: Sequence[str], last: str) -> Note:
    fact = (
        f"The groups are compared on {listing(outcomes)} at {last} alone: the baseline is unused."
    )
    return Note("assumption", fact)
