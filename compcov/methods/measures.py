"""The methods of COMPARE, CHANGE and AGREE."""

from collections.abc import Mapping
from dataclasses import replace

from compcov.methods import references
from compcov.methods.method import Method
from compcov.names import listing

_EACH = "Each variable was compared on all its values"
_PAIRS = "Pairs of groups were compared"
_MOST_NAMED = 6  # variables that had another test than the rest

SWAPPING_OCCASIONS = "swapping occasions"  # a value of `Resampled.method`

ANCOVA = Method(_EACH, "analysis of covariance")
ANCOVA_HC3 = Method(_EACH, "analysis of covariance with robust (HC3) errors")
ANCOVA_BY_GROUP = Method(_EACH, "analysis of covariance with each group's own residual variance")
GAMES_HOWELL = Method(_PAIRS, "Games and Howell's (1976) method", (references.GAMES,))
TUKEY = Method(_PAIRS, "Tukey's method")
CLEAREST_PAIR = Method(_EACH, "the test of the clearest pair of groups")
KRUSKAL_WALLIS = Method("Each variable's ranks were compared", "the Kruskal-Wallis test")
PAIRED_T = Method(
    "Within each group, the last occasion was compared with the first", "a paired t test"
)
GREENHOUSE_GEISSER = Method(
    "Each measure's whole course was tested",
    "repeated-measures analysis of variance with the Greenhouse-Geisser correction",
)
_TOGETHER = "All the measures together were tested, on the complete subjects,"
JOINT_WILKS = Method(_TOGETHER, "Wilks's lambda")
DAHLBERG = Method(
    "The method error was estimated", "Dahlberg's (1940) formula", (references.DAHLBERG,)
)
ICC = Method(
    "Reliability was estimated",
    "the intraclass correlation (two-way random, absolute agreement, single measurement; Shrout "
    "and Fleiss 1979)",
    (references.SHROUT,),
)
BLAND_ALTMAN = Method(
    "Limits of agreement were found", "Bland and Altman's (1986) method", (references.BLAND,)
)


def by_ranks(k: int, *, paired: bool) -> Method:
    name = "Wilcoxon's signed-rank test" if k == 2 else "Friedman's test"
    return replace(KRUSKAL_WALLIS, name=name) if paired else KRUSKAL_WALLIS


BLAND_ALTMAN_REPEATS = Method(
    "Limits of agreement between single readings were found",
    "Bland and Altman's (2007) method for repeated readings",
    (references.BLAND_REPEATS,),
)
WITHIN_RATERS = Method(
    "The error within raters was estimated", "the pooled standard deviation of their repeats"
)
QUADRATIC_WEIGHTS = Method(
    "Disagreements on ordered labels were weighted",
    "the square of their distance (Cohen 1968)",
    (references.COHEN_WEIGHTS,),
)


def kappa(raters: int) -> Method:
    purpose = "Agreement on labels was estimated"
    if raters == 2:
        return Method(purpose, "Cohen's (1960) kappa", (references.COHEN_KAPPA,))
    return Method(purpose, "Fleiss's (1971) kappa", (references.FLEISS_KAPPA,))


def welch(k: int) -> Method:
    name = "Welch's (1951) analysis of variance" if k > 2 else "Welch's (1951) t test"
    return Method(_EACH, name, (references.WELCH,))


def within_subjects(k: int, *, unstructured: bool, plain: bool) -> Method:
    """The test of k paired groups. It is `plain` with no gap and no covariate."""
    if not plain:
        matrix = "an unstructured" if unstructured else "a compound-symmetric"
        name = (
            f"a mixed model with {matrix} covariance matrix within subjects, and Kenward and "
            "Roger's (1997) degrees of freedom"
        )
        return Method(_EACH, name, (references.KENWARD,))
    if unstructured:
        return Method(_EACH, "Hotelling's test of the differences within subjects")
    return Method(_EACH, "a paired t test" if k == 2 else "analysis of variance in complete blocks")


def with_variance_floor(method: Method) -> Method:
    name = (
        f"a variance-floor test: {method.name}, but with a small group's variance raised to the "
        "pooled one"
    )
    return replace(method, name=name)


def bias(occasions: int) -> Method:
    name = "a paired t test" if occasions == 2 else "repeated-measures analysis of variance"
    return Method("Systematic error was sought", name)


def joint(method: Method) -> Method:
    """A test of means, as CHANGE applies it to all the measures' changes."""
    return replace(method, purpose=_TOGETHER)


def paired_matrices(*, resampled: bool) -> Method:
    name = "swapping each subject's occasions at random" if resampled else "the likelihood ratio"
    return Method("The covariance matrices of the first and last occasions were compared", name)


def users_of(tests: Mapping[str, Method | None]) -> dict[Method, list[str]]:
    """For each method, the variables that had it; from the most used."""
    users: dict[Method, list[str]] = {}
    for variable, method in tests.items():
        if method:
            users.setdefault(method, []).append(variable)
    return dict(sorted(users.items(), key=lambda item: -len(item[1])))


def by_variable(tests: Mapping[str, Method | None], purpose: str | None = None) -> list[Method]:
    """The method that most variables had, then each other one with the names of its variables."""
    return [
        replace(method, purpose=f"For {listing(names, _MOST_NAMED)}, that was done instead")
        if place
        else replace(method, purpose=purpose or method.purpose)
        for place, (method, names) in enumerate(users_of(tests).items())
    ]


MEASURES = "measures"
CHANGES_COMPARED = "The groups were compared on each measure's last occasion less its first"
ADJUSTED_COMPARED = "The groups were compared on each measure's change, adjusted for baseline,"
LEVELS_COMPARED = "The groups were compared on each subject's mean over the occasions"
BASELINE_ADJUSTED = "That was repeated with the first value as a covariate,"
