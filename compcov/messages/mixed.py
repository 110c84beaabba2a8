"""The notes and refusals of mixed models. Those on one outcome start with its name."""

from collections.abc import Sequence

from compcov import ways
from compcov.errors import CompcovError
from compcov.names import count, listing
from compcov.notes import Note, Remedy

FITTING = "Fitting the models"
OCCASION, RESIDUAL, OUTCOMES, MATRICES = "occasion", "residual", "outcomes", "kind of matrices"
_FEWER_VISITS = Remedy("Fewer occasions need fewer subjects", ways.step("occasion"))

PAIRS_IGNORED = Note(
    "repeated",
    "The groups are paired. COMPARE, CHANGE, MIXED and GUIDE compare within subjects; the other "
    "analyses take the groups as independent, and may miss a difference.",
    severity="doubt",
)
POOLED_IN_UNEQUAL_GROUPS = Note(
    "assumption",
    "The groups differ in size and share one matrix, since one of them is too small for its own. "
    "If the smaller group varies more, the p-values are too small: distrust a close call.",
)
MATRICES_NOT_RESAMPLED = Note(
    "assumption",
    "The chi-square test of equal matrices rejects far too often in small or non-normal groups.",
    Remedy("Resampling needs neither", ways.option("resamples", 999)),
)


def measures_only(scores: Sequence[str], categories: Sequence[str]) -> Note:
    parts = [f"takes {listing(scores)} as measured on a scale"] * bool(scores)
    parts += [f"leaves out {listing(categories)}"] * bool(categories)
    remedy = Remedy("Ranks and exact tests are in COMPARE and CHANGE")
    return Note("assumption", f"A mixed model {' and '.join(parts)}.", remedy)


def subject_mean(baseline: str) -> str:
    return f"subject's mean at {baseline}"


# The request


def nothing_repeats() -> CompcovError:
    return CompcovError(
        "A mixed model needs several rows for a subject or a block, and none is known.",
        Remedy("Name the subjects", ways.step("subject")),
        Remedy("Or the visits", ways.step("occasion")),
        Remedy("If each subject had several treatments, say so too", ways.PAIRED),
    )


def crossed_random_factors(outer: str, inner: str) -> CompcovError:
    return CompcovError(
        f"The random terms '{outer}' and '{inner}' are crossed, but must be nested.",
        Remedy(
            f"If '{inner}' is numbered anew in each '{outer}', say so",
            ways.option("random", f"{outer},{outer}:{inner}"),
        ),
        Remedy("If not, make one of them a covariate", ways.step("covariates")),
    )


def random_with_occasions() -> CompcovError:
    return CompcovError(
        "With occasions, the subjects are the only random term.",
        Remedy("Allow for a centre or a block as a covariate", ways.step("covariates")),
    )


def separate_but_paired() -> CompcovError:
    return CompcovError(
        "Paired groups share their subjects, and so their matrix.",
        Remedy("Ask for one", ways.option("matrices", "pooled")),
    )


def matrices_without_occasions() -> CompcovError:
    return CompcovError(
        "Pooled or separate matrices are over the occasions, and this study has none.",
        Remedy("Name them, or leave that choice out", ways.step("occasion")),
    )


# An outcome that cannot be fitted


def _unfitted(name: str, why: str, *remedies: Remedy) -> CompcovError:
    return CompcovError(f"{name} has no model: {why}.", *remedies)


def too_few_values(name: str) -> CompcovError:
    remedy = Remedy("Check its gaps, or leave out a group or a covariate")
    return _unfitted(name, "it has too few values for its means and covariates", remedy)


def group_without_values(name: str, group: str) -> CompcovError:
    remedy = Remedy("Compare the other groups", ways.LEAVE_OUT_GROUP)
    return _unfitted(name, f"{group} has no value of it", remedy)


def no_course(name: str, absence: Note) -> CompcovError:
    why = "the groups do not all have both the baseline and a later visit"
    return _unfitted(
        name, why, *absence.remedies, Remedy("Or name other occasions", ways.step("occasion"))
    )


def covariate_confounded(name: str, covariate: str) -> CompcovError:
    return _unfitted(
        name,
        f"'{covariate}' is fixed by the group and the occasion, so their effects cannot be told "
        "apart",
        Remedy("Leave it out of the covariates", ways.step("covariates")),
    )


def no_maximum(name: str) -> CompcovError:
    why = (
        "its likelihood has no maximum, as when subjects are very few, or an occasion is constant "
        "or a copy of another"
    )
    return _unfitted(name, why, Remedy("Leave such an occasion out", ways.step("occasion")))


def no_variance_components(name: str) -> CompcovError:
    return _unfitted(
        name,
        "it does not vary within the subjects or blocks, or they are too few",
        Remedy("Compare their means instead", ways.analysis("COMPARE", "compare")),
    )


def one_value_each(name: str) -> CompcovError:
    remedy = Remedy("It needs no mixed model", ways.analysis("COMPARE", "compare"))
    return _unfitted(name, "no subject or block has two values of it", remedy)


def random_term_is_fixed(name: str, term: str) -> CompcovError:
    return _unfitted(
        name,
        f"each '{term}' has a mean of its own among the groups or covariates, so nothing is left "
        "to show how they vary",
        Remedy("Take it out of the fixed part, or add more of them to each group"),
    )


# An outcome that was fitted otherwise than asked

_STRUCTURES = {
    "separate": "a matrix for each group",
    "proportional": "proportional matrices",
    "pooled": "one unstructured matrix",
    "one covariance": "a variance for each occasion and one covariance",
}


def fell_back(name: str, wanted: str, used: str, no_maximum: bool) -> Note:
    why = "has no maximum" if no_maximum else "leaves a test no degrees of freedom"
    fact = (
        f"{name}: with so few subjects, the model with {_STRUCTURES[wanted]} {why}. It has "
        f"{_STRUCTURES[used]} instead, so distrust a close call."
    )
    return Note("fit", fact, _FEWER_VISITS, column=name)


def visit_not_attended(name: str, visit: str, group: str) -> Note:
    fact = f"{name}: {visit} is left out, since {group} has no value there."
    remedy = Remedy("To keep it, leave that group out", ways.LEAVE_OUT_GROUP)
    return Note("gaps", fact, remedy, column=name)


def visits_never_together(name: str, first: str, second: str) -> Note:
    fact = (
        f"{name}: no subject of some group has both {first} and {second}, so their covariance is "
        "unknown. The means do not need it."
    )
    return Note("gaps", fact, Remedy("If they are one visit, give them one label"), column=name)


def no_baseline_value(name: str, subjects: int, baseline: str) -> Note:
    fact = f"{name}: {count(subjects, 'subject')} left out, having no value at {baseline}."
    return Note("gaps", fact, Remedy("Enter those values if you have them"), column=name)


def covariate_adds_nothing(name: str, covariate: str, constant: bool) -> Note:
    why = "is constant" if constant else "repeats the other covariates"
    fact = f"{name}: '{covariate}' {why}, and is left out of its model."
    return Note("fit", fact, Remedy("Check that column"), column=name)


def variance_at_zero(name: str, term: str) -> Note:
    fact = (
        f"{name}: the variance between each '{term}' and the next is estimated at zero, and is "
        "held there, so their rows count as independent."
    )
    return Note("fit", fact, Remedy("With few of them, distrust a close call"), column=name)


def no_degrees_of_freedom(name: str, effects: Sequence[str]) -> Note:
    fact = f"{name}: too few subjects or blocks are left to test {listing(effects)}."
    return Note("fit", fact, Remedy("Use a model with fewer terms"), column=name)
