"""The guided analysis: which analyses to run, given what the earlier ones found."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from compcov import ways
from compcov.errors import CompcovError
from compcov.notes import Note, Remedy
from compcov.stats import advice, covariates, montecarlo, needs
from compcov.stats.covariance.equality import Equality, equality
from compcov.stats.covariance.hierarchy import Hierarchy, hierarchy
from compcov.stats.covariance.leading_subspace import LeadingSubspace, leading_subspace
from compcov.stats.covariance.proportionality import Proportionality, proportionality
from compcov.stats.covariance.similarity import Similarity, similarity
from compcov.stats.description.normality import Normality, normality
from compcov.stats.description.outliers import Outliers, find_outliers
from compcov.stats.description.principal_components import PrincipalComponents, pca
from compcov.stats.description.sensitivity import Verdicts, sensitivity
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

# The hierarchy resamples p + 1 models, so large problems get fewer resamples each.
_MODERATE_WORK = 2e6
_MODERATE_RESAMPLES = 199
_HEAVY_WORK = 2e7
_HEAVY_RESAMPLES = 99


@dataclass(frozen=True, kw_only=True, eq=False)
class Guide(Result):
    """A part is None where it was not needed or not possible; `cautions` then say why.

    `model` is the simplest of the hierarchy that is not rejected against unrelated matrices.
    `means_p_value` is from `welch` where the groups allow it, else from `manova`.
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


class _Matrices(NamedTuple):
    """What the comparison of the matrices found."""

    equality: Equality | None = None
    hierarchy: Hierarchy | None = None
    model: str | None = None
    proportionality: Proportionality | None = None
    subspaces: tuple[LeadingSubspace, ...] = ()
    similarity: Similarity | None = None


class _Means(NamedTuple):
    """What the comparison of the means found."""

    manova: Manova | None = None
    welch: Welch | None = None
    p_value: float | None = None
    pairs: MeanPairs | None = None
    dimension: Dimension | None = None
    canonical: Canonical | None = None
    stepwise: Stepwise | None = None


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
        raise CompcovError(
            "The guide works on covariances.",
            Remedy("Switch back from correlations", ways.COVARIANCES),
        )
    montecarlo.check_resamples(resamples or 0)
    residual = covariates.allowed_for(groups)
    needs.regular_pooled(residual)
    skipped: list[Note] = []

    screened = None
    normal = None
    if groups.rows is not None:
        screened = _attempt(
            lambda: find_outliers(groups, alpha=alpha), skipped, "Outliers were not sought."
        )
        normal = _attempt(
            lambda: normality(groups, alpha=alpha), skipped, "Normality was not tested."
        )
    reason = advice.reason_to_resample(residual, normal)
    if resamples is None:
        resamples = _affordable(residual) if reason else 0
    seed = montecarlo.seed_of(rng) if resamples else None

    matrices = _compare_matrices(residual, resamples, seed, alpha, skipped)
    unequal = matrices.equality is not None  # they may be, even where E is not rejected
    centres = _compare_means(groups, unequal, resamples, seed, alpha, skipped)
    if screened and screened.outliers:

        def rerun(rest: Groups) -> Verdicts:
            """The same tests, with the same resamples and seed, whatever `rest` would call for."""
            return _verdicts(
                _compare_matrices(covariates.allowed_for(rest), resamples, seed, alpha, []),
                _compare_means(rest, unequal, resamples, seed, alpha, []),
            )

        dropped = [outlier.index for outlier in screened.outliers]
        tests = sensitivity(groups, dropped, _verdicts(matrices, centres), rerun, alpha)
        screened = replace(screened, sensitivity=tests, resamples=resamples, seed=seed)
    return Guide(
        data=groups,
        alpha=alpha,
        summary=describe(groups, alpha=alpha),
        pca=pca(groups, alpha=alpha),
        outliers=screened,
        normality=normal,
        reason_to_resample=reason,
        resamples=resamples,
        seed=seed,
        equality=matrices.equality,
        hierarchy=matrices.hierarchy,
        model=matrices.model,
        proportionality=matrices.proportionality,
        subspaces=matrices.subspaces,
        similarity=matrices.similarity,
        manova=centres.manova,
        welch=centres.welch,
        means_p_value=centres.p_value,
        pairs=centres.pairs,
        dimension=centres.dimension,
        canonical=centres.canonical,
        stepwise=centres.stepwise,
        cautions=tuple(skipped),
    )


def _verdicts(matrices: _Matrices, centres: _Means) -> Verdicts:
    """The p-values behind the conclusions on equality, proportionality, axes and means."""
    verdicts = {}
    if matrices.equality:
        verdicts["E"] = matrices.equality.recommended_p_value
    if matrices.hierarchy:
        for model in matrices.hierarchy.models:
            if model.name in ("P", "DST"):
                verdicts[model.name] = model.recommended_p_value
    return verdicts | {"WELCH" if centres.welch else "MANOVA": centres.p_value}


def _attempt(run: Callable[[], Part], skipped: list[Note], lead: str = "") -> Part | None:
    """The result of `run`; or None, with the reason added to `skipped` after `lead`."""
    try:
        return run()
    except CompcovError as error:
        skipped.append(error.note.prefixed(lead, "fit"))
        return None


def _compare_matrices(
    groups: Groups, resamples: int, seed: int | None, alpha: float, skipped: list[Note]
) -> _Matrices:
    equal = _attempt(
        lambda: equality(groups, resamples=resamples, rng=seed, alpha=alpha),
        skipped,
        "The matrices were not compared.",
    )
    if equal is None:
        return _Matrices()
    ladder = None
    if groups.p > 1:
        ladder = _attempt(
            lambda: hierarchy(groups, resamples=resamples, rng=seed, alpha=alpha),
            skipped,
            "The hierarchy was not fitted.",
        )
    if ladder is None:
        model = "E" if (equal.recommended_p_value or 0) > alpha else "unrelated"
        return _Matrices(equality=equal, model=model)
    model = _simplest_model(ladder, alpha)
    if model == "E":
        return _Matrices(equality=equal, hierarchy=ladder, model=model)
    scaled = None
    subspaces = []
    if model == "P":
        scaled = proportionality(groups, alpha=alpha)
    else:
        subspaces = [
            leading_subspace(groups, q, resamples=resamples, rng=seed, alpha=alpha)
            for q in (1, 2)
            if q < groups.p
        ]
    return _Matrices(
        equality=equal,
        hierarchy=ladder,
        model=model,
        proportionality=scaled,
        subspaces=tuple(subspaces),
        similarity=_attempt(lambda: similarity(groups, alpha=alpha), skipped),
    )


def _simplest_model(ladder: Hierarchy, alpha: float) -> str:
    """The first that is not rejected. The last, with no degrees of freedom, never is."""
    return next(
        model.name
        for model in ladder.models
        if (model.recommended_p_value or 0) > alpha or model.df == 0
    )


def _compare_means(
    groups: Groups,
    unequal_matrices: bool,
    resamples: int,
    seed: int | None,
    alpha: float,
    skipped: list[Note],
) -> _Means:
    permutations = resamples if groups.rows and not unequal_matrices else 0
    classical = _attempt(
        lambda: manova(groups, resamples=permutations, rng=seed, alpha=alpha),
        skipped,
        "The means were not compared.",
    )
    if classical is None:
        return _Means()
    welch_test = None
    if unequal_matrices:
        welch_test = _attempt(
            lambda: welch(groups, resamples=resamples, rng=seed, alpha=alpha), skipped
        )
    p_value = (welch_test or classical).recommended_p_value
    if p_value > alpha:
        return _Means(manova=classical, welch=welch_test, p_value=p_value)
    pairs = None
    if groups.k > 2:
        pairs = _attempt(lambda: means(groups, alpha=alpha), skipped)
    return _Means(
        manova=classical,
        welch=welch_test,
        p_value=p_value,
        pairs=pairs,
        dimension=dimension(groups, alpha=alpha),
        canonical=cda(groups, alpha=alpha),
        stepwise=stepwise(groups, enter=alpha, alpha=alpha),
    )


def _affordable(groups: Groups) -> int:
    work = groups.p**2 * (groups.sizes.sum() + 20 * groups.k * groups.p**2)
    if work < _MODERATE_WORK:
        return advice.RESAMPLES
    if work < _HEAVY_WORK:
        return _MODERATE_RESAMPLES
    return _HEAVY_RESAMPLES
