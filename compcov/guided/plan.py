"""The guided analysis: which analyses to run, given what the earlier ones found."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from compcov.errors import CompcovError
from compcov.stats import advice, montecarlo, needs
from compcov.stats.covariance.equality import Equality, equality
from compcov.stats.covariance.hierarchy import Hierarchy, hierarchy
from compcov.stats.covariance.leading_subspace import LeadingSubspace, leading_subspace
from compcov.stats.covariance.proportionality import Proportionality, proportionality
from compcov.stats.covariance.similarity import Similarity, similarity
from compcov.stats.description.normality import Normality, normality
from compcov.stats.description.outliers import Outliers, outliers
from compcov.stats.description.principal_components import PrincipalComponents, pca
from compcov.stats.description.summary import Summary, describe
from compcov.stats.groups import Groups
from compcov.stats.means.canonical import Canonical, cda
from compcov.stats.means.dimension import Dimension, dimension
from compcov.stats.means.manova import Manova, manova
from compcov.stats.means.pairs import MeanPairs, means
from compcov.stats.means.stepwise import Stepwise, stepwise
from compcov.stats.means.welch import Welch, welch
from compcov.stats.montecarlo import Seed
from compcov.stats.result import Result

Part = TypeVar("Part")


@dataclass(frozen=True, kw_only=True, eq=False)
class Guide(Result):
    """A part is None where it was not needed or not possible; `cautions` then say why.

    `model` is the simplest of the hierarchy that is not rejected against unrelated matrices.
    `means_p_value` is from `welch` where the matrices differ, else from `manova`.
    """

    summary: Summary
    pca: PrincipalComponents
    outliers: Outliers | None
    normality: Normality | None
    reason_to_resample: str | None
    resamples: int
    seed: int | None
    equality: Equality | None
    hierarchy: Hierarchy | None
    model: str | None
    proportionality: Proportionality | None
    subspaces: tuple[LeadingSubspace, ...]
    similarity: Similarity | None
    manova: Manova | None
    welch: Welch | None
    means_p_value: float | None
    pairs: MeanPairs | None
    dimension: Dimension | None
    canonical: Canonical | None
    stepwise: Stepwise | None


def guide(
    groups: Groups, *, resamples: int | None = None, rng: Seed = None, alpha: float = 0.05
) -> Guide:
    """Check the data, compare the matrices, then compare the means by a test that suits them.

    Args:
        resamples: by default none, unless the groups are small or not normal.
    """
    needs.several_groups(groups)
    needs.level(alpha)
    if groups.standardized:
        raise CompcovError("The guide works on covariances. Switch back from correlations (CORR).")
    montecarlo.check_resamples(resamples or 0)
    skipped = []

    def attempt(what: str, wanted: object, run: Callable[[], Part]) -> Part | None:
        try:
            return run() if wanted else None
        except CompcovError as error:
            skipped.append(f"{what} {error}")
            return None

    needs.regular_pooled(groups)
    strays = attempt(
        "Outliers were not sought.", groups.rows, lambda: outliers(groups, alpha=alpha)
    )
    normal = attempt(
        "Normality was not tested.", groups.rows, lambda: normality(groups, alpha=alpha)
    )
    reason = advice.reason_to_resample(groups, normal)
    draws = (_affordable(groups) if reason else 0) if resamples is None else resamples
    seed = montecarlo.seed_of(rng) if draws else None

    equal = attempt(
        "The matrices were not compared.",
        True,
        lambda: equality(groups, resamples=draws, rng=seed, alpha=alpha),
    )
    ladder = attempt(
        "The hierarchy was not fitted.",
        equal and groups.p > 1,
        lambda: hierarchy(groups, resamples=draws, rng=seed, alpha=alpha),
    )
    model = None
    if ladder:
        model = next(
            m.name for m in ladder.models if (m.recommended_p_value or 0) > alpha or not m.df
        )
    elif equal:
        model = "E" if (equal.recommended_p_value or 0) > alpha else "unrelated"
    differ = model not in (None, "E")
    subspaces = [
        leading_subspace(groups, q, resamples=draws, rng=seed, alpha=alpha)
        for q in (1, 2)
        if ladder and model not in ("E", "P") and q < groups.p
    ]
    scaled = proportionality(groups, alpha=alpha) if model == "P" else None
    alike = attempt("", differ and ladder, lambda: similarity(groups, alpha=alpha))

    permutations = draws if groups.rows and not differ else 0
    classic = attempt(
        "The means were not compared.",
        True,
        lambda: manova(groups, resamples=permutations, rng=seed, alpha=alpha),
    )
    unequal = attempt("", classic and differ, lambda: welch(groups, alpha=alpha))
    p_value = None
    if unequal:
        p_value = unequal.p_value
    elif classic:
        p_value = (classic.resampled or classic.effects[0].wilks).p_value
    apart = p_value is not None and p_value <= alpha
    pairs = attempt("", apart and groups.k > 2, lambda: means(groups, alpha=alpha))
    return Guide(
        data=groups,
        alpha=alpha,
        summary=describe(groups, alpha=alpha),
        pca=pca(groups, alpha=alpha),
        outliers=strays,
        normality=normal,
        reason_to_resample=reason,
        resamples=draws,
        seed=seed,
        equality=equal,
        hierarchy=ladder,
        model=model,
        proportionality=scaled,
        subspaces=tuple(subspaces),
        similarity=alike,
        manova=classic,
        welch=unequal,
        means_p_value=p_value,
        pairs=pairs,
        dimension=dimension(groups, alpha=alpha) if apart else None,
        canonical=cda(groups, alpha=alpha) if apart else None,
        stepwise=stepwise(groups, enter=alpha, alpha=alpha) if apart else None,
        cautions=tuple(note.strip() for note in skipped),
    )


def _affordable(groups: Groups) -> int:
    """The hierarchy resamples p + 1 models, so large problems get fewer resamples each."""
    work = groups.p**2 * (groups.sizes.sum() + 20 * groups.k * groups.p**2)
    return advice.RESAMPLES if work < 2e6 else 199 if work < 2e7 else 99
