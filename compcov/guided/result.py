"""The result of the guided analysis."""

from dataclasses import dataclass, field

from compcov.compatibility import released
from compcov.guided.background import Trait
from compcov.guided.factors import Effect
from compcov.guided.findings import Check, Findings
from compcov.guided.headlines import Headline
from compcov.guided.heterogeneity import Heterogeneity
from compcov.guided.question import Question
from compcov.guided.together import Pattern
from compcov.stats.covariance.equality import Equality
from compcov.stats.covariance.hierarchy import Hierarchy
from compcov.stats.covariance.leading_subspace import LeadingSubspace
from compcov.stats.covariance.proportionality import Proportionality
from compcov.stats.covariance.similarity import Similarity
from compcov.stats.covariance.spreads import Spreads
from compcov.stats.covariance.wide import WideEquality
from compcov.stats.description.normality import Normality
from compcov.stats.description.outliers import Outliers
from compcov.stats.description.principal_components import PrincipalComponents
from compcov.stats.description.summary import Summary
from compcov.stats.means.discriminant.canonical import Canonical
from compcov.stats.means.discriminant.dimension import Dimension
from compcov.stats.means.discriminant.stepwise import Stepwise
from compcov.stats.means.manova import Manova
from compcov.stats.means.unequal.mats import Mats
from compcov.stats.means.unequal.pairs import MeanPairs
from compcov.stats.means.unequal.three_looks import ThreeLooks
from compcov.stats.means.unequal.welch import Welch
from compcov.stats.measures.comparison import Comparison
from compcov.stats.mixed.result import Mixed
from compcov.stats.repeated.agreement import Agreement
from compcov.stats.repeated.change_result import Change
from compcov.stats.result import Result
from compcov.stats.shape.analysis import Shape
from compcov.vocabulary.occasions import OccasionKind


@dataclass(frozen=True, kw_only=True, eq=False)
class Guide(Result):
    """The guided analysis. A part is None where it was not needed or not possible.

    Attributes
    ----------
    findings : Findings
        The answers.
    question : Question
        What the design calls for.
    estimates : tuple of Headline
        Each outcome's answer to it.
    checks : tuple of Check
        What could make them wrong.
    traits : tuple of Trait
        The individuals' covariates, age and sex, by group.
    occasions_are : {"visits", "sides", "tracings", "conditions"} or None
        What the occasions were taken for, if there are any.
    means_p_value : float or None
        That of the main outcome or the only one; or else of all the outcomes together.
    p_value_without_suspects : float or None
        The same, with the suspect values of the `checks` taken as missing.
    joint_p_value : float or None
        Of the measures together, without the scores and categories.
    looks : ThreeLooks or None
        The bootstrap that gave it. None where one measure made it plain, or none could be drawn.
    by_three_looks : bool
        Whether the verdict is theirs, drawn or not. JSON leaves it out.
    pattern : Pattern or None
        What differs, where no single measure does.
    spreads : Spreads or None
        The tests of each measure's and each axis's variance.
    matrices_p_value : float or None
        From `equality` or `wide`, together with `spreads`.
    effects : tuple of Effect
        Of each factor and interaction, where the groups are crossed.
    once : Guide or None
        In a study with visits, the means of the outcomes that were measured once.
    share : float
        The part of the level that these outcomes have, where `once` has the rest.
    model : str or None
        The one that the hierarchy recommends.
    heterogeneity : tuple of Heterogeneity
        The spreads and the correlation that differ most, if the matrices do.
    reason_to_resample : str or None
        Why the chi-square test of equal matrices may fail, if it may.
    resamples : int
        The most that any test was asked for, or 0.
    seed : int or None
        The seed of those resamples, if there were any.
    comparison, change, agreement : Comparison, Change, Agreement or None
        Each measure alone, by the one that suits the roles. With retracings, `agreement` is theirs.
    mixed : Mixed or None
        The mixed models, with three visits or more, or several rows for a subject.
    shape : Shape or None
        For landmarks, the mean shapes, allometry and digitising error.
    welch, mats, pairs : Welch, Mats, MeanPairs or None
        Other joint tests of means. The verdict rests on them only where no bootstrap applies.
    equality, wide : Equality, WideEquality or None
        The test of equal matrices, by the one that suits the data.
    proportionality, hierarchy, similarity : Proportionality, Hierarchy, Similarity or None
        What the matrices have in common.
    subspaces : tuple of LeadingSubspace
        The tests that their leading axes span the same space.
    summary, pca, outliers, normality : Summary, PrincipalComponents, Outliers, Normality or None
        Descriptions and diagnostics of the complete rows.
    manova, dimension, canonical, stepwise : Manova, Dimension, Canonical, Stepwise or None
        The classical analyses, which assume equal matrices. No finding rests on them.
    """

    findings: Findings
    question: Question
    estimates: tuple[Headline, ...] = ()
    checks: tuple[Check, ...]
    traits: tuple[Trait, ...] = ()
    occasions_are: OccasionKind | None = None
    means_p_value: float | None = None
    p_value_without_suspects: float | None = None
    joint_p_value: float | None = None
    looks: ThreeLooks | None = None
    pattern: Pattern | None = None
    spreads: Spreads | None = None
    matrices_p_value: float | None = None
    by_three_looks: bool = field(default=False, metadata={"json": False})
    effects: tuple[Effect, ...] = ()
    once: "Guide | None" = None
    share: float = 1.0
    model: str | None = None
    heterogeneity: tuple[Heterogeneity, ...] = ()
    reason_to_resample: str | None = None
    resamples: int = 0
    seed: int | None = None
    comparison: Comparison | None = None
    change: Change | None = None
    agreement: Agreement | None = None
    mixed: Mixed | None = None
    shape: Shape | None = None
    welch: Welch | None = None
    mats: Mats | None = None
    pairs: MeanPairs | None = None
    equality: Equality | None = None
    wide: WideEquality | None = None
    proportionality: Proportionality | None = None
    hierarchy: Hierarchy | None = None
    subspaces: tuple[LeadingSubspace, ...] = ()
    similarity: Similarity | None = None
    summary: Summary | None = None
    pca: PrincipalComponents | None = None
    outliers: Outliers | None = None
    normality: Normality | None = None
    manova: Manova | None = None
    dimension: Dimension | None = None
    canonical: Canonical | None = None
    stepwise: Stepwise | None = None

    @released
    def unevenness(self) -> tuple[Heterogeneity, ...]:
        """The `heterogeneity`."""
        return self.heterogeneity
