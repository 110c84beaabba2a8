"""The methods for scores and categories."""

from dataclasses import replace

from compcov.methods import references
from compcov.methods.method import Method

_SCORES, _CATEGORIES = "Scores were compared", "Categories were compared"

KRUSKAL_WALLIS = Method(_SCORES, "the Kruskal-Wallis test")
SIGNED_RANK = Method(_SCORES, "Wilcoxon's signed-rank test")
FRIEDMAN = Method(_SCORES, "Friedman's test")
FISHER = Method(_CATEGORIES, "Fisher's exact test")
FISHER_SIMULATED = Method(_CATEGORIES, "Fisher's exact test, by simulation with a fixed seed")
MCNEMAR = Method(_CATEGORIES, "McNemar's exact test")
COCHRAN = Method(_CATEGORIES, "Cochran's Q test")
STUART_MAXWELL = Method(_CATEGORIES, "the Stuart-Maxwell test")
SHARES = Method(_CATEGORIES, "a permutation t test of each subject's share of events")
NEWCOMBE = Method(
    "Confidence intervals for differences of risks were obtained",
    "Newcombe's (1998) method",
    (references.NEWCOMBE,),
)
WITHIN_GROUPS = "Within each group, the last occasion was compared with the first"
SIGNED_RANK_WITHIN = replace(SIGNED_RANK, purpose=f"{WITHIN_GROUPS}, for scores,")


def brunner_munzel(*, permuted: bool) -> Method:
    name = "Brunner and Munzel's (2000) rank test" + ", by permutation" * permuted
    return Method(_SCORES, name, (references.BRUNNER,))


def for_pairs(method: Method) -> Method:
    outcomes = "scores" if method.purpose == _SCORES else "categories"
    purpose = f"For {outcomes}, pairs of groups were compared"
    return replace(method, purpose=purpose, name=f"{method.name}, with Bonferroni's adjustment")


def clearest(method: Method) -> Method:
    return replace(
        method, name=f"{method.name}, on the clearest pair, with Bonferroni's adjustment"
    )
